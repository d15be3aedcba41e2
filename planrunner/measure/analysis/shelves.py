"""Spread clocks, known by their flat tops and steep sides."""

import math
from collections.abc import Iterator

import numpy as np

from planrunner.measure.analysis.broadband import WIDEST_SPREAD, is_narrow
from planrunner.measure.analysis.lines import PROMINENCE, REACH
from planrunner.measure.analysis.prescan import MergedPrescan
from planrunner.measure.analysis.traces import Flags, runs, spread
from planrunner.results.levels import Floats
from planrunner_hal.terms import Span

_SURROUNDINGS = 30  # points on each side


def shelves(frequencies: Floats, levels: Floats) -> Iterator[slice]:
    """Where a trace has the shape of a spread clock, with its skirts."""
    tops = _without_peaks(levels, REACH)[::REACH]
    step = REACH * (frequencies[1] - frequencies[0])
    ground = _without_peaks(tops, math.ceil(WIDEST_SPREAD / 2 * frequencies[-1] / step))
    for run in runs(tops > ground + PROMINENCE, gap=1):
        shelf = slice(max(REACH * (run.start - 2), 0), min(REACH * (run.stop + 1), len(levels)))
        if all(np.median(e) < np.median(tops[run]) - PROMINENCE for e in _beside(levels, shelf)):
            yield shelf


def shelf_edges(prescan: MergedPrescan, own: Flags, group: slice) -> Iterator[float]:
    """Where to cut a group, so that each spread clock that rises over it is a piece."""
    rest = np.where(own, prescan.high, prescan.threshold)
    inside = range(group.start + _SURROUNDINGS, group.stop - _SURROUNDINGS)
    for shelf in _lasting_shelves(prescan, group):
        peaks = max(map(np.max, _beside(rest, shelf)), default=math.inf)
        if np.median(prescan.steady[shelf]) > peaks:
            ends = (shelf.start, shelf.stop - 1)
            yield from (float(prescan.grid[each]) for each in ends if each in inside)


def is_spread_clock(prescan: MergedPrescan, span: Span) -> bool:
    """Whether one fills half of a span or more."""
    points = slice(*np.searchsorted(prescan.grid, (span.start, span.stop)).tolist())
    if is_narrow(points):
        return False
    found = _lasting_shelves(prescan, points)
    shared = (min(each.stop, points.stop) - max(each.start, points.start) for each in found)
    return bool(2 * max(shared, default=0) >= points.stop - points.start)


def _lasting_shelves(prescan: MergedPrescan, points: slice) -> Iterator[slice]:
    first = max(points.start - _SURROUNDINGS, 0)
    near = slice(first, points.stop + _SURROUNDINGS)
    for shelf in shelves(prescan.grid[near], prescan.steady[near]):
        yield slice(first + shelf.start, first + shelf.stop)


def _without_peaks(levels: Floats, reach: int) -> Floats:
    """Whatever is no wider than twice the reach is cut off."""
    return spread(-spread(-levels, reach), reach)


def _beside(levels: Floats, points: slice) -> Iterator[Floats]:
    sides = (levels[: points.start][-_SURROUNDINGS:], levels[points.stop :][:_SURROUNDINGS])
    return (each for each in sides if len(each))
