"""How the detectors' readings of one signal compare (B.6, 7.3.6.4)."""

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
