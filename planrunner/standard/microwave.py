"""Geometry and conversions from 1 GHz to 18 GHz, and in a fully anechoic room (7.2.9.2, 7.3)."""

import math

from planrunner.standard.tables import interpolate
from planrunner_hal.terms import Span

MICROWAVE = Span(1e9, 18e9)

# Table 2: the least coverage w in metres, against frequency in GHz.
_TABLE_2 = {1: 1.15, 2: 0.63, 4: 0.63, 6: 0.48, 8: 0.44, 14: 0.44, 16: 0.09, 18: 0.09}


def coverage(distance: float, beamwidth: float) -> float:
    """The width w that an antenna's 3 dB beam covers at the EUT (equation 5c)."""
    return 2 * distance * math.tan(math.radians(beamwidth) / 2)


def least_coverage(frequency: float) -> float:
    """The w that table 2 asks for, interpolated linearly."""
    return interpolate(_TABLE_2, frequency / 1e9)


def checkpoints(span: Span) -> list[float]:
    """The frequencies at which to compare coverage: a span's ends, and table 2's within it."""
    rows = (1e9, *(gigahertz * 1e9 for gigahertz in range(2, 19, 2)))
    return sorted({span.start, span.stop, *(row for row in rows if row in span)})


def field_over_erp(distance: float) -> float:
    """The field in dBµV/m less the ERP in dBpW, in free space (equations 5a and 5b)."""
    return 7.4 + 20 * math.log10(3 / distance)


def phase_centre_correction(
    distance: float, centre_to_tip: float, reference_to_tip: float
) -> float:
    """C of equation 4a, in dB: the antenna's active element is not at its reference point."""
    return 20 * math.log10((distance + centre_to_tip - reference_to_tip) / distance)
