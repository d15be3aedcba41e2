"""Makes a run folder, writes to it, and closes it with a result, a seal and a report."""

import re
import shutil
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from hashlib import sha256
from itertools import count
from pathlib import Path

import msgspec
from msgspec.structs import replace

from planrunner.documents.fingerprint import fingerprint
from planrunner.engine import events
from planrunner.engine.encoding import encode
from planrunner.engine.executor import Break
from planrunner.engine.journal import Journal
from planrunner.engine.traces import FileStore, safe_name
from planrunner.problems import InputError, Problem
from planrunner.results.model import Result
from planrunner.runs.files import FAULT, JOURNAL, LOCK, REPORT, RESULT, FolderStore
from planrunner.runs.folder import Run, command_line
from planrunner.runs.inputs import Inputs, copies_of
from planrunner.runs.locks import folder_lock
from planrunner.runs.result import conclude
from planrunner.runs.upkeep import log_checks, write_files
from planrunner.writing import advice

_OPENING = ("traffic.log", JOURNAL)  # the journal goes last: it shows that the rest is ours


def result_json(result: Result) -> bytes:
    return msgspec.json.format(encode(result), indent=1) + b"\n"


class Writer:
    """A locked folder with its journal open."""

    def __init__(self, folder: Path, journal: Journal) -> None:
        self.folder = folder
        self.journal = journal

    def begin(self, inputs: Inputs, start: events.Started) -> None:
        copies = list(copies_of(inputs.files))
        for copy, data in copies:
            self.journal.store[copy.path] = data
        self.journal.append(
            replace(
                start,
                fingerprint=fingerprint(inputs.plan),
                inputs=tuple(copy for copy, _ in copies),
                parameters=msgspec.to_builtins(dict(inputs.parameters), enc_hook=str),
            )
        )

    def copy(self, lines: Iterable[events.Event], traces: FileStore) -> None:
        """Take over lines of another journal, with their traces."""
        for event in lines:
            if isinstance(event, events.Saved):
                self.journal.store[event.trace.path] = traces[event.trace.path]
            self.journal.append(event)

    def take_up(self, resumed: events.Resumed) -> None:
        """Clear away what was written but never journalled, and the stale report."""
        for file in self.folder.glob("traces/*.npz*"):
            number = re.match(r"\d{4,}(?=-)", file.name)
            if number and int(number[0]) > len(self.journal.history.traces):
                file.unlink()
        self.journal.append(resumed)
        (self.folder / REPORT).unlink(missing_ok=True)

    def note_warnings(self, warnings: list[str]) -> None:
        """Journal those that the instruments have raised since the last time."""
        while warnings:
            self.journal.stop(events.Noted(text=warnings.pop(0)))

    def note_break(self, stop: Break) -> None:
        self.journal.stop(stop.event)
        if stop.is_bug:
            self._note_bug(stop.error)

    def close(self, inputs: Inputs) -> Run:
        """Whatever can't be written, the result is still returned."""
        journal = self.journal
        result = conclude(inputs.plan, inputs.bench, journal.history, journal.store)
        try:
            self._seal(inputs, result)
        except OSError as error:
            message = f"can't store the result in {self.folder}: {error.strerror}"
            fix = (
                f"The journal is safe. {advice(error, 'Free some disk space.')} Then: "
                f"{command_line('resume', self.folder)}"
            )
            digest, problems = "", [Problem(message, fix)]
        else:
            digest, problems = journal.digest, []
        # Before the slow report, so that an impatient kill can't keep a failure out of the log.
        problems += log_checks(inputs, result, journal.digest)
        problems += self.report(inputs, result) if digest else []
        return Run(
            folder=self.folder,
            plan=inputs.plan,
            bench=inputs.bench,
            result=result,
            digest=digest,
            problems=tuple(problems),
        )

    def _seal(self, inputs: Inputs, result: Result) -> None:
        store = self.journal.store
        store[RESULT] = result_json(result)
        names = [RESULT, *sorted(log.name for log in self.folder.glob("traffic*.log"))]
        names += write_files(store, inputs, result)
        hashes = {name: sha256(store[name]).hexdigest() for name in names}
        self.journal.append(events.Sealed(files=hashes))

    def report(self, inputs: Inputs, result: Result) -> list[Problem]:
        fix = f"The result is safe. To try again: {command_line('report', self.folder)}"
        try:
            from planrunner.report.write import write_report  # slow, and a refusal doesn't need it

            target = self.folder / REPORT
            write_report(result, inputs.plan, inputs.bench, target, digest=self.journal.digest)
        except InputError as error:
            return [Problem(f"no report: {each.message}", fix) for each in error.problems]
        except Exception as error:
            self._note_bug(error)
            return [
                Problem(f"no report, because of an error in planrunner itself: see {FAULT}", fix)
            ]
        return []

    def _note_bug(self, error: BaseException) -> None:
        with suppress(OSError), (self.folder / FAULT).open("a", encoding="utf-8") as file:
            traceback.print_exception(error, file=file)


