"""An emission measured on top of an ambient (6.1, annex A)."""

import math

from planrunner_hal.terms import Detector

WANTED_CLEARANCE = 6.0  # how far ambients should lie under the limit (6.1)
NEGLIGIBLE = 20.0  # a total this far over the ambient needs no correction (A.5)
AVERAGE_ERROR = 1.5  # what equation A.9 may add to the error
UNMODULATED = 1.0  # peak and average agree within this for a bare carrier (A.4.3.1)


def superposition(ratio: float, detector: Detector) -> float:
    """i, the dB to take off a total that is `ratio` dB over the ambient; infinite if it isn't.

    Amplitudes add for a peak detector (A.6), and powers for an average one (A.9).
    """
    if ratio <= 0:
        return math.inf
    per_decade = 20 if detector in (Detector.PEAK, Detector.QUASI_PEAK) else 10
    return -per_decade * math.log10(1 - 10 ** (-ratio / per_decade))


def adjacent_frequency_level(
    neighbour_on_site: float, masked_shielded: float, neighbour_shielded: float
) -> float:
    """A masked emission's level, from a neighbour's and the two in a shielded room (A.4.2)."""
    return neighbour_on_site + masked_shielded - neighbour_shielded
