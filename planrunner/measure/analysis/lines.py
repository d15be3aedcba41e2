"""Narrow lines in a spectrum, whose points are half a bandwidth apart.

A carrier lifts the three nearest points, and a strong one a few more.
"""

import math
from typing import NamedTuple

import numpy as np

from planrunner.measure.analysis.filters import least_loss, most_loss
from planrunner.measure.analysis.prescan import MergedPrescan
from planrunner.measure.analysis.traces import (
    NOTHING,
    Flags,
    amplitude,
    around,
    beside,
    decibels,
    rounded,
    vertex,
)
from planrunner.results.levels import Floats
from planrunner_hal.terms import Span

PROMINENCE = 6.0  # dB of a line over its surroundings; the standard's own measure of clear (6.1)
REACH = 3  # points from a line's top to its foot
APART = 0.125  # bandwidths; a carrier that is nearer to the tuning loses under 0.5 dB
CLOSE_RANGE = 12.0  # dB under a line, down to which a second carrier in its filter is listed

NEXT_POINT = 9.0  # dB: a point half a bandwidth off is 6 dB down, and noise may add to that
_WIDEST_SKIRT = 30  # points: there the widest filter is 100 dB down
_MISPLACED = 0.6  # bandwidths: a point of the grid holds the highest level a quarter to each side
_DEEPEST_SKIRT = 15.0  # dB; further down, a small error in the line's frequency counts for much
_OVER_THE_SKIRT = 4.0  # dB that such an error, and noise, can add nearer the top
_LEAST_CURVE = 0.1  # dB; a flat top is taken to lie at its middle
_GONE, _ENOUGH_PAIRS = 20.0, 4  # dB, and pairs of sweeps


class Top(NamedTuple):
    level: float
    frequency: float
    alone: bool  # nothing else in the trace comes near it


def top_of(frequencies: Floats, levels: Floats, bandwidth: float) -> Top:
    index = int(levels.argmax())
    others = levels[np.abs(frequencies - frequencies[index]) > REACH / 2 * bandwidth]
    floor = np.percentile(levels, 10)
    second = decibels(amplitude(others.max(initial=NOTHING)) - amplitude(floor))
    alone = bool(second < levels[index] - PROMINENCE)
    return Top(float(levels[index]), float(frequencies[index]), alone)


def is_prominent(levels: Floats, index: int, threshold: Floats) -> bool:
    """Whether a peak falls away on both sides, as it has done where the scan ends.

    On one side, a second carrier may lie between it and its foot.
    """
    foot = max(levels[around(index)].max() - PROMINENCE, threshold[index] - 1)

    def falls(reach: int) -> list[bool]:
        sides = (levels[side] for side in beside(index, 1, reach))
        return [len(side) < reach or side.min() <= foot for side in sides]

    return any(falls(REACH)) and all(falls(2 * REACH - 1))


def has_skirt(levels: Floats, index: int) -> bool:
    """A carrier lifts the next point too. An impulse is over before the sweep gets there."""
    neighbours = np.concatenate([levels[side] for side in beside(index, 1, 1)])
    return bool(neighbours.max() > levels[index] - NEXT_POINT)


def lasting(levels: Floats) -> Floats:
    """The levels that have a skirt, and NOTHING in place of the others."""
    padded = np.pad(levels, 1, constant_values=NOTHING)
    return np.where(np.maximum(padded[:-2], padded[2:]) > levels - NEXT_POINT, levels, NOTHING)


def line_frequency(prescan: MergedPrescan, index: int) -> float:
    """From the parabola through a line's three highest points, in the turn that saw it best."""
    tops = []
    for turn in prescan.turns:
        near = np.abs(turn.frequencies - prescan.grid[index]) <= 0.6 * prescan.bandwidth
        if len(points := np.flatnonzero(near)):
            top = int(points[turn.steady[points].argmax()])
            tops.append(vertex(turn.frequencies, turn.steady, top))
    tops.append(vertex(prescan.grid, prescan.at_rest, index))
    return prescan.span.clamp(rounded(max(tops, key=lambda top: top[1])[0], prescan.bandwidth))


def pulsed_frequency(prescan: MergedPrescan, index: int) -> float:
    """From the parabola through the max hold."""
    frequency, _ = vertex(prescan.grid, prescan.high, index)
    return prescan.span.clamp(rounded(frequency, prescan.bandwidth))


