"""The shapes that a suspect's power can take along each axis, before the search has read it.

A set of shapes is a matrix with a row for each point of the axis and a column for each shape,
scaled by how much of that shape is to be expected.
"""

from collections.abc import Sequence

import numpy as np

from planrunner.measure.search.adaptive.grid import SITE_FRINGE, Grid, points
from planrunner.measure.search.adaptive.ties import first_highest
from planrunner.results.levels import Floats
from planrunner.standard.ground_plane import power_gain
from planrunner_hal.terms import Polarisation

# Standard deviations, as parts of the power that each can reach.
_UNSEEN_LOBES = 0.125  # of narrow ones, and again of broad ones
_RIPPLE = 0.25
_NOT_TWO_RAYS = 0.06
_HIDDEN_SOURCES = 1.75  # generous, as it is shared among all the heights that one could hide at

_HIDDEN = 0.3  # of a source's highest power: a prescan that sees less may take it for a skirt
_LIKENESS = 0.6  # of a lobe's width: the distance over which a pattern of such lobes is alike
_BROAD = 2.5  # times the narrowest lobe, which is about the usual one
_ONE_SOURCE = 25.0  # degrees
_LONG_TAIL = 2.5  # many sources give an exponential power, whose rare highs lie further out
_NEGLIGIBLE = 1e-4  # of the greatest variance


def along_azimuth(
    grid: Grid, patterns: Floats, reach: Floats, unresolved: float, anywhere: float
) -> Floats:
    """Any mixture of the prescan's patterns, and lobes that it didn't see, as high as `reach`.

    Where its steps were too wide for the pattern, such a lobe can be at any azimuth. So can a
    usual one, as high as `anywhere`, where the prescan could not see the signal.
    """
    apart = _chords(grid.azimuths)
    narrow, broad = (_alike(apart, _LIKENESS * grid.lobe * times) for times in (1, _BROAD))
    unseen = _UNSEEN_LOBES**2 * np.outer(reach, reach) * (narrow + broad)
    return _shapes(
        patterns.T @ patterns
        + unseen
        + (_LONG_TAIL * unresolved) ** 2 * narrow
        + anywhere**2 * (broad + of_one_source(grid.azimuths))
    )


def of_one_source(azimuths: Floats) -> Floats:
    """How alike each azimuth is to each, within the lobe of a single slot or cable."""
    return _alike(_chords(azimuths), _ONE_SOURCE)


def along_height(grid: Grid, polarisation: Polarisation, prescanned: Sequence[float]) -> Floats:
    """The two rays of a source anywhere on the EUT, with ripple, and some of any other shape.

    Most is allowed for the sources that have a null at every height of the prescan.
    """
    apart = grid.heights[:, None] - grid.heights
    ripple = _alike(apart, SITE_FRINGE / 3)
    if not grid.setup.sources:
        return _shapes((1 + _alike(apart, grid.fringe / 3)) / 2)
    gains, seen = _two_rays(grid, polarisation, prescanned)
    hidden = np.maximum(1 - seen / _HIDDEN, 0.0)[:, None]
    return _shapes(
        gains.T @ gains / len(gains) * (1 + _RIPPLE**2 * ripple)
        + _HIDDEN_SOURCES**2 * (hidden * gains).T @ gains / max(hidden.sum(), 1.0)
        + _NOT_TWO_RAYS**2 * _alike(apart, grid.fringe / 3)
    )


def smoothed(grid: Grid, azimuths: Floats, powers: Floats) -> Floats:
    """A rotation's pattern on the grid."""
    pattern = np.interp(grid.azimuths, azimuths, powers, period=360)
    weights = _alike(_chords(grid.azimuths), grid.lobe / 8)
    return np.asarray(weights @ pattern / weights.sum(axis=1))


def _two_rays(
    grid: Grid, polarisation: Polarisation, prescanned: Sequence[float]
) -> tuple[Floats, Floats]:
    """Each possible source's height pattern, with a top of 1, and the most that was prescanned."""
    setup, count = grid.setup, len(grid.heights)
    sources = points(setup.sources, 0.02)[:, None]
    heights, distance = np.append(grid.heights, prescanned), setup.arrangement.distance
    chassis, cables = setup.extent  # a source may be as far from the axis as they reach
    distances = distance + min((chassis + sum(cables)) / 2, distance / 4) * np.array([-1, 0, 1])
    gains = np.concatenate(
        [power_gain(grid.frequency, sources, heights, each, polarisation) for each in distances]
    )
    gains /= gains[:, :count].max(axis=1, keepdims=True)
    return gains[:, :count], gains[:, count:].max(axis=1, initial=0.0 if len(prescanned) else 1.0)


def _chords(azimuths: Floats) -> Floats:
    """From each azimuth to each, in degrees of arc. By this measure 0° and 360° are one."""
    return np.asarray(360 / np.pi * np.sin(np.radians(azimuths[:, None] - azimuths) / 2))


def _alike(apart: Floats, length: float) -> Floats:
    return np.asarray(np.exp(-0.5 * (apart / length) ** 2))


def _shapes(covariance: Floats) -> Floats:
    """The principal components. Few matter, so they are taken from a thin factor, not the whole."""
    factor = _thin_factor(covariance)
    variances, vectors = np.linalg.eigh(factor @ factor.T)
    return np.asarray(factor.T @ vectors[:, variances >= _NEGLIGIBLE * variances[-1]])


def _thin_factor(covariance: Floats) -> Floats:
    """A pivoted Cholesky factor F, with FᵀF all but equal to the covariance."""
    left = covariance.diagonal().copy()
    factor, enough = np.zeros_like(covariance), _NEGLIGIBLE / 10 * left.max()
    for rank in range(len(left)):
        pivot = first_highest(left)
        if left[pivot] <= enough:
            return factor[:rank]
        column = covariance[pivot] - factor[:rank, pivot] @ factor[:rank]
        factor[rank] = column / np.sqrt(left[pivot])
        left -= factor[rank] ** 2
    return factor
