"""Finding and classifying the peaks of a prescan (8.4)."""

from collections.abc import Collection, Iterator
from typing import Literal, NamedTuple

import numpy as np

from planrunner.measure.analysis import broadband, lines
from planrunner.measure.analysis.lines import PROMINENCE, REACH
from planrunner.measure.analysis.noise import STEADY_ADVANTAGE
from planrunner.measure.analysis.prescan import MergedPrescan
from planrunner.measure.analysis.shelves import shelf_edges
from planrunner.measure.analysis.spikes import Spikes
from planrunner.measure.analysis.traces import (
    Flags,
    amplitude,
    around,
    beside,
    decibels,
    runs,
    spread,
)
from planrunner.results.levels import Floats
from planrunner_hal.terms import Span

_SHOULDER = (0.4, 2.0)  # bandwidths from a line: from where two can be told apart, to its foot
_SURROUNDINGS = 60  # points on each side of a line
_ENOUGH_POINTS = 30  # fewer spikes show little of how high the pulses can reach


class Found(NamedTuple):
    point: int  # of the grid
    span: Span  # all that it stands for
    kind: Literal["steady", "unsteady", "buried", "broadband"]
    frequency: float | None = None  # if it is known better than the grid gives it


def find_peaks(
    prescan: MergedPrescan,
    spikes: Spikes,
    over_limit: Floats,
    occupied: Flags,
    edges: Collection[float] = (),
) -> tuple[list[Found], Flags]:
    """Everything that stands out of the noise, but for the points that ambients occupy.

    A broadband emission is cut at the `edges`. Each piece is given where it is most `over_limit`.
    The flags are the points that the lines account for.
    """
    in_lines = np.zeros(len(occupied), dtype=bool)
    signals = (prescan.high > prescan.threshold) & ~occupied
    found = list(_lines(prescan, spikes, signals, occupied, in_lines))
    found += _bursts(prescan, spikes, signals, in_lines)
    return [*found, *_rest(prescan, signals & ~in_lines, over_limit, edges)], in_lines


def worst_point(over_limit: Floats, signals: Flags, points: slice) -> int:
    """The point that is most over the limit: one with a signal, if there is any."""
    return int(points.start) + int((over_limit[points] + 100 * signals[points]).argmax())


def _lines(
    prescan: MergedPrescan, spikes: Spikes, signals: Flags, occupied: Flags, in_lines: Flags
) -> Iterator[Found]:
    """Narrow peaks that last for three sweeps or more. Their points are marked `in_lines`."""
    high, steady = prescan.high, prescan.steady
    threshold = prescan.threshold - STEADY_ADVANTAGE
    tops = (steady > threshold) & (steady >= spread(steady, REACH)) & ~occupied
    impulses = signals & (high > spread(steady, 1) + PROMINENCE)
    for index in (run.start for run in runs(tops)):
        if not lines.is_prominent(steady, index, threshold) or not lines.has_skirt(steady, index):
            continue
        sides = beside(index, 2 * REACH, _SURROUNDINGS)
        if any((signals[side] & ~in_lines[side]).any() for side in sides) and not lines.recurs(
            prescan, index
        ):
            continue
        frequency = lines.line_frequency(prescan, index)
        here = Span(frequency, frequency)
        pulses = [high[side][impulses[side]] for side in sides]
        if all(map(len, pulses)) and max(map(np.max, pulses)) > steady[index] - PROMINENCE / 2:
            # One that comes and goes may have lasted for three sweeps only where it is weak.
            varies = spikes.held_near(index) > steady[index] + PROMINENCE
            yield Found(index, here, "unsteady" if varies else "buried", frequency)
            both = decibels(amplitude(max(map(np.max, pulses))) + amplitude(steady[index]))
            in_lines[around(index)] |= high[around(index)] <= both + PROMINENCE / 2
        elif lines.is_prominent(high, index, prescan.threshold):
            yield from _clear_line(prescan, index, frequency, in_lines)


