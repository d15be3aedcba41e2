"""Whether readings that were taken at one position agree (8.3.1)."""

from planrunner.measure.analysis.traces import Flags, amplitude, decibels, spread
from planrunner.results.levels import Floats
from planrunner.standard.timing import INTERMITTENT

CARRIER_SCATTER = 0.03  # of an amplitude: a receiver repeats a reading to about 0.25 dB
NOISE_SCATTER = 0.3  # the highest peaks of two equal stretches of noise differ by up to 2 dB


def unsteady(high: Floats, low: Floats, threshold: Floats) -> Flags:
    """Where max hold and min hold differ by more than 2 dB, beyond what noise can do."""
    quietest = decibels(amplitude(high) - amplitude(threshold))
    # Comparing neighbourhoods keeps a small wobble in frequency from counting, on a steep skirt.
    return quietest - spread(low, 1) > INTERMITTENT


def differ(high: float, low: float, noise: float) -> bool:
    """Whether two peak readings differ by more than 2 dB, beyond what noise can do."""
    return bool(decibels(amplitude(high) - amplitude(noise) / 2) - low > INTERMITTENT)


def scatter(carrier: bool) -> float:
    """How much of an ambient's amplitude can't be told from a change in the ambient itself."""
    return CARRIER_SCATTER if carrier else NOISE_SCATTER
