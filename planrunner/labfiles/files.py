"""The one door through which documents and lab files are read.

Whatever passes through is kept, so a run can store exactly what it used, and a stored run can be
loaded again from its copies.
"""

import os
import stat
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

from planrunner.problems import InputError, Position, Problem

Route = tuple[str, ...]
MAX_BYTES = 64 << 20


@dataclass(frozen=True)
class InputFile:
    name: str = field(compare=False)  # its path, as messages show it
    data: bytes = field(repr=False)
    route: Route = field(compare=False)  # a role such as "plan", then each name that led here
    # A run has used it. Its folder must open, though a later release may refuse the file.
    stored: bool = field(default=False, compare=False)
    is_log: bool = field(default=False, compare=False)  # later runs add to it where it is


class Files:
    def __init__(self) -> None:
        self.opened: dict[Route, InputFile] = {}
        self.stored: Collection[Route] = ()

    def open(self, path: str | Path, role: str) -> InputFile:
        """Read a file that the user named, or one that ships with the program."""
        return self._keep(Path(path), (role,), None)

    def beside(self, file: InputFile, name: str, position: Position | None = None) -> InputFile:
        """Read a file that another one names, at `position`."""
        path = Path(file.name).parent / name.replace("\\", "/")
        return self._keep(path, (*file.route, name), position)

    def log_beside(self, file: InputFile, name: str, position: Position | None) -> InputFile:
        """The same for a file that runs add to. It counts as empty until the first one has."""
        path, route = Path(file.name).parent / name.replace("\\", "/"), (*file.route, name)
        if not file.stored and not os.path.lexists(path):
            self.opened[route] = InputFile(str(path), b"", route)
        self.opened[route] = replace(self._keep(path, route, position), is_log=True)
        return self.opened[route]

    def _keep(self, path: Path, route: Route, position: Position | None) -> InputFile:
        if route not in self.opened:
            file = self.fetch(path, route, position)
            self.opened[route] = replace(file, stored=route in self.stored)
        return self.opened[route]

    def fetch(self, path: Path, route: Route, position: Position | None) -> InputFile:
        """Get the bytes. A stored run overrides this to look up its copy by route."""
        try:
            return InputFile(str(path), _read(path), route)
        except OSError as error:
            cause, fix = error.strerror, "Check the name."
        except ValueError:
            cause, fix = "no file can have this name", "Check the name."
        except _UnfitError as error:
            cause, fix = error.args
        raise InputError(Problem(f"can't read {path}: {cause}", fix, position))


class _UnfitError(Exception):
    """What is wrong with a thing named as a file, and how to fix it."""


def _read(path: Path) -> bytes:
    # Look before opening: a pipe would wait for ever, and a device may never end.
    status = path.stat()
    if stat.S_ISDIR(status.st_mode):
        raise _UnfitError("it is a folder", "Name a file in it.")
    if not stat.S_ISREG(status.st_mode):
        raise _UnfitError("it is a device or a pipe", "Save the data in a file, and name that.")
    if status.st_size > MAX_BYTES:
        raise _UnfitError(f"it is over the limit of {MAX_BYTES >> 20} MB", "Use a smaller file.")
    return path.read_bytes()
