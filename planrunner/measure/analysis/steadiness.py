"""Whether readings that were taken at one position agree (8.3.1)."""

import numpy as np

from planrunner.measure.analysis.drift import scatter_of
from planrunner.measure.analysis.intervals import AGREEMENT
from planrunner.measure.analysis.traces import Flags, amplitude, decibels, spread
from planrunner.results.levels import Floats
from planrunner.standard.timing import INTERMITTENT

_LEAST_DRIFT = 0.15  # dB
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


def is_constant(peaks: Floats) -> bool:
    """Whether peak readings vary no more than those of noise, which has a long tail upward."""
    middle = np.median(peaks)
    return bool(middle - AGREEMENT <= peaks.min() and peaks.max() <= middle + 2 * AGREEMENT)


def drifts(levels: Floats) -> bool:
    """Whether the means of successive fifths differ by more than their scatter explains."""
    means = [part.mean() for part in np.array_split(levels, 5)]
    return bool(np.ptp(means) > _LEAST_DRIFT + 5 * scatter_of(levels) / np.sqrt(len(levels) / 5))
