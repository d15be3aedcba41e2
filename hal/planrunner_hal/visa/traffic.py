"""The log of everything said to and by instruments."""

from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import BinaryIO

# Given the address, the mark, and a line's whole text or a block's data.
Listener = Callable[[str, str, str | bytes], None]


class TrafficLog:
    """Appends a line for each message: `>` sent, `<` received, `!` something that happened."""

    def __init__(self, path: Path | None, listen: Listener | None = None) -> None:
        self.warnings: list[str] = []  # what the user must hear of, though nothing stopped for it
        self._path = path
        self._listen = listen
        self._file: BinaryIO | None = None

    def note(self, address: str, mark: str, message: str | bytes) -> None:
        if self._listen:
            self._listen(address, mark, message)
        if not (path := self._path):
            return
        time = datetime.now(UTC).isoformat(timespec="milliseconds")
        rest = f"{time} {address} {mark} {_summary(mark, message)}\n".encode()
        try:
            self._file = file = self._file or path.open("ab", buffering=0)
            while rest:  # a nearly full disk takes part of a line
                rest = rest[file.write(rest) :]
        except OSError as error:  # a full disk must not keep a stop from being sent
            self._path = None
            self.warnings.append(f"{path.name} is cut short at {time}: {error.strerror}.")

    def close(self) -> None:
        if self._file:
            self._file.close()
        self._path = self._file = None


def _summary(mark: str, message: str | bytes) -> str:
    if isinstance(message, bytes):
        return f"[block of {len(message)} bytes]"
    if mark == "<" and len(message) > 200:
        message = f"{message[:80]}... [{len(message)} characters]"
    return message.encode("unicode_escape").decode("ascii")
