"""Whether readings that were taken at one position agree (8.3.1)."""

from planrunner.measure.analysis.traces import Flags, amplitude, decibels, spread
from planrunner.results.levels import Floats
from planrunner.standard.timing import INTERMITTENT


def unsteady(high: Floats, low: Floats, threshold: Floats) -> Flags:
    """Where max hold and min hold differ by more than 2 dB, beyond what noise can do."""
    quietest = decibels(amplitude(high) - amplitude(threshold))
    # Comparing neighbourhoods keeps a small wobble in frequency from counting, on a steep skirt.
    return quietest - spread(low, 1) > INTERMITTENT


def differ(high: float, low: float, noise: float) -> bool:
    """Whether two peak readings differ by more than 2 dB, beyond what noise can do."""
    return bool(decibels(amplitude(high) - amplitude(noise) / 2) - low > INTERMITTENT)
