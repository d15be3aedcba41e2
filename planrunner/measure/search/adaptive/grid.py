"""The poses at which one suspect's field is worked out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from planrunner.measure.records import Pose
from planrunner.measure.setup.model import Vantage, narrowest_lobe
from planrunner.results.levels import Floats
from planrunner_hal.abilities import AxisAbilities
from planrunner_hal.terms import Polarisation, Span

Indices = NDArray[np.intp]

# Metres between the maxima that any site may show, by reflections from its walls.
SITE_FRINGE = 0.6


@dataclass(frozen=True)
class Poses:
    """Many poses, as arrays that broadcast. An axis that the method doesn't use stands at 0."""

    sides: Indices  # into the vantage's polarisations
    azimuths: Floats
    heights: Floats

    @classmethod
    def of(cls, vantage: Vantage, poses: Sequence[Pose]) -> "Poses":
        """With a row for each pose."""
        side = vantage.polarisations.index
        return cls(
            np.array([side(each.polarisation) for each in poses])[:, None],
            np.array([each.azimuth or 0.0 for each in poses])[:, None],
            np.array([each.height or 0.0 for each in poses])[:, None],
        )


@dataclass(frozen=True)
class Grid:
    """Fine enough to lose under 0.2 dB on each axis. A cell is a flat index into it."""

    vantage: Vantage
    frequency: float
    lobe: float  # the narrowest to expect, in degrees
    fringe: float  # the least distance between maxima, in metres
    azimuths: Floats
    heights: Floats

    @classmethod
    def at(cls, vantage: Vantage, frequency: float) -> "Grid":
        lobe = float(narrowest_lobe(frequency))
        fringe = min(vantage.fringe(frequency), SITE_FRINGE) if vantage.fringe else SITE_FRINGE
        # A cell that no hand can be set to would stay in doubt for ever.
        turntable, mast = vantage.job.abilities.turntable, vantage.job.abilities.mast
        azimuths = points(vantage.azimuths, turntable.tolerance if turntable.manual else lobe / 5)
        heights = points(vantage.heights, mast.tolerance if mast.manual else fringe / 8)
        return cls(vantage, frequency, lobe, fringe, azimuths, heights)

    @cached_property
    def shape(self) -> tuple[int, int, int]:
        return len(self.vantage.polarisations), len(self.azimuths), len(self.heights)

    @cached_property
    def crossing_time(self) -> float:
        """The least time in which a motor can cross a lobe or a fringe."""
        rig = self.vantage.job.abilities
        axes = ((rig.turntable, self.azimuths, self.lobe), (rig.mast, self.heights, self.fringe))
        times = (width / axis.speed for axis, at, width in axes if len(at) > 1 and not axis.manual)
        return min(times, default=math.inf)

    def cells(self, poses: Poses) -> Indices:
        _, turns, climbs = self.shape
        turn, climb = _nearest(self.azimuths, poses.azimuths), _nearest(self.heights, poses.heights)
        return (poses.sides * turns + turn) * climbs + climb

    def pose(self, cell: int) -> Pose:
        side, turn, climb = np.unravel_index(cell, self.shape)
        polarisation = self.vantage.polarisations[side]
        return pose_at(self.vantage, self.azimuths[turn], self.heights[climb], polarisation)


def pose_at(vantage: Vantage, azimuth: float, height: float, polarisation: Polarisation) -> Pose:
    """A pose of the search, in figures that any positioner, or a person, can set."""
    rig = vantage.job.abilities
    return Pose(
        _settable(azimuth, vantage.azimuths, rig.turntable, 1.0),
        _settable(height, vantage.heights, rig.mast, 0.01),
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
