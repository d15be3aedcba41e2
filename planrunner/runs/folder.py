"""Reads a run folder, and finds what in it was altered."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

import msgspec

from planrunner.documents.bench import Bench
from planrunner.documents.plan import Plan
from planrunner.engine import events
from planrunner.engine.journal import JournalError, parse
from planrunner.problems import InputError, Position, Problem
from planrunner.results.model import Result
from planrunner.runs.files import JOURNAL, RESULT, FolderStore
from planrunner.runs.inputs import Inputs, StoredFiles, load_inputs

_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}  # what file browsers leave behind
_RESTORE = "Restore the folder from a good copy."


@dataclass(frozen=True, kw_only=True)
class Run:
    """A run, finished or cut short, and the folder that holds it."""

    folder: Path
    plan: Plan
    bench: Bench
    result: Result
    digest: str  # empty if the folder could not be closed
    problems: tuple[Problem, ...] = ()  # what could not be written at the end


def command_line(command: str, folder: Path) -> str:
    """For a fix. Double quotes are the ones that every shell knows."""
    argument = f'"{folder}"' if " " in str(folder) else folder
    return f"planrunner {command} {argument}"


class AlteredError(InputError):
    """A run folder that isn't as the run left it."""


class StoredRun:
    """A folder whose journal holds together. Its other files are checked on request."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)
        self.store = FolderStore(self.folder)
        data = self._journal_bytes()
        try:
            contents = parse(data)
        except JournalError as error:
            raise AlteredError(self.problem(JOURNAL, str(error), line=error.line)) from None
        self.history, self.digest = contents.history, contents.digest
        self._torn = contents.size < len(data)
        if not self.history.events or not isinstance(self.history.start, events.Started):
            fix = (
                "If the run was killed as it began, it measured nothing: start it again. "
                "It can use the same folder."
            )
            raise AlteredError(self.problem(JOURNAL, "the journal has no first line", fix))

    def _journal_bytes(self) -> bytes:
        try:
            return self.store[JOURNAL]
        except OSError as error:
            if (self.folder / RESULT).exists():
                problem = self.problem(JOURNAL, f"can't read the journal: {error.strerror}")
                raise AlteredError(problem) from None
            fix = f"Name the folder that contains a run's {JOURNAL}."
            raise InputError(Problem(f"{self.folder} is not a run folder", fix)) from None

    def problem(self, path: str, message: str, fix: str = _RESTORE, line: int = 0) -> Problem:
        return Problem(message, fix, Position(str(self.folder / path), line))

    @property
    def seal(self) -> events.Sealed | None:
        last = self.history.events[-1]
        return last if isinstance(last, events.Sealed) else None

    @property
    def hashes(self) -> dict[str, str]:
        """Each file that the journal vouches for, by its path."""
        inputs = {copy.path: copy.sha256 for copy in self.history.start.inputs}
        traces = {trace.path: trace.sha256 for trace in self.history.traces}
        return inputs | traces | (self.seal.files if self.seal else {})

    def changed_files(self, *, but: Collection[str] = ()) -> list[Problem]:
        problems = []
        for path, expected in self.hashes.items():
            if path in but:
                continue
            try:
                if sha256(self.store[path]).hexdigest() != expected:
                    problems.append(self.problem(path, "this file has changed since the run"))
            except OSError as error:
                problems.append(self.problem(path, f"this file is missing: {error.strerror}"))
        return problems

    def alterations(self) -> list[Problem]:
        """All that keeps the digest from standing for the folder."""
        problems = self.changed_files()
        if not self.seal:
            message = (
                "the journal isn't closed: the run is in progress or was killed, or the end of "
                "the file is lost"
            )
            fix = f"If it was killed, continue it: {command_line('resume', self.folder)}"
            return [self.problem(JOURNAL, message, fix), *problems]
        if self._torn:
            line = len(self.history.events) + 1
            problems.append(self.problem(JOURNAL, "this line was added after the run", line=line))
        known = self.hashes
        found = (*self.folder.glob("inputs/**/*"), *self.folder.glob("traces/**/*"))
        for file in sorted(found):
            path = file.relative_to(self.folder).as_posix()
            as_written = os.fsencode(path).decode(errors="replace")
            if {path, as_written}.isdisjoint(known) and file.name not in _LITTER:
                problems.append(self.problem(path, "the run didn't write this file", "Remove it."))
        return problems

    def inputs(
        self,
        *,
        plan: str | Path | None = None,
        bench: str | Path | None = None,
        product: str | Path | None = None,
        parameters: Mapping[str, Any] | None = None,
        scene: str | Path | None = None,
        with_scene: bool = False,
    ) -> Inputs:
        """Load the run's own documents from their copies, but for those given in their place.

        A copied table that today's release refuses doesn't keep the folder shut. Its errors are
        among the bench's warnings, where they stop whatever would measure or evaluate with it.
        """
        start = self.history.start
        replaced = {"plan": plan, "bench": bench, "product": product, "scene": scene}
        kept = {
            copy.route: self.store.place(copy.path)
            for copy in start.inputs
            if not replaced.get(copy.route[0]) and not (plan and copy.route[0] != "bench")
        }
        files = StoredFiles(kept, {copy.route: copy.origin for copy in start.inputs})
        files.stored = kept.keys()
        inputs = load_inputs(
            plan or kept["plan",],
            bench or kept["bench",],
            scene or (kept.get(("scene",)) if with_scene else None),
            parameters={**({} if plan else start.parameters), **(parameters or {})},
            product=product or kept.get(("product",)),
            files=files,
        )
        tables = (element.table for path in inputs.bench.paths for element in path.chain)
        refusals = [problem for table in tables if table for problem in table.refusal]
        warnings = (*inputs.bench.warnings, *refusals)
        return replace(inputs, bench=replace(inputs.bench, warnings=warnings))

    def result(self) -> Result:
        try:
            return msgspec.json.decode(self.store[RESULT], type=Result)
        except (OSError, msgspec.DecodeError) as error:
            raise AlteredError(self.problem(RESULT, f"can't read the result: {error}")) from None


def open_unaltered(folder: str | Path) -> StoredRun:
    stored = StoredRun(folder)
    if problems := stored.alterations():
        raise AlteredError(*problems)
    return stored


def open_run(folder: str | Path) -> Run:
    """A stored run, from the folder alone. One whose hashes don't hold is refused."""
    stored = open_unaltered(folder)
    inputs = stored.inputs()
    return Run(
        folder=stored.folder,
        plan=inputs.plan,
        bench=inputs.bench,
        result=stored.result(),
        digest=stored.digest,
    )