def on_skirts(prescan: MergedPrescan, index: int, frequency: float) -> Flags:
    """The points that a line could account for, through the widest filter."""
    skirt = slice(max(index - _WIDEST_SKIRT, 0), index + _WIDEST_SKIRT + 1)
    offsets = np.abs(prescan.grid[skirt] - frequency) / prescan.bandwidth
    top = prescan.high[around(index)].max() + PROMINENCE / 2
    expected = top - least_loss(np.maximum(offsets - _MISPLACED, 0))
    bound = decibels(amplitude(expected) + amplitude(prescan.threshold[skirt]))
    explained = np.zeros(len(prescan.grid), dtype=bool)
    explained[skirt] = (prescan.high[skirt] <= bound) & (expected > prescan.threshold[skirt] - 20)
    return explained


def second_carrier(prescan: MergedPrescan, frequency: float, side: Span) -> float | None:
    """Where, in any one turn, the level on one side of a line is too high to be its skirt."""
    found, highest = None, prescan.floor[prescan.index(frequency)]
    for turn in prescan.turns:
        first, last = np.searchsorted(turn.frequencies, (side.start, side.stop))
        if first >= last or frequency not in turn.span:
            continue
        offsets = np.abs(turn.frequencies - frequency) / prescan.bandwidth
        nearest, points = int(offsets.argmin()), slice(first, last)
        top = turn.steady[nearest] + most_loss(offsets[nearest])
        skirt = top - np.minimum(least_loss(offsets[points]), _DEEPEST_SKIRT)
        levels = np.where(
            turn.steady[points] > skirt + _OVER_THE_SKIRT, turn.steady[points], NOTHING
        )
        if levels.max() > highest:
            index, highest = first + int(levels.argmax()), levels.max()
            found = side.clamp(vertex(turn.frequencies, turn.steady, int(index))[0])
    return found and prescan.span.clamp(rounded(found, prescan.bandwidth))


def close_carrier(prescan: MergedPrescan, frequency: float, sign: int) -> float | None:
    """The furthest that a line's top moves to one side, in two sweeps running.

    A second carrier within the filter makes no peak of its own. But it draws the top towards
    itself wherever it is the stronger, and the top of a lone carrier never moves.
    """
    index = prescan.index(frequency)
    least, furthest = prescan.high[around(index)].max() - CLOSE_RANGE, 0.0
    for turn in prescan.turns:
        near = np.flatnonzero(np.abs(turn.frequencies - frequency) <= 1.5 * prescan.bandwidth)
        if len(near) < 3 or len(turn.centibels) < 2:
            continue
        levels = turn.centibels[:, near] / 100
        tops = levels[:, 1:-1].argmax(axis=1) + 1
        below, top, above = np.take_along_axis(levels, tops[:, None] + (-1, 0, 1), axis=1).T
        clear = (top > least) & (np.minimum(below, above) > prescan.floor[index] + PROMINENCE / 2)
        clear &= top >= np.maximum(below, above)
        shifts = (above - below) / np.maximum(2 * (2 * top - below - above), _LEAST_CURVE)
        places = np.interp(near[tops] + shifts, near, turn.frequencies[near])
        offsets = np.where(clear, sign * (places - frequency), 0.0)
        furthest = max(furthest, np.minimum(offsets[:-1], offsets[1:]).max())
    if furthest < APART * prescan.bandwidth:
        return None
    return prescan.span.clamp(rounded(frequency + sign * furthest, prescan.bandwidth))


def has_gaps(prescan: MergedPrescan, index: int) -> bool:
    """Whether a line is often gone in the sweep next to one in which it is strong.

    The nulls of a carrier's pattern are narrow, and do that about one time in eight at most.
    """
    patterns = [levels for *_, levels in prescan.patterns(around(index))]
    pairs = np.hstack([(each[:-1], each[1:]) for each in patterns])
    here, after = np.hstack([pairs, pairs[::-1]])
    noise = prescan.threshold[index]
    strong = here > max(here.max(initial=NOTHING) - 2 * PROMINENCE, noise)
    gone = (after < np.clip(noise, here - _GONE, here - PROMINENCE))[strong]
    return bool(len(gone) >= _ENOUGH_PAIRS and gone.mean() >= 1 / 3)


def recurs(prescan: MergedPrescan, index: int) -> bool:
    """Whether a level within a broadband emission is there too often to be that one's luck."""
    level = max(prescan.steady[index] - PROMINENCE, prescan.threshold[index] - 4.5)

    def seen(at: int) -> int:
        at = min(max(at, 0), len(prescan.grid) - 1)
        return sum(int((each > level).sum()) for *_, each in prescan.patterns(slice(at, at + 1)))

    usual = (seen(index - 2 * REACH) + seen(index + 2 * REACH)) / 2
    return seen(index) > usual + 3 * math.sqrt(usual) + 2  # three standard deviations of a count