def _clear_line(
    prescan: MergedPrescan, index: int, frequency: float, in_lines: Flags
) -> Iterator[Found]:
    """One with no broadband emission around it."""
    # While the table turns, a null is hard to tell from a pause. Time at rest tells.
    held = prescan.at_rest[around(index)].max() > prescan.threshold[index] - STEADY_ADVANTAGE
    varies = prescan.intermittent[around(index)].any()
    # Two carriers that beat vary too, but pulses leave nothing in a min hold.
    pulsed = not held and (varies or lines.has_gaps(prescan, index))
    if pulsed:  # it is chance which of its points three sweeps running have met
        first = max(index - REACH + 1, 0)
        index = first + int(prescan.high[first : index + REACH].argmax())
        frequency = lines.pulsed_frequency(prescan, index)
        if in_lines[index]:
            return
    in_lines |= lines.on_skirts(prescan, index, frequency)
    kind: Literal["steady", "unsteady"] = "unsteady" if varies or pulsed else "steady"
    yield Found(index, Span(frequency, frequency), kind, frequency)
    if not pulsed:
        yield from _shoulders(prescan, frequency)


def _shoulders(prescan: MergedPrescan, frequency: float) -> Iterator[Found]:
    """A second carrier that a line's skirts hide, or that shares its filter."""
    for sign in (-1, 1):
        ends = (prescan.span.clamp(frequency + sign * n * prescan.bandwidth) for n in _SHOULDER)
        side = Span(*sorted(ends))
        if (found := lines.second_carrier(prescan, frequency, side)) is not None:
            span = side.overlap(_one_bandwidth(prescan, found)) or side
            yield Found(prescan.index(found), span, "steady", found)
        close = lines.close_carrier(prescan, frequency, sign)
        if close and abs(close - (found or frequency)) >= lines.APART * prescan.bandwidth:
            beyond = prescan.span.clamp(close + sign * prescan.bandwidth / 2)
            span = Span(*sorted(((frequency + close) / 2, beyond)))
            yield Found(prescan.index(close), span, "steady", close)


def _bursts(
    prescan: MergedPrescan, spikes: Spikes, signals: Flags, in_lines: Flags
) -> Iterator[Found]:
    """Pulsed lines in or beside a broadband emission."""
    left = signals & ~in_lines
    wide = [each for each in broadband.groups(prescan.grid, left) if not broadband.is_narrow(each)]
    if not wide:  # counting hits is slow
        return
    high, hits = prescan.high, prescan.hits
    tops = ((high >= spread(high, REACH)) | (hits >= spread(hits, REACH))) & (spread(hits, 1) >= 2)
    within = np.zeros(len(left), dtype=bool)
    within[np.r_[tuple(wide)]] = True
    pointed = (run for run in runs(tops & left & within) if broadband.is_narrow(run))
    highest = (run.start + int(high[run].argmax()) for run in pointed)
    skirts = spread(in_lines.astype(float), 1) > 0
    plain = [i for i in highest if broadband.stands_out(prescan, i, on_a_skirt=skirts[i])]
    hidden = [i for i in spikes.recurring() if within[i] and left[i]]
    for index in (*hidden, *plain):
        if not (in_lines[index] or spikes.is_strobed(index)):
            frequency = float(prescan.grid[index])
            in_lines |= lines.on_skirts(prescan, index, frequency)
            yield Found(index, _one_bandwidth(prescan, frequency), "unsteady")


def _rest(
    prescan: MergedPrescan, left: Flags, over_limit: Floats, edges: Collection[float]
) -> Iterator[Found]:
    """Bursts, broadband emissions, and the spikes that pulses scatter over a scan."""
    grid = prescan.grid
    for group in broadband.groups(grid, left):
        span = Span(float(grid[group.start]), float(grid[group.stop - 1]))
        if broadband.is_narrow(group):
            yield Found(group.start + int(prescan.high[group].argmax()), span, "unsteady")
            continue
        for piece in broadband.pieces(span, (*edges, *shelf_edges(prescan, left, group))):
            first, last = np.searchsorted(grid, (piece.start, piece.stop))
            points = slice(int(first), int(last) + 1)
            if count := int(left[points].sum()):
                own = points.start + np.flatnonzero(left[points])
                point = int(own[broadband.evened(over_limit[own]).argmax()])
                yield Found(point, piece, "broadband" if count >= _ENOUGH_POINTS else "unsteady")


def _one_bandwidth(prescan: MergedPrescan, centre: float) -> Span:
    half = prescan.bandwidth / 2
    return Span(prescan.span.clamp(centre - half), prescan.span.clamp(centre + half))
