"""Keeps two runs off one instrument, and two processes off one run folder.

The operating system holds these locks, so they end with their process, however it ends.
"""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from hashlib import sha256
from pathlib import Path

from filelock import FileLock, Timeout

from planrunner.documents.bench import Bench
from planrunner.problems import InputError, Problem
from planrunner.runs.files import LOCK

# Not the user's own temporary folder: every account on the computer must meet in one place.
if sys.platform == "win32":
    _SHARED = Path(os.environ.get("PROGRAMDATA", "C:/ProgramData"), "planrunner-locks")
else:
    _SHARED = Path("/tmp/planrunner-locks")


def instrument_at(resource: str) -> str:
    """A VISA address without what may differ between two ways of reaching one instrument."""
    address = resource.strip().casefold().replace("::localhost", "::127.0.0.1")
    address = re.sub(r"^(tcpip\d*|usb\d*|gpib0?)::", lambda found: f"{found[1][:3]}::", address)
    return re.sub(r"(::inst0|::hislip0|::5025::socket)?(::instr)?$", "", address, count=1)


@contextmanager
def bench_lock(bench: Bench) -> Iterator[None]:
    """Hold every instrument of a bench, by address: another bench file may name it too."""
    with ExitStack() as held:
        named = {
            instrument_at(each.spec.resource): (role, each)
            for role, each in bench.instruments.items()
            if each.spec.resource
        }
        for address, (role, instrument) in sorted(named.items()):
            with suppress(OSError):  # it is there already, or the lock will say why not
                _SHARED.mkdir()
                _SHARED.chmod(0o777)
            in_use = Problem(
                f"the bench is locked: its {role} at {instrument.spec.resource} is in use",
                "Wait for the other planrunner process to end, or stop it.",
                instrument.source.at("resource"),
            )
            file = _SHARED / f"{sha256(address.encode()).hexdigest()[:32]}.lock"
            held.enter_context(_lock(file, in_use))
        yield


@contextmanager
def folder_lock(folder: Path) -> Iterator[None]:
    in_use = Problem(f"{folder} is locked: a run is in progress in it", "Wait for it, or stop it.")
    with _lock(folder / LOCK, in_use):
        yield


@contextmanager
def _lock(file: Path, in_use: Problem) -> Iterator[None]:
    lock = FileLock(file, blocking=False, mode=0o666)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(in_use) from None
    except OSError as error:
        problem = Problem(f"can't lock {file}: {error.strerror}", "Make its folder writable.")
        raise InputError(problem) from None
    try:
        yield
    finally:
        lock.release()
