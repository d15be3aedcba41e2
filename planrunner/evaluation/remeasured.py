"""An earlier result, brought up to date by a remeasurement of some frequencies.

It can settle an open point. It never undoes a failure of the same EUT, and after a modification
nothing that was measured before it counts.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from planrunner.engine.steps import Evidence
from planrunner.evaluation.amending import belongs
from planrunner.evaluation.findings import Findings, condition_of
from planrunner.measure.analysis.steadiness import differ
from planrunner.measure.records import Peak, Target, recorded
from planrunner.measure.setup.model import Setup
from planrunner.measure.stages.again import peaks_and_finals, reach, seen_at
from planrunner.results.model import Final, OpenPoint, Table, TestResult, Verdict
from planrunner.results.verdict import conclude
from planrunner.units import format_measured, format_unit
from planrunner_hal.terms import Detector, Span

# A few turns say less about the whole range than the earlier prescan did.
_OF_THE_WHOLE_RANGE = ("not-measured", "noise")
_COLUMNS = ("Frequency", "Condition", "Detector", "Before", "After", "Change", "Limit")


@dataclass(frozen=True)
class Spot:
    """The frequencies of one peak in one set-up. Another peak among them is not its own."""

    setup: Setup
    span: Span
    own: frozenset[int]  # at which it was listed or measured
    others: frozenset[int]

    @classmethod
    def of(cls, setup: Setup, peak: Peak, rounds: Sequence[Evidence]) -> "Spot":
        own: set[int] = set()
        others: set[int] = set()
        for evidence in rounds:
            for each, finals in peaks_and_finals(setup, evidence):
                found = own if _are_one(setup, each, peak) else others
                found.update(map(round, seen_at(each, finals)))
        return cls(setup, reach(setup, peak), frozenset(own), frozenset(others))

    def __contains__(self, frequency: float) -> bool:
        hertz = round(frequency)
        return hertz in self.own or (frequency in self.span and hertz not in self.others)

    def has(self, row: Final) -> bool:
        return belongs(row, self.setup) and row.frequency_hz in self

    def settles(self, point: OpenPoint) -> bool:
        """One final can't settle a range."""
        here = point.frequency_hz is not None and point.frequency_hz in self
        single = not (point.to_frequency_hz or point.ranges_hz)
        return here and single and point.condition == condition_of(self.setup)

    def is_open(self, result: TestResult) -> bool:
        rows = (row for row in result.finals if self.has(row))
        unsettled = any(row.verdict is not Verdict.PASS for row in rows)
        return unsettled or any(map(self.settles, result.doubts))


def remeasured(
    before: TestResult,
    again: TestResult,
    setups: Sequence[Setup],
    *,
    old: Sequence[Evidence],
    new: Evidence,
    modification: str,
) -> TestResult:
    """`again` is what the `new` evidence alone gives. `old` has the rounds behind `before`."""
    measured = [
        (Spot.of(setup, peak, (*old, new)), max(finals, key=lambda e: e.readings[Detector.PEAK]))
        for setup in setups
        for peak, finals in peaks_and_finals(setup, new)
        if finals  # one that got none replaces nothing
    ]
    spots = [spot for spot, _ in measured]
    table = _table(before, again, spots)
    points = [each for each in again.doubts if each.code not in _OF_THE_WHOLE_RANGE]
    if modification:
        points = [_modified(before, modification, spots), *points]
        verdict = conclude(again.finals, points)
        return replace(again, verdict=verdict, doubts=tuple(points), before_and_after=table)
    found = Findings()
    for spot, final in measured:
        seen = _highest_seen(spot, old)
        if spot.is_open(before) and differ(seen, final.readings[Detector.PEAK], final.threshold):
            reason = (
                f"it reads {seen - final.readings[Detector.PEAK]:.1f} dB lower than it did before, "
                "so the EUT was not the same, or the emission was not at its highest"
            )
            advice = "If the EUT was changed, give --modification, and then run the whole test."
            found.open_point(spot.setup, "reads-lower", final.frequency, reason, advice)
    replaced = [row for row in before.finals if any(spot.has(row) for spot in spots)]
    finals = [*(row for row in before.finals if row not in replaced), *again.finals]
    parts = {  # as in a whole run, what proves to be a part of another peak needs no final
        ("no-final", round(each.peak.frequency), condition_of(setup))
        for setup in setups
        for each in recorded(new, Target, setup.key)
        if each.settings.part_of_another
    }
    left = (e for e in before.doubts if (e.code, e.frequency_hz, e.condition) not in parts)
    standing = [each for each in left if not any(spot.settles(each) for spot in spots)]
    failures = [row for row in replaced if row.verdict is Verdict.FAIL]
    result = replace(
        before,
        restrictions=tuple(dict.fromkeys((*before.restrictions, *again.restrictions))),
        finals=tuple(sorted(finals, key=lambda row: row.frequency_hz)),
        doubts=tuple(dict.fromkeys((*standing, *points, *found.doubts))),
        notes=(*before.notes, *dict.fromkeys(_still_fails(row, spots) for row in failures)),
        earlier_failures=(*before.earlier_failures, *failures),
        before_and_after=table,
    )
    return replace(result, verdict=conclude(result.deciding, result.doubts))