@contextmanager
def existing_folder(folder: Path, *, durable: bool) -> Iterator[Writer]:
    """The caller holds the folder's lock."""
    try:
        with (folder / JOURNAL).open("a+b", buffering=0) as stream:
            store = FolderStore(folder, durable=durable)
            yield Writer(folder, Journal(stream, store, durable=durable))
    except OSError as error:
        raise _unwritable(folder, error) from None


@contextmanager
def new_folder(out: str | Path | None, name: str, *, durable: bool = False) -> Iterator[Writer]:
    """`out`, which must be empty, or else a fresh folder under ./runs.

    If the run never begins, it is left empty, so that the same command can be given again.
    """
    try:
        folder = _empty(Path(out)) if out else _fresh(name)
    except OSError as error:
        raise _unwritable(Path(out or "runs"), error) from None
    begun = True
    try:
        with folder_lock(folder):
            _empty(folder)  # another run may have come and gone before we had the lock
            _clear(folder)
            with existing_folder(folder, durable=durable) as writer:
                try:
                    yield writer
                finally:
                    begun = bool(writer.journal.history.events)
    finally:
        if not begun:
            _discard(folder, keep=bool(out))


def _empty(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    if any(each.name != LOCK for each in folder.iterdir()) and not _never_begun(folder):
        fix = "Name another folder."
        if (folder / JOURNAL).exists():
            fix += f" To continue the run in this one: {command_line('resume', folder)}"
        raise InputError(Problem(f"{folder} isn't empty, and a run never overwrites", fix))
    return folder


def _never_begun(folder: Path) -> bool:
    """Whether it holds only what a run leaves that is killed before its first line."""
    journal = folder / JOURNAL
    if not journal.is_file() or {each.name for each in folder.iterdir()} - {
        *_OPENING,
        "inputs",
        LOCK,
    }:
        return False
    with journal.open("rb") as stream:
        return not stream.readline().endswith(b"\n")


def _clear(folder: Path) -> None:
    shutil.rmtree(folder / "inputs", ignore_errors=True)
    for name in _OPENING:
        (folder / name).unlink(missing_ok=True)


def _fresh(name: str) -> Path:
    stem = f"{datetime.now():%Y%m%d-%H%M%S}-{safe_name(name)}".rstrip("-")
    numbers = count(2)
    folder = Path("runs", stem)
    folder.parent.mkdir(exist_ok=True)
    while True:
        try:
            folder.mkdir()
        except FileExistsError:
            folder = Path("runs", f"{stem}-{next(numbers)}")
        else:
            return folder


def _discard(folder: Path, *, keep: bool) -> None:
    with suppress(OSError):
        _clear(folder)
        (folder / LOCK).unlink(missing_ok=True)
        if not keep:
            folder.rmdir()


def _unwritable(folder: Path, error: OSError) -> InputError:
    fix = advice(error, "Free some disk space there, or use a folder that can be written.")
    return InputError(Problem(f"can't write to {folder}: {error.strerror}", fix))
