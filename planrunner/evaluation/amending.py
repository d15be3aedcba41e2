"""For a method that builds on the judged rows: what each proves, and the amended result."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from planrunner.engine.steps import Evidence
from planrunner.evaluation.findings import Findings, condition_of
from planrunner.measure.records import AmbientBand, AmbientCheck, Measurement, SuspectList, recorded
from planrunner.measure.setup.model import Setup
from planrunner.results.model import Chart, Final, Table, Term, TestResult, Verdict
from planrunner.results.verdict import conclude
from planrunner.standard.detectors import AVERAGES, NEVER_LOWER
from planrunner_hal.terms import Detector, Span

SOURCE_UNKNOWN = (
    "source-unknown"  # the open point about a level over the limit with the EUT always on
)
_CLEAR = 10.0  # dB over the reading with the EUT off


@dataclass(frozen=True, kw_only=True)
class Traced:
    """A row, with the records behind it."""

    row: Final
    setup: Setup
    measured: Measurement | None  # None for a row that was worked out from a neighbour's
    reach: Span  # the frequencies that it stands for
    flagged: bool  # its readings may be under the maximum
    shared: bool  # with an ambient
    source_unknown: bool

    @property
    def least(self) -> float:
        """What the level on the limit's detector is at least, be it the EUT's or an ambient's."""
        stands = self.row.verdict is Verdict.FAIL or self.source_unknown or not self.shared
        return self.row.level if stands and not self._reads_higher else -math.inf

    @property
    def most(self) -> float:
        """What it is at most. A failure needs less proof than that, and may not have it."""
        row = self.row
        undecided = row.verdict is Verdict.INCONCLUSIVE and not self.source_unknown
        reads_lower = row.limit_detector in NEVER_LOWER[row.detector]
        unsure = self.flagged or self.shared or undecided or (reads_lower and not self._alike)
        return math.inf if unsure and row.verdict is not Verdict.PASS else row.level

    @property
    def _alike(self) -> bool:
        return {self.row.detector, self.row.limit_detector} <= AVERAGES

    @property
    def _reads_higher(self) -> bool:
        wanted = self.row.limit_detector or self.row.detector
        return self.row.detector in NEVER_LOWER[wanted] and not self._alike


def trace(result: TestResult, setups: Sequence[Setup], evidence: Evidence) -> list[Traced]:
    unknown = {(d.frequency_hz, d.condition) for d in result.doubts if d.code == SOURCE_UNKNOWN}
    found = []
    for row in result.finals:
        pairs = [
            (setup, measured)
            for setup in setups
            if belongs(row, setup)
            for measured in (None, *recorded(evidence, Measurement, setup.key))
            if measured is None or measured.frequency == row.frequency_hz
        ]
        setup, measured = max(reversed(pairs), key=lambda pair: pair[1] is not None)
        here = Span(row.frequency_hz, row.frequency_hz)
        found.append(
            Traced(
                row=row,
                setup=setup,
                measured=measured,
                reach=setup.around(_peak_span(setup, evidence, measured) or here, 1.0),
                flagged=measured is None or _flagged(setup, evidence, measured),
                shared=measured is None or _shared(setup, evidence, measured),
                source_unknown=(round(row.frequency_hz), condition_of(setup)) in unknown,
            )
        )
    return found


def with_terms(row: Final, terms: Sequence[Term]) -> Final:
    """A row whose reading has other terms. Its verdict is the caller's to set."""
    correction = sum(term.db for term in terms)
    level, shift = row.reading_dbuv + correction, correction - row.correction_db
    return replace(
        row,
        terms=tuple(terms),
        correction_db=correction,
        level=level,
        margin_db=None if row.limit is None else row.limit - level,
        peak_level=None if row.peak_level is None else row.peak_level + shift,
        cuts=tuple(
            replace(cut, levels=tuple(round(each + shift, 2) for each in cut.levels))
            for cut in row.cuts
        ),
    )


def amended(
    result: TestResult,
    findings: Findings,
    *,
    tables: Iterable[Table] = (),
    charts: Iterable[Chart] = (),
) -> TestResult:
    """The result with the findings' rows and doubts in place of its own, and their notes too."""
    finals = tuple(sorted(findings.finals, key=lambda final: final.frequency_hz))
    return replace(
        result,
        verdict=conclude(finals, findings.doubts),
        restrictions=tuple(dict.fromkeys((*result.restrictions, *findings.restrictions))),
        finals=finals,
        doubts=tuple(dict.fromkeys(findings.doubts)),
        notes=tuple(dict.fromkeys((*result.notes, *findings.notes))),
        tables=(*(table for table in tables if table.rows), *result.tables),
        charts=(*result.charts, *charts),
    )


def belongs(row: Final, setup: Setup) -> bool:
    condition = setup.condition
    taken = (setup.place, setup.path.id, condition.mode, condition.voltage, condition.layout)
    same = taken == (row.place, row.path, row.mode, row.voltage_v, row.layout)
    own_side = not setup.split or row.polarisation == setup.side
    return same and own_side and row.frequency_hz in setup.span


def _peak_span(setup: Setup, evidence: Evidence, measured: Measurement | None) -> Span | None:
    if measured is None:
        return None
    span = recorded(evidence, SuspectList, setup.key)[0].peak_of(measured.number).span
    return Span(min(span.start, measured.wandered.start), max(span.stop, measured.wandered.stop))


def _flagged(setup: Setup, evidence: Evidence, measured: Measurement) -> bool:
    attempts = recorded(evidence, Measurement, setup.key)
    return bool([each for each in attempts if each.number == measured.number][-1].flag)


def _shared(setup: Setup, evidence: Evidence, measured: Measurement) -> bool:
    for check in recorded(evidence, AmbientCheck, setup.key):
        if check.number == measured.number:
            return measured.readings[Detector.PEAK] < check.readings[Detector.PEAK] + _CLEAR
    return measured.ambient_band(recorded(evidence, AmbientBand, setup.site_key)) is not None
