"""Writing a file whole, and saying why one can't be written."""

import os
from pathlib import Path

from planrunner.problems import InputError, Problem


def write_whole(target: Path, data: bytes, *, durable: bool = False) -> None:
    """Nobody sees half of it, and an earlier file stays whole if this one can't be written."""
    draft = target.with_name(f"{target.name}.part")
    try:
        with draft.open("wb") as file:
            file.write(data)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def unwritable(target: Path, error: OSError, fix: str = "Name another file.") -> InputError:
    return InputError(Problem(f"can't write {target}: {error.strerror}", fix))
