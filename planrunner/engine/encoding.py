"""JSON as the journal and result.json hold it."""

from typing import Any

import msgspec


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):  # numpy's scalars and arrays
        return value.tolist()
    raise TypeError(f"a {type(value).__name__} can't be stored")


# The order sorts sets and mappings, so that equal values give equal bytes.
encode = msgspec.json.Encoder(enc_hook=_plain, order="deterministic").encode
