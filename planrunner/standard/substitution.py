"""Radiated power by substitution, and the field that it gives (7.4, 7.5.4)."""

import math

from planrunner.standard.tables import interpolate
from planrunner_hal.terms import Polarisation

LEAST_HEIGHT = 1.0  # of both antennas (7.4.1)
SHIFT = 0.1  # metres that the site check moves the transmitting antenna
SITE_TOLERANCE = 1.5  # dB either way
FLAT_FRONT = 4.0  # dB that a dipole gains before a large flat surface (equation 9b)
USUAL_CEILING = 0.0  # dBm; the standard sets none
DBM = 90.0  # in dBpW

# The correction c of equation 12, against frequency in MHz. It is 0 from 160 MHz up.
_C = {30: 11, 40: 10.2, 50: 9.3, 60: 8.5, 70: 7.6, 90: 5.9, 100: 5.1, 120: 3.4, 140: 1.7, 160: 0}


def height_for(base: float, top: float) -> float:
    """Where a transmitting antenna stands in for an EUT: at its centre, and 1 m up at least."""
    return max(LEAST_HEIGHT, round((base + top) / 2, 2))


def horizontal_correction(frequency: float) -> float:
    """c in dB, interpolated linearly."""
    return interpolate(_C, min(frequency / 1e6, max(_C)))


def free_space_field(distance: float) -> float:
    """The field in dBµV/m less the ERP in dBpW, from E = 7·√P/d (equation 10)."""
    return 20 * math.log10(7 / distance)


def ground_plane_field(distance: float, frequency: float, polarisation: Polarisation) -> float:
    """The same over a ground plane: equation 11 if vertical, and equation 12 if horizontal."""
    if polarisation is Polarisation.VERTICAL:
        return 22.9 - 20 * math.log10(distance)
    return 16.9 + (6 - horizontal_correction(frequency)) - 20 * math.log10(distance)
