"""The adjacent-frequency method of A.4.2, from a stored run in a shielded room."""

from collections.abc import Sequence

from msgspec.structs import replace

from planrunner.evaluation.ambients import Separation
from planrunner.labfiles.limit import Limit, LimitLine
from planrunner.measure.setup.model import Setup
from planrunner.measure.setup.shielded import ShieldedRun
from planrunner.results.model import Final, Term, Verdict
from planrunner.standard.ambients import adjacent_frequency_level
from planrunner.standard.detectors import AVERAGES
from planrunner.units import format_frequency
from planrunner_hal.terms import Span

_NEIGHBOURS = 2  # the method holds over two harmonics at most


def from_neighbour(
    setup: Setup,
    limit: Limit,
    line: LimitLine,
    span: Span,
    shielded: ShieldedRun,
    on_site: Sequence[Final],
) -> Separation | None:
    """The level under an ambient that fills `span`, if the two runs are enough to give it."""
    condition = setup.condition
    detectors = AVERAGES if line.detector in AVERAGES else {line.detector}

    def alike(final: Final) -> bool:
        setting = (final.mode, final.voltage_v, final.layout)
        same = setting == (condition.mode, condition.voltage, condition.layout)
        return same and final.detector in detectors

    tests = [found for _, found in shielded.tests()]
    indoors = {each.frequency_hz: each for test in tests for each in test.finals if alike(each)}
    masked = max(
        (f for at, f in indoors.items() if at in span), key=lambda f: f.level, default=None
    )
    if masked is None:
        return None
    peaks = {peak.frequency_hz for test in tests for peak in test.peaks}
    reach = setup.bandwidth / 2
    for neighbour in sorted(
        indoors.values(), key=lambda f: abs(f.frequency_hz - masked.frequency_hz)
    ):
        low, high = sorted((neighbour.frequency_hz, masked.frequency_hz))
        between = sum(low + reach < peak < high - reach for peak in peaks)
        outdoors = next(
            (
                each
                for each in on_site
                if alike(each)
                and abs(each.frequency_hz - neighbour.frequency_hz) <= reach
                and not any(term.kind == "ambient" for term in each.terms)
                and each.limit_name == limit.name
                and each.verdict is not Verdict.INCONCLUSIVE
            ),
            None,
        )
        if neighbour.frequency_hz not in span and outdoors and between < _NEIGHBOURS:
            return _derive(line, masked, neighbour, outdoors)
    return None


def _derive(line: LimitLine, masked: Final, neighbour: Final, outdoors: Final) -> Separation | None:
    segment = line.segment_at(masked.frequency_hz)
    if segment is None:
        return None
    level = adjacent_frequency_level(outdoors.level, masked.level, neighbour.level)
    limit = segment.level_at(masked.frequency_hz)
    verdict = Verdict.PASS if level <= limit else Verdict.FAIL
    basis = (
        f"derived from {format_frequency(outdoors.frequency_hz)} and a shielded-room run (A.4.2)"
    )
    row = replace(
        outdoors,
        frequency_hz=masked.frequency_hz,
        correction_db=level - outdoors.reading_dbuv,
        level=level,
        limit=limit,
        margin_db=limit - level,
        verdict=verdict,
        terms=(
            *outdoors.terms,
            Term("ambient", "adjacent frequency, A.4.2", level - outdoors.level),
        ),
        peak_level=None,
        notes=(f"Hidden by an ambient, so not measured directly: {basis}.",),
        cuts=(),
    )
    return Separation(verdict, basis, row)