def _are_one(setup: Setup, a: Peak, b: Peak) -> bool:
    if a.span.width or b.span.width:
        return a.span == b.span
    return abs(a.frequency - b.frequency) <= setup.bandwidth / 2


def _highest_seen(spot: Spot, rounds: Sequence[Evidence]) -> float:
    readings = [-float("inf")]
    for evidence in rounds:
        for peak, finals in peaks_and_finals(spot.setup, evidence):
            readings += [peak.reading] if peak.frequency in spot else []
            readings += (e.readings[Detector.PEAK] for e in finals if e.frequency in spot)
    return max(readings)


def _modified(before: TestResult, modification: str, spots: Sequence[Spot]) -> OpenPoint:
    reason = f"The EUT was modified after the whole test was run: {modification.rstrip('.')}."
    failures = (row for row in before.deciding if row.verdict is Verdict.FAIL)
    left = {row.frequency_hz for row in failures if not any(spot.has(row) for spot in spots)}
    if left:
        listed = ", ".join(dict.fromkeys(map(format_measured, sorted(left))))
        reason += f" Before that it also failed at {listed}."
    return OpenPoint(code="modified", reason=reason, advice="Run the whole test again.")


def _still_fails(row: Final, spots: Sequence[Spot]) -> str:
    setup = next(spot.setup for spot in spots if spot.has(row))
    details = ", ".join(filter(None, (condition_of(setup), row.detector, _against(row, setup))))
    return (
        f"The same EUT failed earlier at {format_measured(row.frequency_hz)} ({details}), by "
        f"{-(row.margin_db or 0.0):.2f} dB. A later reading does not cancel that failure."
    )


def _against(row: Final, setup: Setup) -> str:
    """Which limit line a row is compared with, unless that goes without saying."""
    limits = setup.job.test.limits
    names = [each.label for each in limits if each.name == row.limit_name and len(limits) > 1]
    other = [f"{row.limit_detector} limit"] * (row.limit_detector not in (None, row.detector))
    return ", ".join((*names, *other))


def _table(before: TestResult, again: TestResult, spots: Sequence[Spot]) -> Table | None:
    changes = (_change(spot, before, e) for spot in spots for e in again.finals if spot.has(e))
    rows = tuple(dict.fromkeys(changes))
    return Table(title="Before and after", columns=_COLUMNS, rows=rows) if rows else None


def _change(spot: Spot, before: TestResult, row: Final) -> tuple[str, ...]:
    unit, condition = format_unit(row.unit), condition_of(spot.setup)
    line = (row.limit_name, row.limit_detector, row.detector)
    same = (e for e in before.finals if (e.limit_name, e.limit_detector, e.detector) == line)
    peaks = (e for e in before.peaks if e.frequency_hz in spot and e.condition == condition)
    was, change = "no final measurement", ""
    if (level := max((each.level for each in same if spot.has(each)), default=None)) is not None:
        was, change = f"{level:.2f} {unit}", f"{row.level - level:+z.2f} dB".replace("-", "−")
    elif (level := max((each.level for each in peaks), default=None)) is not None:
        was = f"no final measurement; prescan peak {level:.1f}"
    limit = "" if row.limit is None else f"{row.limit:.2f} {unit}"
    if against := _against(row, spot.setup):
        limit += f" ({against})"
    after = f"{row.level:.2f} {unit}"
    return format_measured(row.frequency_hz), condition, row.detector, was, after, change, limit
