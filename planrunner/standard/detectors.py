"""How the detectors' readings of one signal compare (B.6, 7.3.6.4)."""

from planrunner_hal.terms import Detector

AVERAGES = {Detector.AVERAGE, Detector.CISPR_AVERAGE}  # a limit on the average is met with either

# The detectors that never read lower than each one, nearest first.
NEVER_LOWER = {
    Detector.PEAK: (),
    Detector.QUASI_PEAK: (Detector.PEAK,),
    Detector.RMS: (Detector.PEAK,),
    Detector.CISPR_AVERAGE: (Detector.QUASI_PEAK, Detector.PEAK),
    Detector.AVERAGE: (Detector.CISPR_AVERAGE, Detector.RMS, Detector.QUASI_PEAK, Detector.PEAK),
}
