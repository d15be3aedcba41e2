"""The noise floor of a trace, and the level that noise doesn't reach."""

import numpy as np

from planrunner.measure.analysis.traces import spread
from planrunner.results.levels import Floats

# Noise that reaches the threshold once doesn't come this close to it in three sweeps running.
STEADY_ADVANTAGE = 3.5
# The weakest steady signal that stands out, with the noise that rides on it, lies this far under
# the threshold. That is about the top of the noise on a max-hold trace: the noise floor.
FLOOR_UNDER_THRESHOLD = 4.0


_LINE = 8  # points on each side of a line, within which its skirts end
_PEAKS = 3.0  # dB by which the peaks of noise-like emissions stand over their neighbours
_BLOCK = 100  # points: enough to give a percentile to about 0.2 dB
_SLOPES = 24  # parts of a trace; a floor can bend within one, but anything narrower is a signal
_WIDEST_SIGNAL = 5  # of those parts; what is high for longer than this is the floor of a band
_BEND = 3.0  # dB by which a floor can rise and fall again within that width
_TAIL = 9.5  # from the 20th percentile to a chance of 1e-7, in distances to the 80th
_HEADROOM = (3.0, 10.0)  # dB: for the longest max hold, and for a single value of noise


def noise_threshold(held: Floats) -> Floats:
    """The level that the noise of a max-hold trace all but never reaches.

    The peak power of noise has a Gumbel distribution, so its tail follows from the 20th and 80th
    percentiles. Both are taken block by block, as a floor slopes, and steps where bands change.
    """
    blocks = np.array_split(held, max(len(held) // _BLOCK, 1))
    size = min(map(len, blocks))
    low, high = np.percentile([block[:size] for block in blocks], (20, 80), axis=1)
    scatter = 10 ** (np.median(high - low) / 10) - 1
    headroom = np.clip(10 * np.log10(1 + _TAIL * scatter), *_HEADROOM)
    part = len(blocks) // _SLOPES
    narrow, wide = part // 2, max(part, 1) * _WIDEST_SIGNAL // 2
    floor = np.minimum(_without_bumps(low, narrow), _without_bumps(low, wide) + _BEND)
    # A step lies somewhere within a block, so each takes the highest floor beside it.
    return np.repeat(spread(floor, 1) + headroom, list(map(len, blocks)))


def surroundings(held: Floats, threshold: Floats) -> Floats:
    """The threshold for a line: higher where a broadband emission is the floor under it."""
    under_lines = _without_bumps(spread(held, 2), _LINE)
    return np.maximum(threshold, np.where(under_lines > threshold, under_lines + _PEAKS, threshold))


def _without_bumps(levels: Floats, reach: int) -> Floats:
    """Slopes and steps stay. What is high for no more than twice `reach` points goes."""
    return spread(-spread(-levels, reach), reach)
