"""Compares the limits of two tests as curves, whatever they are called and however they are cut."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from planrunner.audit.diff.directions import Effect, larger, present
from planrunner.documents.plan import Plan, Test, differing_keys
from planrunner.labfiles.limit import Limit, LimitLine
from planrunner.units import DIPOLE_GAIN, format_length, format_span
from planrunner_hal.terms import Span

SAME = 0.005  # dB
# Published limits for two distances are rounded: 10 dB between 3 m and 10 m, not 10.46.
ROUNDING = 1.0
SAMPLES = 32  # between two corners, as the strictest of several lines may change there
_NOTES = ("edition", "reference", "notes")
_WORDS = {
    "top_frequencies": "has another table of the highest frequency to measure",
    "further_top_frequencies": "gives another frequency range for its standard",
    "largest_eut": "is for another size of EUT",
    "loop_diameter": "is stated for loops of another size",
    "own": "changes between the library's and the lab's own",
}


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
    for kind in dict.fromkeys(map(_kind, before.limit_lines + after.limit_lines)):
        samples = _samples(before, after, shared, kind)
        name = kind.detector if kind.averaging == "cispr" else kind.weighting
        for trend, alike in groupby(samples, key=lambda sample: sample.trend):
            if trend:
                yield _described(list(alike), f"the {name} limit in {kind.unit}", before, after)


def _kind(line: LimitLine) -> LimitLine:
    """Lines are compared only where all else about them is the same."""
    return replace(line, segments=(), eirp=False, height_scan=None)


def condition_changes(plan: Plan, old: Test, new: Test) -> Iterator[tuple[Effect, str]]:
    """What changes about the limits beside their curves. What isn't known here may weaken."""
    was, now = old.demanded_scan, new.demanded_scan
    if was != now and old.range.overlap(new.range):
        covers = now is not None and (was is None or now.covers(was))
        words = f"heights of {now.start:g} m to {now.stop:g} m" if now else "no height scan"
        yield (Effect.STRENGTHENS if covers else Effect.WEAKENS), f"requires {words} above 1 GHz"
    # A limit that takes another's place is compared with it.
    gone = [each for each in old.limits if each.name not in new.limit_names]
    for limit in new.limits:
        same = next((each for each in old.limits if each.name == limit.name), None)
        if earlier := same or (gone.pop(0) if gone else None):
            yield from _conditions(plan, earlier, limit, renamed=same is None)


def _conditions(
    plan: Plan, was: Limit, now: Limit, *, renamed: bool
) -> Iterator[tuple[Effect, str]]:
    # The notes on a limit go with its name and its lines, which are compared by themselves.
    told = (*_NOTES, "title", "status") if renamed or not (was.own or now.own) else _NOTES
    for key in differing_keys(was, now, but=("name", "lines", "conversion", *told)):
        effect = Effect.UNSURE
        if key == "top_frequencies":
            clock = plan.eut.highest_clock
            tops = [(limit.top_frequency(clock) or 0.0) if clock else 0.0 for limit in (was, now)]
            effect = Effect.NEUTRAL if tops[0] == tops[1] else larger(*tops)
        if key == "own" and renamed:  # the verdict will say so
            effect = Effect.NEUTRAL
        if key == "largest_eut" and not (was.largest_eut and now.largest_eut):
            effect = present(was.largest_eut, now.largest_eut)
        if not (renamed and effect is Effect.NEUTRAL):
            yield effect, f"'{now.name}' {_WORDS.get(key, f'has another {key}')}"


def _distances(before: Test, after: Test) -> tuple[float, float] | None:
    """The two tests' distances, if they differ."""
    old, new = before.limit_place[1], after.limit_place[1]
    return (old, new) if old and new and old != new else None


def _samples(before: Test, after: Test, shared: Span, kind: LimitLine) -> Iterator[_Sample]:
    old, new = (
        [line for line in test.limit_lines if _kind(line) == kind] for test in (before, after)
    )
    moved = _distances(before, after) if kind.unit.endswith("/m") else None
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
    levels = (
        segment.level_at(frequency) - segment.conversion - DIPOLE_GAIN * line.eirp
        for line in lines
        if (segment := line.segment_at(frequency))
    )
    return min(levels, default=math.inf)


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
        words += f", when converted to {format_length(moved[0])} at 20 dB/decade"
        effect = effect if max(sizes) > ROUNDING else Effect.UNSURE
    return effect, words
