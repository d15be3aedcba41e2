"""What the readings of one turn say about the pattern between them."""

import math

import numpy as np

from planrunner.measure.analysis.traces import vertex
from planrunner.results.levels import Floats
from planrunner.standard.lobes import step_loss

_FINE_STEP = 20.0  # degrees: the step of 7.3.6.3, and a third for slow replies
_DEVIATIONS = 3.0


def unresolved(powers: Floats, variances: Floats) -> float:
    """How much of a turn's pattern is finer than its steps, as a standard deviation.

    Fourth differences are blind to a smooth pattern. Noise adds to them, and is taken off.
    """
    if len(powers) < 5:
        return 0.0
    return float(np.sqrt(max(np.mean(np.diff(powers, 4) ** 2) / 70 - variances.mean(), 0.0)))


def turn_top(levels: Floats, step: float, lobe: float) -> float:
    """The most that a turn can reach between its readings, in dB.

    Fine steps show how smooth the pattern is. With coarse ones, only the narrowest lobe tells.
    """
    worst = float(levels.max() + step_loss(step, np.asarray(lobe)))
    if step > _FINE_STEP:
        return worst
    closed = np.pad(levels, 1, mode="wrap")
    top = vertex(np.arange(float(len(closed))), closed, int(levels.argmax()) + 1)[1]
    # The more lobes there are between two readings, the further out the luckiest of them lies.
    between = (_DEVIATIONS + step / lobe) * unresolved(10 ** (levels / 10), np.zeros(1))
    return min(worst, 10 * math.log10(10 ** (top / 10) + between))
