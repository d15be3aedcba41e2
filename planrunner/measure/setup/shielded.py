"""A stored run in a shielded room, and what it shows about a range that an ambient masks."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256
from pathlib import Path

import msgspec

from planrunner.documents.plan import Plan, Test, differing_keys
from planrunner.documents.plan_loader import load_plan
from planrunner.documents.run_files import JOURNAL
from planrunner.engine import events
from planrunner.engine.history import History
from planrunner.engine.journal import JournalError, parse
from planrunner.labfiles.files import Files, InputFile, Route
from planrunner.labfiles.limit import Limit
from planrunner.measure.records import SuspectList
from planrunner.measure.setup.model import Setup
from planrunner.problems import InputError, Position, Problem, Severity
from planrunner.results.model import Result, TestResult
from planrunner_hal.terms import Site, Span

# dB under the limit. A valid site may differ from the ideal one by this much (CISPR 16-1-4).
CLEARANCE = 4.0
_ROOMS = (Site.SAC, Site.FAR)
_NOT_OF_THE_SAMPLE = ("photos", "can_switch_off")


class _UnfitError(Exception):
    """Why a run can't stand for this EUT."""


@dataclass(frozen=True, kw_only=True)
class ShieldedRun:
    digest: str
    plan: Plan
    result: Result
    peak_spans: Mapping[str, Mapping[int, Span]]  # by test, and by the peak's frequency

    def __str__(self) -> str:
        eut = ", ".join(filter(None, (self.plan.eut.name, self.plan.eut.serial)))
        return (
            f"'{self.plan.name}' of {eut}, on '{self.result.bench}', "
            f"{self.result.started_at[:10]}, with the digest {self.digest}"
        )

    def tests(self) -> Iterator[tuple[Test, TestResult]]:
        """Those that were made in a shielded room, and left nothing open."""
        for test, found in zip(self.plan.tests, self.result.tests, strict=False):
            # What the operator marked during the run is not in its plan, and was not judged.
            marks = sum(each.code == "marked-ambient" for each in found.restrictions)
            whole = not found.doubts and marks <= len(test.ambient.marked)
            if test.limit_place[0] in _ROOMS and whole:
                yield test, found

    def covering(self, setup: Setup, span: Span) -> Iterator[tuple[Test, TestResult]]:
        """Those that judged a span as the set-up's own test would."""
        own = setup.job.test
        for test, found in self.tests():
            marked = (mark.span for mark in test.ambient.marked)
            left_out = (*(each.range for each in test.reduction.exclude), *marked)
            if (
                (test.method, test.receiver.bandwidth) == (own.method, own.receiver.bandwidth)
                and test.range.covers(span)
                and setup.condition in self.plan.conditions(test)
                and all(any(_same(one, other) for other in test.limits) for one in own.limits)
                and not any(_meet(span, each) for each in left_out)
            ):
                yield test, found

    def found_in(self, result: TestResult, span: Span) -> bool:
        """Whether a test saw something that reaches into a span, and could reach the limit."""
        rows = [row for row in result.deciding if row.margin_db is not None]
        margins = [row.margin_db or 0.0 for row in rows if row.frequency_hz in span]
        for peak in result.peaks:
            reach = self.peak_spans[result.id].get(round(peak.frequency_hz), span)
            if peak.limit is not None and _meet(reach, span):
                inside = (row for row in rows if peak.kept and row.frequency_hz in reach)
                measured = [row.margin_db or 0.0 for row in inside]
                margins += measured or [peak.limit - peak.level - peak.worst_loss_db]
        return any(margin < CLEARANCE for margin in margins)


def shielded_run(plan: Plan, test: Test) -> ShieldedRun | None:
    """The run that a test names, if it is unaltered and of the same EUT."""
    try:
        return _checked(plan, test)
    except _UnfitError:
        return None


