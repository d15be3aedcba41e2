"""The constants of a CISPR 16-1-1 receiver, and the scan rates of table B.1.

The mock keeps its own, so that a wrong figure in the procedure can't agree with itself.
"""

import math
from dataclasses import dataclass

from planrunner_hal.terms import Span


@dataclass(frozen=True, eq=False)
class Band:
    span: Span
    bandwidth: float
    diode_time: float  # S·C of the quasi-peak rectifier, which sets its charge time
    discharge_time: float
    meter_time: float
    peak_scan: float  # seconds per hertz
    quasi_peak_scan: float


# The divisors make a carrier charge the rectifier to 63 % in 45 ms, 1 ms and 1 ms.
BANDS = (
    Band(Span(0.0, 150e3), 200.0, 45e-3 / 2.94, 0.500, 0.160, 0.1 / 1e3, 20 / 1e3),
    Band(Span(150e3, 30e6), 9e3, 1e-3 / 3.95, 0.160, 0.160, 0.1 / 1e6, 200 / 1e6),
    Band(Span(30e6, 1e9), 120e3, 1e-3 / 4.07, 0.550, 0.100, 1e-3 / 1e6, 20 / 1e6),
    Band(Span(1e9, math.inf), 1e6, 1e-3 / 4.07, 0.550, 0.100, 0.0, 0.0),
)


def band_at(frequency: float) -> Band:
    """150 kHz is in band B; 30 MHz and 1 GHz are in band C/D."""
    return BANDS[(frequency >= 150e3) + (frequency >= 30e6) + (frequency > 1e9)]
