"""One emission, one row: the finals that only repeat another are left out of the result."""

from collections.abc import Mapping, Sequence

from planrunner.evaluation.findings import Findings
from planrunner.measure.records import Measurement, SuspectList
from planrunner.measure.setup.model import Setup
from planrunner.measure.stages.selection import ROWS
from planrunner.results.model import Final, Verdict
from planrunner.units import format_count, format_span
from planrunner_hal.terms import Span


def without_repeats(rows: list[Final], bandwidth: float) -> list[Final]:
    """Two peaks can lead to one emission, as one that drifts does. Keep its worst rows."""
    rank = {Verdict.FAIL: 0, Verdict.INCONCLUSIVE: 1, Verdict.PASS: 2}
    kept: dict[tuple[object, ...], list[Final]] = {}
    for row in sorted(rows, key=lambda each: (rank[each.verdict], -each.level)):
        alike = kept.setdefault((row.limit_name, row.limit_detector, row.detector, row.limit), [])
        if all(abs(row.frequency_hz - each.frequency_hz) > bandwidth / 2 for each in alike):
            alike.append(row)
    chosen = {id(row) for alike in kept.values() for row in alike}
    return [row for row in rows if id(row) in chosen]


def a_few_of_each(
    setup: Setup,
    suspect_list: SuspectList,
    finals: Mapping[int, Sequence[Measurement]],
    rows: list[Final],
    findings: Findings,
) -> list[Final]:
    """A broadband emission or a dense comb keeps its worst rows, and all that don't pass."""
    # Without a turntable and mast, a method goes on to combine its rows.
    if setup.job.test.reduction.margin is not None or not (setup.azimuths and setup.heights):
        return rows
    worst: dict[float, tuple[bool, float]] = {}
    for row in rows:
        rank = (row.verdict is Verdict.PASS, row.margin_db or 0.0)
        if row.limit is not None:
            worst[row.frequency_hz] = min(worst.get(row.frequency_hz, rank), rank)
    emissions: dict[int | None, set[float]] = {}
    for number, attempts in finals.items():
        decision = suspect_list.decisions[number % len(suspect_list.decisions)]
        if decision.needed_over is not None:  # or else somebody asked for it
            own = emissions.setdefault(decision.emission, set())
            own.update(each.frequency for each in attempts if each.frequency in worst)
    left_out: set[float] = set()
    for frequencies in emissions.values():
        if lower := [f for f in sorted(frequencies, key=worst.__getitem__)[ROWS:] if worst[f][0]]:
            left_out.update(lower)
            findings.notes.append(
                f"The emission from {format_span(Span(min(frequencies), max(frequencies)))} passes "
                f"at {format_count(len(lower), 'further point')}, by "
                f"{worst[lower[0]][1]:.1f} dB or more."
            )
    return [row for row in rows if row.frequency_hz not in left_out]
