"""Reads traces that were measured elsewhere, and finds their tests and signal paths."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from planrunner.documents.bench import Bench, SignalPath
from planrunner.documents.methods import InstalledTest
from planrunner.documents.plan import Plan, Test
from planrunner.documents.upkeep import require_an_eut
from planrunner.engine.steps import TraceFile
from planrunner.imported.trace import RAW, ImportedTrace, unit_change
from planrunner.labfiles import declared, labels
from planrunner.labfiles.choice import candidates
from planrunner.labfiles.columns import Column, read_columns
from planrunner.labfiles.files import InputFile
from planrunner.labfiles.hints import Hints
from planrunner.labfiles.plausibility import warnings_about
from planrunner.labfiles.roles import CORRECTIONS, Role
from planrunner.labfiles.table import Table, read_table
from planrunner.measure.setup.job import Job
from planrunner.problems import InputError, Position, Problem, Severity, did_you_mean
from planrunner.units import format_frequency, format_span
from planrunner_hal.terms import Detector, Polarisation, Span

NO_BENCH = Path(__file__).with_name("no-bench.yaml")
_TRACE_ROLES = (Role.LEVEL, Role.UNSTATED)


@dataclass(frozen=True, kw_only=True)
class Circumstances:
    """What the user says about how the traces were taken."""

    test: str | None = None
    path: str | None = None
    detector: Detector | None = None
    bandwidth: float | None = None
    polarisation: Polarisation | None = None


@dataclass(frozen=True)
class _Trace:
    table: Table
    unit: str
    offset: float  # from the file's unit to that one
    detector: Detector | None
    bandwidths: set[float]
    polarisation: Polarisation | None

    @property
    def span(self) -> Span:
        first, last = self.table.points[0].frequency, self.table.points[-1].frequency
        return Span(first, last) if first < last else Span(first - 1, last + 1)  # a lone signal

    def refusal(self, message: str, fix: str) -> InputError:
        return InputError(Problem(message, fix, Position(self.table.column.file)))


class Import:
    """All is read and matched at once, so that bad input leaves no run folder behind."""

    def __init__(
        self,
        files: Sequence[InputFile],
        plan: Plan,
        bench: Bench | None,
        hints: Hints,
        given: Circumstances,
    ) -> None:
        require_an_eut(plan, "evaluate", "Name a plan that has a limit.")
        self.warnings: list[Problem] = []
        self._matches: list[tuple[_Trace, Test, str | None]] = []
        problems: list[Problem] = []
        tests = _tests_named(plan, given.test)
        for file in files:
            try:
                for column in self._levels(file, hints):
                    trace = _trace(read_table(column, hints), given)
                    self._matches += _matches(trace, tests, bench, given)
                    self.warnings += warnings_about(trace.table, hints)
                    self.warnings += _corrected_in_part(trace, given)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*problems)

    def _levels(self, file: InputFile, hints: Hints) -> list[Column]:
        columns = read_columns(file)
        found = candidates(columns, hints, labels.LEVEL_UNITS, ([Role.LEVEL], [Role.UNSTATED]))
        if other := next((each for each in found if not holds_levels(each)), None):
            what = "a correction" if other.role in CORRECTIONS else f"the {other.role_in_words}"
            message = f"column {other} is {what}, not a trace"
            if other.role in _TRACE_ROLES:
                message = f"column {other} is all zero: it is a placeholder, not a trace"
            fix = "Give a file or a `--column` of levels. Corrections belong in the bench's chain."
            raise InputError(Problem(message, fix, Position(file.name)))
        left_out = [each for each in columns if holds_levels(each) and each not in found]
        if left_out and hints.column is None:
            names = ", ".join(map(str, left_out))
            message = (
                f"in {PurePath(file.name).name}, these columns are not clearly levels: {names}"
            )
            fix = "They are not evaluated. If one is a trace, evaluate it with `--column`."
            self.warnings.append(Problem(message, fix, Position(file.name), Severity.WARNING))
        return found

    def collect(
        self, job: Job[Test], save: Callable[[str, Mapping[str, Any]], TraceFile]
    ) -> Iterator[ImportedTrace]:
        for number, (trace, test, path) in enumerate(self._matches, 1):
            if test.id != job.test.id:
                continue
            column, points = trace.table.column, np.array(trace.table.points)
            arrays = {"frequencies": points[:, 0], "levels": points[:, 1] + trace.offset}
            yield ImportedTrace(
                name=f"{PurePath(column.file).name} {column.name}".strip(),
                data=save(f"imported-{number}", arrays),
                unit=trace.unit,
                path=path,
                detector=trace.detector,
                bandwidths=tuple(sorted(trace.bandwidths)),
                polarisation=trace.polarisation,
                is_list=column.is_list,
            )


def holds_levels(column: Column) -> bool:
    return column.role in _TRACE_ROLES and not column.is_zero


def _tests_named(plan: Plan, name: str | None) -> list[Test]:
    tests = [test for test in plan.tests if name in (None, test.id)]
    if not tests:
        fix = did_you_mean(name or "", (test.id for test in plan.tests))
        raise InputError(Problem(f"the plan has no test {name!r}", fix, plan.source.at("tests")))
    return tests


def _trace(table: Table, given: Circumstances) -> _Trace:
    column, unit = table.column, table.unit
    detector, bandwidths = declared.detector(column), declared.bandwidths(column)
    offset = declared.to_microvolts(column, unit)
    titled = labels.polarisation(column.section) if labels.is_wordless(column.section) else None
    trace = _Trace(
        table,
        unit if offset is None else RAW,
        offset or 0.0,
        detector or given.detector,
        {given.bandwidth} if given.bandwidth else bandwidths,
        titled or given.polarisation or labels.polarisation(column.name),
    )
    if not table.is_trace:
        message = f"column {column} is in {unit}: it is a correction, not a trace"
        raise trace.refusal(message, "Corrections belong in the bench's chain.")
    if given.detector and declared.names_a_detector(column) and detector is not given.detector:
        message = f"the file gives the detector as {str(detector or column.detector)!r}"
        raise trace.refusal(message, "Leave out `--detector`, or choose a trace with `--column`.")
    if given.bandwidth and bandwidths and given.bandwidth not in bandwidths:
        stated = " and ".join(map(format_frequency, sorted(bandwidths)))
        raise trace.refusal(f"the file gives the bandwidth as {stated}", "Leave out `--bandwidth`.")
    return trace


def _corrected_in_part(trace: _Trace, given: Circumstances) -> Iterator[Problem]:
    """`--path` lets a corrected trace in, but it may have been given only to choose a path."""
    column = trace.table.column
    if given.path and trace.unit == RAW and (applied := declared.applied_corrections(column)):
        message = (
            f"{PurePath(column.file).name} already includes {' and '.join(applied)}, "
            f"and all of path {given.path!r} is applied as well"
        )
        fix = "Check that this path contains only the rest of the chain."
        yield Problem(message, fix, Position(column.file), Severity.WARNING)
    elif trace.unit == RAW and (antenna := declared.named_antenna(column)):
        message = (
            f"{PurePath(column.file).name} names the antenna {antenna!r}, and is taken to be "
            "without its factor"
        )
        fix = "If the analyser added that factor, give `--path ID` for the rest of the chain."
        yield Problem(message, fix, Position(column.file), Severity.WARNING)


def _matches(
    trace: _Trace, tests: list[Test], bench: Bench | None, given: Circumstances
) -> list[tuple[_Trace, Test, str | None]]:
    found = [
        (trace, each, _path_for(trace, each, bench, given)) for each in _tests_for(trace, tests)
    ]
    if len({path for _, _, path in found}) > 1:
        uses = " and ".join(f"{path!r} for test {test.id!r}" for _, test, path in found)
        message = f"one sweep is taken through one path, but the bench has {uses}"
        raise trace.refusal(message, "Say which test it was taken for with `--test ID`.")
    return found


def _limit_units(test: Test) -> set[str]:
    """The units of the levels that a test's limits can judge."""
    stated = {line.unit for line in test.limit_lines}
    return {
        unit
        for unit in labels.LEVEL_UNITS
        if any(unit_change(test, unit, each) is not None for each in stated)
    }


