"""How the detectors' readings of one signal compare (B.6, 7.3.6.4)."""

import numpy as np

from planrunner_hal.terms import Detector

AVERAGES = {Detector.AVERAGE, Detector.CISPR_AVERAGE}
WINDOW = 0.1  # seconds: the FCC averages over the worst stretch of this length (47 CFR 15.35(c))
# dB by which the CISPR average can be over that: the meter's ripple on one impulse a window.
METER_RIPPLE = 0.5

# The detectors that never read lower than each one, nearest first.
NEVER_LOWER = {
    Detector.PEAK: (),
    Detector.QUASI_PEAK: (Detector.PEAK,),
    Detector.RMS: (Detector.PEAK,),
    Detector.CISPR_AVERAGE: (Detector.QUASI_PEAK, Detector.PEAK),
    Detector.AVERAGE: (Detector.CISPR_AVERAGE, Detector.RMS, Detector.QUASI_PEAK, Detector.PEAK),
}

# By bandwidth: the dB by which impulses read lower in quasi-peak than in peak, at some rates.
# It is the pulse response of CISPR 16-1-1, in part from memory, so no level may depend on it.
_CREST = {
    9e3: {1000: 2.1, 100: 6.6, 20: 13.1, 10: 16.6, 2: 27.1, 1: 29.1},
    120e3: {1000: 4.0, 100: 12.0, 20: 21.0, 10: 26.0, 2: 38.0, 1: 40.5},
}


def impulse_rate(crest: float, bandwidth: float) -> float | None:
    """Of impulses whose peak is so many dB over their quasi-peak; 1 kHz at most."""
    if not (table := _CREST.get(bandwidth)):
        return None
    return float(np.exp(np.interp(crest, list(table.values()), np.log(list(table)))))
