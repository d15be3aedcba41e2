"""Narrow lines in a spectrum, whose points are half a bandwidth apart.

A carrier lifts the three nearest points, and a strong one a few more.
"""

import math
from typing import NamedTuple

import numpy as np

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

_NEXT_POINT = 9.0  # dB: a point half a bandwidth off is 6 dB down, and noise may add to that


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
    """Whether a peak falls away on both sides, as it has done where the scan ends."""
    foot = max(levels[around(index)].max() - PROMINENCE, threshold[index] - 1)
    sides = (levels[side] for side in beside(index, 1, REACH))
    return all(len(side) < REACH or side.min() <= foot for side in sides)


def has_skirt(levels: Floats, index: int) -> bool:
    """A carrier lifts the next point too. An impulse is over before the sweep gets there."""
    neighbours = np.concatenate([levels[side] for side in beside(index, 1, 1)])
    return bool(neighbours.max() > levels[index] - _NEXT_POINT)


def line_frequency(prescan: MergedPrescan, index: int) -> float:
    """From the parabola through a line's three highest points, in the turn that saw it best."""
    tops = []
    for turn in prescan.turns:
        near = np.abs(turn.frequencies - prescan.grid[index]) <= 0.6 * prescan.bandwidth
        if len(points := np.flatnonzero(near)):
            top = int(points[turn.steady[points].argmax()])
            tops.append(vertex(turn.frequencies, turn.steady, top))
    return prescan.span.clamp(rounded(max(tops, key=lambda top: top[1])[0], prescan.bandwidth))


def on_skirts(prescan: MergedPrescan, index: int, frequency: float) -> Flags:
    """The points that a line accounts for."""
    skirt = slice(max(index - 2 * REACH, 0), index + 2 * REACH + 1)
    detuning = np.abs(prescan.grid[skirt] - frequency) / prescan.bandwidth
    expected = prescan.high[around(index)].max() + 3 - 24 * np.maximum(detuning - 0.6, 0) ** 2
    bound = decibels(amplitude(expected) + amplitude(prescan.threshold[skirt]))
    explained = np.zeros(len(prescan.grid), dtype=bool)
    explained[skirt] = prescan.high[skirt] <= bound
    return explained


def second_carrier(prescan: MergedPrescan, frequency: float, side: Span) -> float | None:
    """Where, in any one turn, the level on one side of a line is too high to be its skirt."""
    found, highest = None, prescan.threshold[prescan.index(frequency)]
    for turn in prescan.turns:
        first, last = np.searchsorted(turn.frequencies, (side.start, side.stop))
        if first >= last or frequency not in turn.span:
            continue
        down = 24 * ((turn.frequencies - frequency) / prescan.bandwidth) ** 2
        nearest, points = int(down.argmin()), slice(first, last)
        # Further down than 15 dB, real filters part from the Gaussian curve.
        skirt = turn.steady[nearest] + down[nearest] - np.minimum(down[points], 15)
        levels = np.where(turn.steady[points] > skirt + 4, turn.steady[points], NOTHING)
        if levels.max() > highest:
            index, highest = first + int(levels.argmax()), levels.max()
            found = side.clamp(vertex(turn.frequencies, turn.steady, int(index))[0])
    return found and prescan.span.clamp(rounded(found, prescan.bandwidth))


def looks_steady(prescan: MergedPrescan, index: int) -> bool:
    """A line is steady if it follows a smooth pattern as the table turns."""
    if prescan.intermittent[around(index)].any():
        return False
    for _, azimuths, levels in prescan.patterns(around(index)):
        clipped, turned = np.maximum(levels, prescan.threshold[index]), np.abs(np.diff(azimuths))
        if (np.abs(np.diff(clipped)) > 3 + 1.1 * turned).any():
            return False
        rise, fall = clipped[1:-1] - clipped[:-2], clipped[1:-1] - clipped[2:]
        kink = np.where(rise * fall > 0, np.minimum(np.abs(rise), np.abs(fall)), 0.0)
        if (kink > 2.5 + 12 * (np.maximum(turned[1:], turned[:-1]) / 30) ** 2).any():
            return False
    return True


def recurs(prescan: MergedPrescan, index: int) -> bool:
    """Whether a level within a broadband emission is there too often to be that one's luck."""
    level = max(prescan.steady[index] - PROMINENCE, prescan.threshold[index] - 4.5)

    def seen(at: int) -> int:
        at = min(max(at, 0), len(prescan.grid) - 1)
        return sum(int((each > level).sum()) for *_, each in prescan.patterns(slice(at, at + 1)))

    usual = (seen(index - 2 * REACH) + seen(index + 2 * REACH)) / 2
    return seen(index) > usual + 3 * math.sqrt(usual) + 2  # three standard deviations of a count