def _tests_for(trace: _Trace, tests: list[Test]) -> list[Test]:
    in_range = [test for test in tests if test.range.overlap(trace.span)]
    if not in_range:
        ranges = "; ".join(f"{test.id!r} covers {format_span(test.range)}" for test in tests)
        message = f"this trace, {format_span(trace.span)}, lies in no test's range: {ranges}"
        raise trace.refusal(message, "Check the plan and the unit of the frequencies.")
    units = {"dBuV/m", "dBuA/m", "dBuA"} if trace.unit == RAW else {trace.unit}
    found = [test for test in in_range if units & _limit_units(test)]
    if not found:
        message = f"no limit in this trace's range applies to levels in {trace.table.unit}"
        raise trace.refusal(message, "Use a plan whose limit is a field strength or a current.")
    if installed := next((test for test in found if isinstance(test, InstalledTest)), None):
        message = f"test {installed.id!r} is in situ, and a trace doesn't say where it was taken"
        raise trace.refusal(
            message, "Evaluate it with a field-strength test at the trace's distance."
        )
    for first, second in combinations(found, 2):
        if first.range.overlap(second.range):
            message = f"this trace could belong to test {first.id!r} or to {second.id!r}"
            raise trace.refusal(message, "Say which with `--test ID`.")
    return found


