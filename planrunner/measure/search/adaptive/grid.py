"""The positions at which one suspect's field is worked out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from planrunner.measure.records import Position
from planrunner.measure.setup.model import Setup
from planrunner.results.levels import Floats
from planrunner_hal.terms import Polarisation, Span

Indices = NDArray[np.intp]

# Metres between maxima that are allowed for at any frequency: a fifth of the usual scan. A site may
# depart from theory by 4 dB, and its validation says nothing of the shape of that.
SITE_FRINGE = 0.6
_MOST_CELLS = 12_000


@dataclass(frozen=True)
class Positions:
    """Many positions, as arrays that broadcast. An axis that the method doesn't use stands at 0."""

    sides: Indices  # into the set-up's polarisations
    azimuths: Floats
    heights: Floats

    @classmethod
    def of(cls, setup: Setup, positions: Sequence[Position]) -> "Positions":
        """With a row for each position."""
        side = setup.polarisations.index
        return cls(
            np.array([side(each.polarisation) for each in positions])[:, None],
            np.array([each.azimuth or 0.0 for each in positions])[:, None],
            np.array([each.height or 0.0 for each in positions])[:, None],
        )


@dataclass(frozen=True)
class Grid:
    """Fine enough to lose under 0.2 dB on each axis. A cell is a flat index into it."""

    setup: Setup
    frequency: float
    lobe: float  # the narrowest to expect, in degrees
    fringe: float  # the least distance between maxima, in metres
    azimuths: Floats
    heights: Floats

    @classmethod
    def at(cls, setup: Setup, frequency: float) -> "Grid":
        lobe, fringe = float(setup.lobe(frequency)), min(setup.fringe(frequency), SITE_FRINGE)
        azimuths, heights = points(setup.azimuths, lobe / 4), points(setup.heights, fringe / 8)
        return cls(setup, frequency, lobe, fringe, azimuths, heights)

    @cached_property
    def shape(self) -> tuple[int, int, int]:
        return len(self.setup.polarisations), len(self.azimuths), len(self.heights)

    @cached_property
    def crossing_time(self) -> float:
        """The least time in which a motor can cross a lobe or a fringe."""
        rig = self.setup.job.abilities
        axes = ((rig.turntable, self.azimuths, self.lobe), (rig.mast, self.heights, self.fringe))
        times = (width / axis.speed for axis, at, width in axes if len(at) > 1)
        return min(times, default=math.inf)

    def cells(self, positions: Positions) -> Indices:
        _, turns, climbs = self.shape
        turn, climb = (
            _nearest(self.azimuths, positions.azimuths),
            _nearest(self.heights, positions.heights),
        )
        return (positions.sides * turns + turn) * climbs + climb

    def cell(self, position: Position) -> int:
        return int(self.cells(Positions.of(self.setup, [position])).item())

    def position(self, cell: int) -> Position:
        side, turn, climb = np.unravel_index(cell, self.shape)
        polarisation = self.setup.polarisations[side]
        return position_at(self.setup, self.azimuths[turn], self.heights[climb], polarisation)


def position_at(
    setup: Setup, azimuth: float, height: float, polarisation: Polarisation
) -> Position:
    """A position of the search, in figures that any positioner can set."""
    return Position(
        setup.azimuths.clamp(round(float(azimuth), 1)) if setup.azimuths else None,
        setup.heights.clamp(round(float(height), 2)) if setup.heights else None,
        polarisation,
    )


def points(span: Span | None, step: float) -> Floats:
    """Even steps from end to end of an axis."""
    if span is None:
        return np.zeros(1)
    return np.linspace(span.start, span.stop, math.ceil(span.width / step - 1e-9) + 1)


def _nearest(axis: Floats, positions: Floats) -> Indices:
    per_unit = (len(axis) - 1) / (axis[-1] - axis[0] or 1.0)
    return np.asarray((positions - axis[0]) * per_unit + 0.5, np.intp).clip(0, len(axis) - 1)


def is_too_fine(setup: Setup, frequency: float) -> bool:
    """Whether a pattern has too many lobes to estimate, as a height scan above 1 GHz can."""
    if setup.sources or not (setup.azimuths and setup.heights):
        return False
    return math.prod(Grid.at(setup, frequency).shape[1:]) > _MOST_CELLS