def shielded_problems(plan: Plan) -> Iterator[Problem]:
    """A run that is unfit only warns: without it, the masked ranges stay open."""
    for test in plan.tests:
        try:
            _checked(plan, test)
        except InputError as error:
            yield from error.problems
        except _UnfitError as error:
            yield Problem(
                f"the shielded run is not used: {error}",
                "Name the result.json in the whole, unaltered folder of a run of this EUT.",
                test.source.at("ambient", "shielded_run"),
                Severity.WARNING,
            )


def _checked(plan: Plan, test: Test) -> ShieldedRun | None:
    if not (file := test.ambient.shielded_run):
        return None
    run = _read(file, tuple((test.ambient.shielded_files or {}).items()))
    if keys := differing_keys(plan.eut, run.plan.eut, but=_NOT_OF_THE_SAMPLE):
        raise _UnfitError(f"its EUT, '{run.plan.eut.name}', differs in: {', '.join(keys)}")
    if not any(run.tests()):
        raise _UnfitError("it has no test in a shielded room without open points")
    return run


@lru_cache(maxsize=4)
def _read(file: InputFile, beside: tuple[tuple[str, InputFile], ...]) -> ShieldedRun:
    try:
        result = msgspec.json.decode(file.data, type=Result)
    except msgspec.MsgspecError as error:
        fix = "Name the result.json of a run in a shielded room."
        raise InputError(
            Problem(f"not a run's result: {error}", fix, Position(file.name))
        ) from None
    files = dict(beside)
    if JOURNAL not in files:
        raise _UnfitError(f"there is no {JOURNAL} beside it, so it can't be verified")
    try:
        journal = parse(files[JOURNAL].data)
    except JournalError as error:
        raise _UnfitError(f"its journal doesn't verify: {error}") from None
    history = journal.history
    seal = history.events[-1] if history.events else None
    if not isinstance(seal, events.Sealed) or _hash(file) != seal.files.get("result.json"):
        raise _UnfitError("it does not match the checksum in its journal")
    return ShieldedRun(
        digest=journal.digest,
        plan=_plan_of(history.start, files),
        result=result,
        peak_spans={test.id: _peak_spans(history, test.id) for test in result.tests},
    )


def _plan_of(start: events.Started, files: Mapping[str, InputFile]) -> Plan:
    copies = {
        copy.route: files[copy.path].data
        for copy in start.inputs
        if copy.path in files and _hash(files[copy.path]) == copy.sha256
    }
    product = "product" if any(copy.route == ("product",) for copy in start.inputs) else None
    try:
        return load_plan(
            "plan", parameters=start.parameters, product=product, files=_Copies(copies)
        )
    except InputError:
        raise _UnfitError("the copy of its plan is missing or altered") from None


class _Copies(Files):
    def __init__(self, copies: Mapping[Route, bytes]) -> None:
        super().__init__()
        self._copies = copies

    def fetch(self, path: Path, route: Route, position: Position | None) -> InputFile:
        if route not in self._copies:
            raise InputError(Problem(f"the run has no copy of {route[-1]}", ""))
        return InputFile(str(path), self._copies[route], route)


def _peak_spans(history: History, test: str) -> dict[int, Span]:
    """All that each peak stands for, with the skirts of a line."""
    spans: dict[int, Span] = {}
    steps = [step.id for step in history.start.steps if step.test == test]
    for listed in history.records(steps, SuspectList):
        for peak in (decision.peak for decision in listed.decisions):
            wide = Span(peak.span.start - listed.bandwidth, peak.span.stop + listed.bandwidth)
            other = spans.get(at := round(peak.frequency), wide)
            spans[at] = Span(min(wide.start, other.start), max(wide.stop, other.stop))
    return spans


def _same(one: Limit, other: Limit) -> bool:
    """A library's limit has its own values for each site. A lab's is known only by its lines."""
    return one.lines == other.lines or (one.name == other.name and not (one.own or other.own))


def _meet(one: Span, other: Span) -> bool:
    return one.start <= other.stop and other.start <= one.stop


def _hash(file: InputFile) -> str:
    return sha256(file.data).hexdigest()
