"""The shapes that a suspect's power can take along each axis, before the search has read it.

Each function gives a matrix with a row for each point of the axis and a column for each shape,
scaled by how much of that shape is to be expected.
"""

from collections.abc import Sequence

import numpy as np

from planrunner.measure.adaptive.grid import SITE_FRINGE, Grid, points
from planrunner.measure.heights import source_heights
from planrunner.results.levels import Floats
from planrunner.standard.ground_plane import power_gain
from planrunner_hal.terms import Polarisation

# How much power may depart from the expected shapes, as parts of the most that it can reach.
_OTHER_BROAD_LOBES = 0.3
_OTHER_NARROW_LOBES = 0.15
_RIPPLE = 0.25
_NOT_TWO_RAYS = 0.1

_OFF_CENTRE = 0.5  # metres from a source to the turntable's axis
_NEGLIGIBLE = 1e-4  # of the greatest variance


def along_azimuth(grid: Grid, patterns: Sequence[Floats], reach: Floats) -> Floats:
    """Any mixture of the prescan's patterns, and lobes that it didn't see, as high as `reach`."""
    apart = turned(grid.azimuths[:, None], grid.azimuths)
    others = _OTHER_BROAD_LOBES**2 * _alike(apart, 1.5 * grid.lobe)
    others += _OTHER_NARROW_LOBES**2 * _alike(apart, 0.6 * grid.lobe)
    seen = np.array(patterns).reshape(-1, len(reach))
    return _shapes(seen.T @ seen + np.outer(reach, reach) * others)


def along_height(grid: Grid, frequency: float, polarisation: Polarisation) -> Floats:
    """The two rays of a source anywhere on the EUT, with ripple, and some of any other shape."""
    vantage, heights = grid.vantage, grid.heights
    apart = heights[:, None] - heights
    ripple = _alike(apart, SITE_FRINGE / 3)
    if not vantage.fringe:
        return _shapes((1 + ripple) / 2)
    sources = points(source_heights(vantage.job.plan.eut), 0.02)[:, None]
    distance = vantage.arrangement.distance
    distances = distance + min(_OFF_CENTRE, distance / 4) * np.linspace(-1, 1, 3)
    gains = np.concatenate(
        [power_gain(frequency, sources, heights, each, polarisation) for each in distances]
    )
    gains /= gains.max(axis=1, keepdims=True)
    rays = gains.T @ gains / len(gains)
    others = _NOT_TWO_RAYS**2 * _alike(apart, grid.fringe / 3)
    return _shapes(rays * (1 + _RIPPLE**2 * ripple) + others)


def smoothed(grid: Grid, azimuths: Floats, powers: Floats) -> Floats:
    """A rotation's pattern on the grid."""
    pattern = np.interp(grid.azimuths, azimuths, powers, period=360)
    weights = _alike(turned(grid.azimuths[:, None], grid.azimuths), grid.lobe / 8)
    return np.asarray(weights @ pattern / weights.sum(axis=1))


def turned(first: Floats, second: Floats) -> Floats:
    """The chord between two azimuths, in degrees of arc, so that 0° and 360° are one."""
    return np.asarray(360 / np.pi * np.sin(np.radians(first - second) / 2))


def _alike(apart: Floats, length: float) -> Floats:
    return np.asarray(np.exp(-0.5 * (apart / length) ** 2))


def _shapes(covariance: Floats) -> Floats:
    variances, vectors = np.linalg.eigh(covariance)
    kept = variances >= _NEGLIGIBLE * variances[-1]
    return np.asarray(vectors[:, kept] * np.sqrt(variances[kept]))
