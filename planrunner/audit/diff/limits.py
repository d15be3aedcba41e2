"""Compares the limits of two tests as curves, whatever they are called and however they are cut."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

from planrunner.audit.diff.directions import Effect
from planrunner.documents.plan import Test
from planrunner.labfiles.limit import LimitLine
from planrunner.units import format_length, format_span
from planrunner_hal.terms import Detector, Span

SAME = 0.005  # dB
# Published limits for two distances are rounded: 10 dB between 3 m and 10 m, not 10.46.
ROUNDING = 1.0
SAMPLES = 32  # between two corners, as the strictest of several lines may change there


@dataclass(frozen=True)
class _Sample:
    span: Span
    rise: float  # infinite where only one of the tests has a limit

    @property
    def trend(self) -> float:
        if math.isinf(self.rise):
            return self.rise
        return math.copysign(1, self.rise) if abs(self.rise) > SAME else 0


def limit_changes(before: Test, after: Test) -> Iterator[tuple[Effect, str]]:
    """What happens to the strictest limit of each detector, in the range that both measure."""
    shared = before.range.overlap(after.range)
    if shared is None:
        return
    kinds = dict.fromkeys(
        (line.detector, line.unit) for line in before.limit_lines + after.limit_lines
    )
    for detector, unit in kinds:
        samples = _samples(before, after, shared, detector, unit)
        for trend, alike in groupby(samples, key=lambda sample: sample.trend):
            if trend:
                yield _described(list(alike), f"the {detector} limit in {unit}", before, after)


def _distances(before: Test, after: Test) -> tuple[float, float] | None:
    """The two tests' distances, if they differ."""
    old, new = before.limit_place[1], after.limit_place[1]
    return (old, new) if old and new and old != new else None


def _samples(
    before: Test, after: Test, shared: Span, detector: Detector, unit: str
) -> Iterator[_Sample]:
    old, new = (
        [line for line in test.limit_lines if (line.detector, line.unit) == (detector, unit)]
        for test in (before, after)
    )
    moved = _distances(before, after) if unit.endswith("/m") else None
    shift = 20 * math.log10(moved[1] / moved[0]) if moved else 0.0
    spans = [shared, *(segment.span for line in old + new for segment in line.segments)]
    corners = sorted({shared.clamp(end) for span in spans for end in (span.start, span.stop)})
    for low, high in pairwise(corners):
        between = (low * (high / low) ** (step / SAMPLES) for step in range(1, SAMPLES))
        for start, stop in pairwise([low, *between, high]):
            # Just inside each end, since at a corner the neighbouring segment holds too.
            ends = (math.nextafter(start, stop), math.nextafter(stop, start))
            rises = [_level(new, end) + shift - _level(old, end) for end in ends]
            yield from _split(Span(start, stop), *rises)


def _split(span: Span, first: float, last: float) -> Iterator[_Sample]:
    """A stretch with the rise at each end, cut where the curves cross."""
    if min(first, last) < -SAME and max(first, last) > SAME:
        crossing = span.start * (span.stop / span.start) ** (first / (first - last))
        yield _Sample(Span(span.start, crossing), first)
        yield _Sample(Span(crossing, span.stop), last)
    else:  # NaN where neither test has a limit
        yield _Sample(span, 0.0 if math.isnan(first) else max(first, last, key=abs))


def _level(lines: list[LimitLine], frequency: float) -> float:
    segments = filter(None, (line.segment_at(frequency) for line in lines))
    return min((each.level_at(frequency) - each.conversion for each in segments), default=math.inf)


def _described(alike: list[_Sample], limit: str, before: Test, after: Test) -> tuple[Effect, str]:
    start, stop = (float(f"{end:.6g}") for end in (alike[0].span.start, alike[-1].span.stop))
    where = f"from {format_span(Span(start, stop))}"
    sizes = [abs(sample.rise) for sample in alike]
    rises = alike[0].rise > 0
    effect = Effect.WEAKENS if rises else Effect.STRENGTHENS
    if math.isinf(sizes[0]):
        return effect, f"{limit} {'no longer' if rises else 'now'} applies {where}"
    by = f"{'up to ' if max(sizes) - min(sizes) > SAME else ''}{round(max(sizes), 2):g} dB"
    words = f"{limit} is {by} {'higher' if rises else 'lower'} {where}"
    if moved := _distances(before, after):
        words += f", once brought to {format_length(moved[0])} at 20 dB/decade"
        effect = effect if max(sizes) > ROUNDING else Effect.UNSURE
    return effect, words
