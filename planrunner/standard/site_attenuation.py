"""Normalised site attenuation (NSA) of an ideal site. The method is that of CISPR 16-1-4."""

import math

import numpy as np

from planrunner.standard.far_field import wavelength
from planrunner.standard.ground_plane import power_gain
from planrunner_hal.terms import Polarisation, Span

TOLERANCE = 4.0  # dB either way
_AT_ONE_METRE = 20 * math.log10(5 * 50 / (2 * math.pi))  # in free space, at 1 MHz and 50 Ω
_FINE = 0.002  # metres between the heights at which theory is worked out

POSITIONS = ("centre", "front", "back", "left", "right")
# Of the transmitting antenna over a ground plane. One position needs only the first.
SOURCE_HEIGHTS = {Polarisation.HORIZONTAL: (1.0, 2.0), Polarisation.VERTICAL: (1.0, 1.5)}
_DISCRETE = (
    *(30, 35, 40, 45, 50, 60, 70, 80, 90, 100, 120, 140, 160, 180, 200, 250),
    *range(300, 1001, 100),
)
_SWEPT = (*range(30, 100), *range(100, 500, 5), *range(500, 1001, 10))
FREQUENCIES = {
    "discrete": tuple(each * 1e6 for each in _DISCRETE),
    "swept": tuple(each * 1e6 for each in _SWEPT),
}


def widest_step(frequency: float) -> float:
    """Upward from a frequency, in a swept measurement."""
    return 1e6 if frequency < 100e6 else 5e6 if frequency < 500e6 else 10e6


def over_ground(
    frequency: float, distance: float, polarisation: Polarisation, source: float, scan: Span
) -> float:
    """At the best height of the scan."""
    heights = np.linspace(scan.start, scan.stop, round(scan.width / _FINE) + 1)
    gain = power_gain(frequency, source, heights, distance, polarisation).max()
    return _AT_ONE_METRE - 20 * math.log10(frequency / 1e6) - 10 * math.log10(gain)


def in_free_space(frequency: float, distance: float) -> float:
    """With the near field of a short dipole."""
    near = (wavelength(frequency) / (2 * math.pi * distance)) ** 2
    far = _AT_ONE_METRE + 20 * math.log10(distance / (frequency / 1e6))
    return far - 10 * math.log10(1 - near + near**2)
