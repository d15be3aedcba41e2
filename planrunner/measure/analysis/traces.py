"""Small numerical tools for traces in dB."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from planrunner.results.levels import Floats

Flags = NDArray[np.bool_]

NOTHING = -200.0  # stands for "not scanned" in a max hold


def amplitude(level: ArrayLike) -> Floats:
    return np.asarray(10 ** (np.asarray(level) / 20))


def decibels(volts: ArrayLike) -> Floats:
    return np.asarray(20 * np.log10(np.maximum(volts, 1e-10)))


def on_grid(frequencies: Floats, levels: Floats, grid: Floats) -> Floats:
    """A trace on an even grid, with no maximum lost. Beyond its ends there is NOTHING."""
    spacing = grid[1] - grid[0]
    nearest = np.clip(np.rint((frequencies - grid[0]) / spacing).astype(int), 0, len(grid) - 1)
    filled = np.flatnonzero(np.diff(nearest, prepend=-1))
    highest = np.maximum.reduceat(levels, filled)
    return np.interp(np.arange(len(grid)), nearest[filled], highest, NOTHING, NOTHING)


def spread(levels: Floats, reach: int) -> Floats:
    """The highest level within `reach` points of each."""
    padded = np.pad(levels, reach, mode="edge")
    shifted = (padded[shift : shift + len(levels)] for shift in range(2 * reach + 1))
    return np.asarray(np.maximum.reduce(list(shifted)))


def running_mean(levels: Floats, reach: int) -> Floats:
    sums = np.pad(levels, (reach + 1, reach), mode="edge").cumsum()
    return np.asarray((sums[2 * reach + 1 :] - sums[: -2 * reach - 1]) / (2 * reach + 1))


def runs(flags: Flags, gap: int = 0) -> Iterator[slice]:
    """Each stretch of set flags, bridging up to `gap` unset ones."""
    indices = np.flatnonzero(flags)
    for group in np.split(indices, np.flatnonzero(np.diff(indices) > gap + 1) + 1):
        if len(group):
            yield slice(int(group[0]), int(group[-1]) + 1)


def vertex(x: Floats, y: Floats, index: int) -> tuple[float, float]:
    """The top of the parabola through a local maximum and its neighbours.

    In dB, a Gaussian filter and a main lobe are both parabolas. At an end, the point itself.
    """
    if not 0 < index < len(x) - 1:
        return float(x[index]), float(y[index])
    (x0, x1, x2), (y0, y1, y2) = x[index - 1 : index + 2], y[index - 1 : index + 2]
    if x0 < x1 < x2 and y0 <= y1 >= y2:
        rise, fall = (y1 - y0) / (x1 - x0), (y2 - y1) / (x2 - x1)
        if (curvature := (fall - rise) / (x2 - x0)) < 0:
            top = (x0 + x1) / 2 - rise / (2 * curvature)
            return float(top), float(y1 - curvature * (top - x1) ** 2)
    return float(x1), float(y1)


def around(index: int) -> slice:
    """A point and its two neighbours."""
    return slice(max(index - 1, 0), index + 2)


def beside(index: int, nearest: int, furthest: int) -> tuple[slice, slice]:
    """The points on each side of one."""
    below = slice(max(index - furthest, 0), max(index - nearest + 1, 0))
    return below, slice(index + nearest, index + furthest + 1)


def rounded(frequency: float, bandwidth: float) -> float:
    """A frequency without the figures that a filter this wide can't tell."""
    resolution = 10 ** math.floor(math.log10(bandwidth / 100))
    return float(round(frequency / resolution) * resolution)
