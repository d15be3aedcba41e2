"""Bounds on a receiver's IF filter, whose shape is not known.

Offsets from the centre are in bandwidths, and losses in dB. Every filter is 6 dB down at 0.5.
"""

import numpy as np
from numpy.typing import ArrayLike

from planrunner.results.levels import Floats


def least_loss(offset: ArrayLike) -> Floats:
    """A flat top, and then the wide skirts of the tuned circuits in an analogue analyser."""
    return np.where(np.abs(offset) < 0.5, 0.0, _tuned_circuits(offset))


def most_loss(offset: ArrayLike) -> Floats:
    """The pointed top of those circuits, and then a digital filter's Gaussian skirts or worse."""
    return np.asarray(np.maximum(_tuned_circuits(offset), 24 * np.square(offset)))


def _tuned_circuits(offset: ArrayLike) -> Floats:
    """Four alike, each 1.5 dB down at the bandwidth's edge: the fewest that analysers use."""
    return np.asarray(40 * np.log10(1 + 4 * (np.sqrt(2) - 1) * np.square(offset)))
