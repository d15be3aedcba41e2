"""What each detector reads from noise, alone and with a signal."""

import math
from functools import cache

from planrunner_hal.mock.bands import Band
from planrunner_hal.mock.envelope import NOISE_LIKE
from planrunner_hal.mock.maths import FLOATS, Maths, Values
from planrunner_hal.terms import Detector

_RAYLEIGH_MEAN = math.sqrt(math.pi) / 2

# How much of the noise's reading lies in phase with a signal: 1 would add amplitudes, 0 powers.
_IN_PHASE = {Detector.PEAK: 0.8, Detector.QUASI_PEAK: 0.5}


def noise_reading(
    detector: Detector, band: Band, bandwidth: float, dwell: float, chance: Values, xp: Maths
) -> Values:
    """The squared reading of noise of unit power. `chance` is uniform between 0 and 1."""
    looks = max(bandwidth * dwell, 1.0)  # independent values of the envelope
    peak = -xp.log(-xp.expm1(xp.log(chance) / looks))  # the highest of them
    if detector is Detector.PEAK:
        return peak
    one_look = -xp.log(1 - chance)
    if detector is Detector.RMS:
        return xp.minimum(1 + (one_look - 1) / math.sqrt(looks), peak)
    mean = _RAYLEIGH_MEAN
    if detector is not Detector.AVERAGE:
        mean = _settled(detector, band)
        looks = min(looks, 1 + bandwidth * 4 * band.meter_time)  # the meter forgets the rest
    scatter = (xp.sqrt(one_look) / _RAYLEIGH_MEAN - 1) / math.sqrt(looks)
    return xp.minimum((mean * (1 + scatter)) ** 2, peak)


@cache
def _settled(detector: Detector, band: Band) -> float:
    reading = NOISE_LIKE.metered(detector, band, 0.0, 10.0, FLOATS)
    return float(reading / math.sqrt(NOISE_LIKE.mean_power))


def superpose(detector: Detector, eut: Values, ambient: Values, noise: Values, xp: Maths) -> Values:
    """One squared reading from three. It obeys equations A.6 and A.9."""
    if detector not in _IN_PHASE:
        return eut + ambient + noise
    signal = xp.sqrt(eut) + xp.sqrt(ambient)
    return signal * (signal + 2 * _IN_PHASE[detector] * xp.sqrt(noise)) + noise
