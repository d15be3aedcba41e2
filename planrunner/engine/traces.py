"""Arrays as files: plain .npz, with the same bytes for the same arrays."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from numpy.typing import NDArray


class FileStore(Protocol):
    """Files by their path in a run: a folder, or a dict."""

    def __getitem__(self, path: str, /) -> bytes: ...

    def __setitem__(self, path: str, data: bytes, /) -> None: ...


def safe_name(text: str) -> str:
    """Some of a text, fit for a file's name on any system."""
    return re.sub(r"[^a-z0-9]+", "-", text.lower())[:60].strip("-")


def pack(arrays: Mapping[str, NDArray[Any]]) -> bytes:
    import numpy as np  # slow to import, and drawing a graph doesn't need it

    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                np.save(member, array, allow_pickle=False)
    return packed.getvalue()


def unpack(data: bytes) -> dict[str, NDArray[Any]]:
    import numpy as np

    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        arrays = dict(archive)
    for array in arrays.values():
        array.flags.writeable = False  # evidence is shared among its readers
    return arrays
