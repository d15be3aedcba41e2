"""One carrier's level over turntable azimuth and antenna height."""

from dataclasses import dataclass

import numpy as np

POLARISATIONS = ("horizontal", "vertical")


@dataclass(frozen=True, eq=False)
class Field:
    """`levels[polarisation][azimuth, height]`, in dB against the highest point of both.

    Azimuths are in degrees, evenly spaced from 0 and short of 360. Heights are evenly spaced.
    """

    frequency: float
    azimuths: np.ndarray
    heights: np.ndarray
    levels: dict

    def at(self, azimuth, height, polarisation):
        """Bilinear in dB, for numbers or arrays. Azimuth wraps; height stops at the table's end."""
        table = self.levels[polarisation]
        rows, columns = table.shape
        row, across = np.divmod(np.multiply(azimuth, rows / 360), 1)
        column, up = np.divmod(np.interp(height, self.heights[[0, -1]], (0, columns - 1)), 1)
        row, low = row.astype(int), column.astype(int)
        high = np.minimum(low + 1, columns - 1)
        here, there = (
            table[index, low] * (1 - up) + table[index, high] * up
            for index in (row % rows, (row + 1) % rows)
        )
        return here * (1 - across) + there * across
