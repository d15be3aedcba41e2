"""The noise floor of a trace, and the level that noise doesn't reach."""

import numpy as np

from planrunner.measure.analysis.traces import spread
from planrunner.results.levels import Floats

# Noise that reaches the threshold once doesn't come this close to it in three sweeps running.
STEADY_ADVANTAGE = 3.5
# The weakest steady signal that stands out, with the noise that rides on it, lies this far under
# the threshold. That is about the top of the noise on a max-hold trace: the noise floor.
FLOOR_UNDER_THRESHOLD = 4.0


def noise_threshold(held: Floats) -> Floats:
    """The level that the noise of a max-hold trace all but never reaches.

    The peak power of noise has a Gumbel distribution, so its tail follows from the 20th and 80th
    percentiles. Both are taken block by block, as the floor slopes and signals are local.
    """
    blocks = np.array_split(held, max(min(24, len(held) // 100), 1))
    size = min(map(len, blocks))
    low, high = np.percentile([block[:size] for block in blocks], (20, 80), axis=1)
    scatter = 10 ** (np.median(high - low) / 10) - 1
    headroom = np.clip(10 * np.log10(1 + 9.5 * scatter), 3.0, 10.0)
    # A wide signal can fill a block, but the floor doesn't jump from one block to the next.
    low = np.minimum(low, -spread(-low, 2) + 3)
    centres = (np.arange(len(blocks)) + 0.5) * len(held) / len(blocks)
    return np.asarray(np.interp(np.arange(len(held)), centres, low) + headroom)
