"""Writing a file whole, and saying why one can't be written."""

import errno
import os
from contextlib import suppress
from pathlib import Path
from time import sleep

from planrunner.problems import InputError, Problem

_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.5)  # seconds; a virus scanner has let go by then
_SHARING_VIOLATION = 32  # Windows' own code


class BlockedError(PermissionError):
    """A file was written, but could not be put in its place."""


def write_whole(target: Path, data: bytes, *, durable: bool = False) -> None:
    """Nobody sees half of it, and an earlier file stays whole if this one can't be written."""
    draft = target.with_name(f"{target.name}.part")
    try:
        with draft.open("wb") as file:
            file.write(data)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        _rename(draft, target)
    finally:
        with suppress(OSError):  # what blocked the rename may block this too
            draft.unlink()


def _rename(draft: Path, target: Path) -> None:
    """Windows, and a folder that it shares, refuse while any program has either file open."""
    for pause in (0.0, *_PAUSES):
        if pause:
            sleep(pause)
        try:
            draft.replace(target)
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.EBUSY) or target.is_dir():
                raise
        else:
            return
    cause = f"another program has {target.name} open, or it is read-only"
    raise BlockedError(errno.EACCES, cause, str(target))


def advice(error: OSError, otherwise: str) -> str:
    """Neither more room nor another name helps with a file that is in use."""
    if isinstance(error, BlockedError) or getattr(error, "winerror", None) == _SHARING_VIOLATION:
        return (
            "Close the file in any viewer or editor. If it is open in none, keep virus scanners "
            "and sync programs out of its folder."
        )
    return otherwise


def unwritable(target: Path, error: OSError, fix: str = "Name another file.") -> InputError:
    return InputError(Problem(f"can't write {target}: {error.strerror}", advice(error, fix)))