def _path_for(trace: _Trace, test: Test, bench: Bench | None, given: Circumstances) -> str | None:
    """The path whose chain corrects the trace; None if it needs no correcting."""
    if trace.unit != RAW:
        return None
    if bench is None:
        message = f"this trace is in {trace.table.unit}, so it needs an antenna factor and losses"
        raise trace.refusal(message, "Give `--bench BENCH`, whose signal path has them.")
    if not given.path and (applied := declared.applied_corrections(trace.table.column)):
        fix = (
            "Nothing may be corrected twice. Give `--path ID` for a path with only the other parts"
        )
        if trace.table.unit == RAW:
            fix += ", or `--unit dBuV/m` if the levels are field strengths already"
        raise trace.refusal(
            f"the instrument has already applied {' and '.join(applied)}", f"{fix}."
        )
    path = _only_path(trace, test, bench, given.path)
    if not trace.polarisation and any(len(set(e.curves.values())) > 1 for e in path.chain):
        message = f"path {path.id!r} has a table for each polarisation, and this trace names none"
        raise trace.refusal(message, "Give `--polarisation horizontal` or `vertical`.")
    return path.id


def _only_path(trace: _Trace, test: Test, bench: Bench, name: str | None) -> SignalPath:
    if name and name not in (ids := [path.id for path in bench.paths]):
        raise trace.refusal(f"the bench has no path {name!r}", did_you_mean(name, ids))
    span = test.range.overlap(trace.span) or trace.span
    units = _limit_units(test) - {"dBpW"}  # a path in dBpW transmits
    paths = [
        path
        for path in bench.paths
        if name in (None, path.id) and path.unit in units and path.range.overlap(span)
    ]
    # One sweep is taken through one antenna, so one that reaches over all of it is the likelier.
    paths = [path for path in paths if path.range.covers(span)] or paths
    if len(paths) > 1:
        choices = " or ".join(repr(path.id) for path in paths)
        message = f"this trace could have been taken through path {choices}"
        raise trace.refusal(message, "Say which with `--path ID`.")
    if not paths:
        which = f"path {name!r} doesn't cover" if name else "no path of the bench covers"
        message = f"{which} test {test.id!r} from {format_span(span)}"
        others = (path for path in bench.paths if name in (None, path.id))
        if other := next((path for path in others if path.range.overlap(span)), None):
            message += f": path {other.id!r} gives {other.unit}, not {' or '.join(sorted(units))}"
            raise trace.refusal(message, "Check the unit of its antenna factor, and the limit.")
        raise trace.refusal(message, "Check the paths' ranges, or choose a test with `--test ID`.")
    return paths[0]
