"""The poses at which one suspect's field is worked out."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planrunner.measure.records import Pose
from planrunner.measure.vantage import Vantage, narrowest_lobe
from planrunner.results.levels import Floats
from planrunner_hal.terms import Polarisation, Span

Cells = NDArray[np.intp]

# Metres between maxima that any site may show, by reflections from its walls.
SITE_FRINGE = 0.6


@dataclass(frozen=True)
class Grid:
    """Fine enough to lose under 0.2 dB. An axis that the method doesn't use has one point, at 0."""

    vantage: Vantage
    lobe: float  # the narrowest to expect, in degrees
    fringe: float  # the least distance between maxima, in metres
    azimuths: Floats
    heights: Floats

    @classmethod
    def at(cls, vantage: Vantage, frequency: float) -> "Grid":
        lobe = float(narrowest_lobe(frequency))
        fringe = min(vantage.fringe(frequency), SITE_FRINGE) if vantage.fringe else SITE_FRINGE
        azimuths, heights = points(vantage.azimuths, lobe / 5), points(vantage.heights, fringe / 8)
        return cls(vantage, lobe, fringe, azimuths, heights)

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.vantage.polarisations), len(self.azimuths), len(self.heights)

    def cells(self, polarisations: Cells, azimuths: Floats, heights: Floats) -> Cells:
        """The flat indices nearest to some poses. The arguments broadcast."""
        _, turns, climbs = self.shape
        turn, climb = _nearest(self.azimuths, azimuths), _nearest(self.heights, heights)
        return (polarisations * turns + turn) * climbs + climb

    def pose(self, cell: int) -> Pose:
        side, turn, climb = np.unravel_index(cell, self.shape)
        polarisation = self.vantage.polarisations[side]
        return pose_at(self.vantage, self.azimuths[turn], self.heights[climb], polarisation)


def pose_at(vantage: Vantage, azimuth: float, height: float, polarisation: Polarisation) -> Pose:
    """A pose in the whole degrees and centimetres that any positioner can be set to."""
    return Pose(
        vantage.azimuths.clamp(float(round(azimuth))) if vantage.azimuths else None,
        vantage.heights.clamp(round(float(height), 2)) if vantage.heights else None,
        polarisation,
    )


def points(span: Span | None, step: float) -> Floats:
    """Even steps from end to end of an axis."""
    if span is None:
        return np.zeros(1)
    return np.linspace(span.start, span.stop, math.ceil(span.width / step - 1e-9) + 1)


def _nearest(axis: Floats, positions: Floats) -> Cells:
    per_unit = (len(axis) - 1) / (axis[-1] - axis[0] or 1.0)
    return np.asarray((positions - axis[0]) * per_unit + 0.5, np.intp).clip(0, len(axis) - 1)
