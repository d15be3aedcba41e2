"""The exact field of small electric dipoles, near terms included."""

import math
from dataclasses import dataclass

import numpy as np

LIGHT = 299_792_458.0
IMPEDANCE = 376.730313


def wavenumber(frequency):
    return 2 * math.pi * frequency / LIGHT


@dataclass(frozen=True, eq=False)
class Dipoles:
    """Coherent sources: `positions[n, 3]` in m and complex `moments[n, 3]` in A·m."""

    frequency: float
    positions: np.ndarray
    moments: np.ndarray

    def over_ground(self):
        """These and their images in a perfect conductor at z = 0."""
        return Dipoles(
            self.frequency,
            np.vstack([self.positions, self.positions * (1, 1, -1)]),
            np.vstack([self.moments, self.moments * (-1, -1, 1)]),
        )

    def field(self, distance, azimuths, heights):
        """E-phi and E-z in V/m, as complex `[2, azimuth, height]`. Time goes as exp(jωt)."""
        return np.stack([self._mast(distance, azimuth, heights) for azimuth in azimuths], axis=1)

    def _mast(self, distance, azimuth, heights):
        # Axes turned to the mast, so that E-phi is E-y.
        cos, sin = math.cos(math.radians(azimuth)), math.sin(math.radians(azimuth))
        turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
        (x, y, z), (px, py, pz) = turn @ self.positions.T, turn @ self.moments.T
        x, y, z = distance - x, -y, np.asarray(heights)[:, None] - z
        k = wavenumber(self.frequency)
        r = np.sqrt(x * x + y * y + z * z)
        wave = np.exp(-1j * k * r) / r
        near = (1j + 1 / (k * r)) / (k * r)
        along = wave * (1 - near)
        radial = wave * (3 * near - 1) * ((px * x + py * y + pz * z) / (r * r))
        parts = along @ py + radial @ y, along @ pz + (radial * z).sum(axis=1)
        return -1j * k * IMPEDANCE / (4 * math.pi) * np.array(parts)
