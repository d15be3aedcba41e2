"""A fine table from few field points.

Sources within a radius r make no azimuthal harmonic much above k·r, and the field is smooth
along the mast. So Fourier and Chebyshev interpolation of the complex field lose nothing.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from benchmarks.full_wave.dipoles import wavenumber
from benchmarks.full_wave.fields import POLARISATIONS, Field

# Two equal waves whose phases part by this many radians in a step lose 0.05 dB between points.
PHASE_STEP = 0.42
COARSEST_HEIGHT_STEP = 0.02
FLOOR = 1e-6


@dataclass(frozen=True)
class Cylinder:
    """Where the antenna goes, as the EUT sees it."""

    distance: float
    low: float
    high: float

    def heights(self, nodes):
        return (self.high + self.low) / 2 + (self.high - self.low) / 2 * nodes


def sample(dipoles, cylinder):
    """The few complex values that fix the field, and the shape of a table fine enough for it."""
    k, span = wavenumber(dipoles.frequency), cylinder.high - cylinder.low
    x, y, z = dipoles.positions.T
    radius = np.hypot(x, y)
    # Radians of phase per metre of mast: [near or far side, height, source].
    rise = cylinder.heights(np.linspace(-1, 1, 13))[:, None] - z
    rates = k * rise / np.hypot(rise, cylinder.distance + np.array([[-radius], [radius]]))

    around = 2 * _order(k * radius.max()) + 1
    nodes = chebyshev.chebpts1(_order(np.abs(rates).max() * span / 2) + 1)
    values = dipoles.field(
        cylinder.distance, np.arange(around) * 360 / around, cylinder.heights(nodes)
    )
    rows = 360 * math.ceil(math.radians(2 * k * radius.max()) / PHASE_STEP)
    step = min(COARSEST_HEIGHT_STEP, PHASE_STEP / np.ptp(rates, axis=(0, 2)).max())
    return values.astype(np.complex64), (rows, math.ceil(span / step) + 1)


def tabulate(frequency, cylinder, values, shape):
    """The Field of what `sample` gave."""
    rows, columns = shape
    _, around, up = values.shape
    nodes = np.linspace(-1, 1, columns)
    fit = np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts1(up), up - 1))
    masts = values @ (chebyshev.chebvander(nodes, up - 1) @ fit).T
    harmonics = np.zeros((2, rows, columns), complex)
    harmonics[:, np.fft.ifftshift(np.arange(around) - around // 2)] = np.fft.fft(masts, axis=1)
    strength = np.abs(np.fft.ifft(harmonics, axis=1))
    levels = 20 * np.log10(np.maximum(strength / strength.max(), FLOOR))
    return Field(
        frequency,
        np.arange(rows) * 360 / rows,
        cylinder.heights(nodes),
        dict(zip(POLARISATIONS, levels, strict=True)),
    )


def _order(phase):
    """The order past which Bessel functions of this argument are negligible."""
    return math.ceil(phase + 3 * phase ** (1 / 3)) + 7
