"""The log of everything said to and by instruments."""

from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import BinaryIO


class TrafficLog:
    """Appends a line for each message: `>` sent, `<` received, `!` something that happened."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._file: BinaryIO | None = None

    def note(self, address: str, mark: str, text: str) -> None:
        time = datetime.now(UTC).isoformat(timespec="milliseconds")
        printable = text.encode("unicode_escape").decode("ascii")
        with suppress(OSError):  # a full disk must not keep a stop from being sent
            if self._path and not self._file:
                self._file = self._path.open("ab", buffering=0)
            if self._file:
                self._file.write(f"{time} {address} {mark} {printable}\n".encode())

    def close(self) -> None:
        if self._file:
            self._file.close()
        self._path = self._file = None
