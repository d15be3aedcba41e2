"""The positions at which one suspect's field is worked out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from planrunner.measure.records import Position
from planrunner.measure.setup.model import Setup, narrowest_lobe
from planrunner.results.levels import Floats
from planrunner_hal.abilities import AxisAbilities
from planrunner_hal.terms import Polarisation, Span

Indices = NDArray[np.intp]

# Metres between the maxima that any site may show, by reflections from its walls.
SITE_FRINGE = 0.6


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
        lobe = float(narrowest_lobe(frequency))
        fringe = min(setup.fringe(frequency), SITE_FRINGE) if setup.fringe else SITE_FRINGE
        # A cell that no hand can be set to would stay in doubt for ever.
        turntable, mast = setup.job.abilities.turntable, setup.job.abilities.mast
        azimuths = points(setup.azimuths, turntable.tolerance if turntable.manual else lobe / 5)
        heights = points(setup.heights, mast.tolerance if mast.manual else fringe / 8)
        return cls(setup, frequency, lobe, fringe, azimuths, heights)

    @cached_property
    def shape(self) -> tuple[int, int, int]:
        return len(self.setup.polarisations), len(self.azimuths), len(self.heights)

    @cached_property
    def crossing_time(self) -> float:
        """The least time in which a motor can cross a lobe or a fringe."""
        rig = self.setup.job.abilities
        axes = ((rig.turntable, self.azimuths, self.lobe), (rig.mast, self.heights, self.fringe))
        times = (width / axis.speed for axis, at, width in axes if len(at) > 1 and not axis.manual)
        return min(times, default=math.inf)

    def cells(self, positions: Positions) -> Indices:
        _, turns, climbs = self.shape
        turn, climb = (
            _nearest(self.azimuths, positions.azimuths),
            _nearest(self.heights, positions.heights),
        )
        return (positions.sides * turns + turn) * climbs + climb

    def position(self, cell: int) -> Position:
        side, turn, climb = np.unravel_index(cell, self.shape)
        polarisation = self.setup.polarisations[side]
        return position_at(self.setup, self.azimuths[turn], self.heights[climb], polarisation)


def position_at(
    setup: Setup, azimuth: float, height: float, polarisation: Polarisation
) -> Position:
    """A position of the search, in figures that any positioner, or a person, can set."""
    rig = setup.job.abilities
    return Position(
        _settable(azimuth, setup.azimuths, rig.turntable, 1.0),
        _settable(height, setup.heights, rig.mast, 0.01),
        polarisation,
    )


def points(span: Span | None, step: float) -> Floats:
    """Even steps from end to end of an axis."""
    if span is None:
        return np.zeros(1)
    return np.linspace(span.start, span.stop, math.ceil(span.width / step - 1e-9) + 1)


def _settable(place: float, span: Span | None, axis: AxisAbilities, unit: float) -> float | None:
    if span is None:
        return None
    if not span.start < place < span.stop:
        return span.clamp(float(place))
    step = axis.tolerance if axis.manual else unit
    return span.clamp(round(round(place / step) * step, 2))


def _nearest(axis: Floats, positions: Floats) -> Indices:
    per_unit = (len(axis) - 1) / (axis[-1] - axis[0] or 1.0)
    return np.asarray((positions - axis[0]) * per_unit + 0.5, np.intp).clip(0, len(axis) - 1)
