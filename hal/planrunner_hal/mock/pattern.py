"""An emitter's field as a table against azimuth and height, from a solver or a measurement."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from planrunner_hal.mock.maths import FLOATS, Maths, Values
from planrunner_hal.terms import Polarisation


@dataclass(frozen=True, eq=False)
class Pattern:
    azimuths: NDArray[np.float64] = field(repr=False)  # ascending, over no more than 360°
    heights: NDArray[np.float64] = field(repr=False)  # ascending
    levels: Mapping[Polarisation, NDArray[np.float64]] = field(repr=False)  # dB [azimuth, height]
    name: str = ""  # of its file, as the scene gives it

    @cached_property
    def highest(self) -> float:
        return max(float(table.max()) for table in self.levels.values())

    def at(self, polarisation: Polarisation, azimuth: Values, height: Values, xp: Maths) -> Values:
        """The level in dB, on straight lines between the four nearest points."""
        azimuths, heights, levels = (self._lists if xp is FLOATS else self._arrays)[polarisation]
        row, across = _cell(azimuths[0] + (azimuth - azimuths[0]) % 360, azimuths, xp)
        column, up = _cell(height, heights, xp)
        first = row * len(heights) + column
        second = first + len(heights)
        before = levels[first] + up * (levels[first + 1] - levels[first])
        after = levels[second] + up * (levels[second + 1] - levels[second])
        return before + across * (after - before)

    @cached_property
    def _arrays(self) -> dict[Polarisation, tuple[Values, ...]]:
        """With the circle closed and the top height repeated, so that every cell has four ends."""
        end = self.azimuths[0] + 360
        azimuths = np.append(self.azimuths[self.azimuths < end], end)
        heights = np.append(self.heights, self.heights[-1] + 1)
        rows = np.arange(len(azimuths)) % len(self.azimuths)
        columns = np.minimum(np.arange(len(heights)), len(self.heights) - 1)
        return {
            polarisation: (azimuths, heights, table[np.ix_(rows, columns)].ravel())
            for polarisation, table in self.levels.items()
        }

    @cached_property
    def _lists(self) -> dict[Polarisation, tuple[Values, ...]]:
        """For a single reading, where plain floats are several times faster."""
        return {key: tuple(each.tolist() for each in grid) for key, grid in self._arrays.items()}


def _cell(value: Values, edges: Sequence[float], xp: Maths) -> tuple[Values, Values]:
    """Between which two edges a value lies, and how far along. Beyond them, the nearest holds."""
    value = xp.minimum(xp.maximum(value, edges[0]), edges[-1])
    index = xp.minimum(xp.searchsorted(edges, value, side="right"), len(edges) - 1) - 1
    return index, (value - edges[index]) / (edges[index + 1] - edges[index])
