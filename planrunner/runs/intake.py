"""Reads traces that were measured elsewhere, and finds their tests and signal paths."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from planrunner.documents.bench import Bench, SignalPath
from planrunner.documents.methods import InstalledTest
from planrunner.documents.plan import Plan, Test
from planrunner.engine.steps import TraceFile
from planrunner.imported.trace import RAW, ImportedTrace
from planrunner.labfiles import declared, labels
from planrunner.labfiles.choice import candidates
from planrunner.labfiles.columns import read_columns
from planrunner.labfiles.files import InputFile
from planrunner.labfiles.hints import Hints
from planrunner.labfiles.table import Table, read_table
from planrunner.measure.setup.job import Job
from planrunner.problems import InputError, Position, Problem, did_you_mean
from planrunner.units import format_frequency, format_span
from planrunner_hal.terms import Detector, Polarisation, Span

NO_BENCH = Path(__file__).with_name("no-bench.yaml")
_VOLTAGES = {"dBuV": 0.0, "dBmV": 60.0, "dBV": 120.0}  # what each needs to become dBµV
_POWERS = {"dBm": 90.0, "dBW": 120.0}  # the same, across 1 Ω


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
        return Span(self.table.points[0].frequency, self.table.points[-1].frequency)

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
        self.warnings: list[Problem] = []
        self._matches: list[tuple[_Trace, Test, str | None]] = []
        problems: list[Problem] = []
        tests = _tests_named(plan, given.test)
        for file in files:
            try:
                for column in candidates(read_columns(file), hints, labels.LEVEL_UNITS):
                    trace = _trace(read_table(column, hints), given)
                    self.warnings += trace.table.warnings
                    self._matches += _matches(trace, tests, bench, given)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*problems)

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
            )


def _tests_named(plan: Plan, name: str | None) -> list[Test]:
    tests = [test for test in plan.tests if name in (None, test.id)]
    if not tests:
        fix = did_you_mean(name or "", (test.id for test in plan.tests))
        raise InputError(Problem(f"the plan has no test {name!r}", fix, plan.source.at("tests")))
    return tests


def _trace(table: Table, given: Circumstances) -> _Trace:
    column, unit = table.column, table.unit
    detector, bandwidths = declared.detector(column), declared.bandwidths(column)
    offset = _VOLTAGES.get(unit, 0.0)
    if unit in _POWERS:
        offset = _POWERS[unit] + 10 * math.log10(declared.impedance(column))
    trace = _Trace(
        table,
        RAW if unit in _VOLTAGES | _POWERS else unit,
        offset,
        detector or given.detector,
        {given.bandwidth} if given.bandwidth else bandwidths,
        given.polarisation or labels.polarisation(column.name),
    )
    if not table.is_trace:
        message = f"column {column} is in {unit}: it is a correction, not a trace"
        raise trace.refusal(message, "Corrections belong in the bench's chain.")
    if given.detector and (detector or column.detector) and detector is not given.detector:
        message = f"the file gives the detector as {str(detector or column.detector)!r}"
        raise trace.refusal(message, "Leave out `--detector`, or choose a trace with `--column`.")
    if given.bandwidth and bandwidths and given.bandwidth not in bandwidths:
        stated = " and ".join(map(format_frequency, sorted(bandwidths)))
        raise trace.refusal(f"the file gives the bandwidth as {stated}", "Leave out `--bandwidth`.")
    return trace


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
    return {line.unit for line in test.limit_lines}


def _tests_for(trace: _Trace, tests: list[Test]) -> list[Test]:
    in_range = [test for test in tests if test.range.overlap(trace.span)]
    if not in_range:
        ranges = "; ".join(f"{test.id!r} covers {format_span(test.range)}" for test in tests)
        message = f"this trace, {format_span(trace.span)}, lies in no test's range: {ranges}"
        raise trace.refusal(message, "Check the plan and the unit of the frequencies.")
    units = {"dBuV/m", "dBuA/m", "dBuA"} if trace.unit == RAW else {trace.unit}
    found = [test for test in in_range if units & _limit_units(test)]
    if not found:
        message = f"no limit in this trace's range can judge levels in {trace.table.unit}"
        raise trace.refusal(message, "Use a plan whose limit is a field strength or a current.")
    if installed := next((test for test in found if isinstance(test, InstalledTest)), None):
        message = f"test {installed.id!r} is in situ, and a trace doesn't say where it was taken"
        raise trace.refusal(message, "Judge it by a field-strength test at the trace's distance.")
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
        raise trace.refusal(message, "Give `--bench BENCH`, whose chain holds them.")
    if not given.path and (applied := declared.applied_corrections(trace.table.column)):
        raise trace.refusal(
            f"the instrument has already applied {' and '.join(applied)}",
            "Nothing may be corrected twice. Give `--path ID` for a path with only the rest of "
            "the chain, or `--unit dBuV/m` if the levels are field strengths already.",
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
        which = f"path {name!r} doesn't serve" if name else "no path of the bench serves"
        message = f"{which} test {test.id!r} from {format_span(span)}"
        raise trace.refusal(message, "Check the paths' ranges, or choose a test with `--test ID`.")
    return paths[0]
