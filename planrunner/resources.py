"""Where the schemas and example plans are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent


def _folder(name: str) -> Path:
    # A wheel carries these inside the package; a checkout has them at its top level.
    packaged = _PACKAGE / name
    return packaged if packaged.is_dir() else _PACKAGE.parent / name


SCHEMAS = _folder("schemas")
PLANS = _folder("plans")
