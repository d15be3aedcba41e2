"""What is known of one suspect's power over azimuth and height, in one polarisation.

It is a sum of products of an azimuth shape and a height shape. Their weights are estimated by a
Kalman filter, which also says how far out the estimate can be at each position. It keeps a square
root of the covariance, because rounding can make the covariance itself negative.
"""

import numpy as np

from planrunner.measure.search.adaptive.grid import Grid
from planrunner.results.levels import Floats

_NEGLIGIBLE = 3e-5  # of the greatest variance
_ROUNDING = 1e-13  # of it too: no reading counts as more exact than this


class Surface:
    def __init__(self, grid: Grid, along_azimuth: Floats, along_height: Floats) -> None:
        self._grid = grid
        self._along_azimuth, self._along_height = along_azimuth, along_height
        sizes = np.outer((along_azimuth**2).sum(axis=0), (along_height**2).sum(axis=0))
        kept = sizes >= _NEGLIGIBLE * sizes.max()
        self._pairs = np.nonzero(kept)
        self._weights = np.zeros(kept.sum())
        self._root = np.eye(kept.sum())
        self.variance: Floats = along_azimuth**2 @ kept @ along_height.T**2
        self.mean: Floats = np.zeros_like(self.variance)

    def learn(self, azimuths: Floats, heights: Floats, powers: Floats, errors: Floats) -> Floats:
        """Take in readings whose errors have a given covariance.

        Returns how far each was from what was expected, in standard deviations.
        """
        terms = self._terms(azimuths, heights)
        seen = terms @ self._root
        expected = seen @ seen.T
        errors = errors + _ROUNDING * expected.max() * np.eye(len(powers))
        spread = np.linalg.cholesky(expected + errors)
        whiten = np.linalg.inv(spread)
        gains, surprises = whiten @ seen @ self._root.T, whiten @ (powers - terms @ self._weights)
        self._weights += surprises @ gains
        # Andrews's update of the square root.
        self._root -= gains.T @ np.linalg.solve(spread + np.linalg.cholesky(errors), seen)
        self.mean = self._on_grid(self._weights[None])[0]
        explained = self._on_grid(gains)
        self.variance = self.variance - np.einsum("kij,kij->ij", explained, explained)
        return np.asarray(surprises)

    def covariance_with(self, turn: int, climb: int) -> Floats:
        """Between one point of the grid and each."""
        first, second = self._pairs
        terms = self._along_azimuth[turn, first] * self._along_height[climb, second]
        return np.asarray(self._on_grid((self._root @ (terms @ self._root))[None])[0])

    def _terms(self, azimuths: Floats, heights: Floats) -> Floats:
        first, second = self._pairs
        turns = _between(self._grid.azimuths, self._along_azimuth, azimuths)
        climbs = _between(self._grid.heights, self._along_height, heights)
        return np.asarray(turns[:, first] * climbs[:, second])

    def _on_grid(self, weights: Floats) -> Floats:
        """The surface of each row of weights."""
        table = np.zeros((len(weights), self._along_azimuth.shape[1], self._along_height.shape[1]))
        table[:, self._pairs[0], self._pairs[1]] = weights
        return np.asarray(self._along_azimuth @ table @ self._along_height.T)


def _between(axis: Floats, shapes: Floats, positions: Floats) -> Floats:
    places = np.interp(positions, axis, np.arange(len(axis)))
    below = places.astype(int)
    above, part = np.minimum(below + 1, len(axis) - 1), (places - below)[:, None]
    return np.asarray(shapes[below] * (1 - part) + shapes[above] * part)
