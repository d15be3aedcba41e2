"""The files of a run folder, each written whole or not at all."""

import errno
import os
from pathlib import Path, PureWindowsPath

from planrunner.writing import write_whole

JOURNAL = "journal.jsonl"
RESULT = "result.json"
REPORT = "report.html"
FAULT = "fault.txt"
LOCK = ".lock"


class FolderStore:
    def __init__(self, folder: Path, *, durable: bool = False) -> None:
        self._folder = folder
        self._durable = durable

    def place(self, path: str) -> Path:
        # A folder may come from anyone, and its journal must not lead us out of it.
        parsed = PureWindowsPath(path)  # knows both kinds of separator
        if parsed.anchor or ".." in parsed.parts:
            raise OSError(errno.EINVAL, "it lies outside the run folder", path)
        try:
            os.fsencode(path)
        except UnicodeEncodeError:  # in an ASCII locale, the name on the disk is still UTF-8
            path = os.fsdecode(path.encode())
        return self._folder / path

    def __getitem__(self, path: str) -> bytes:
        return self.place(path).read_bytes()

    def __setitem__(self, path: str, data: bytes) -> None:
        target = self.place(path)
        target.parent.mkdir(exist_ok=True)
        write_whole(target, data, durable=self._durable)
