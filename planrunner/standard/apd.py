"""The amplitude probability distribution of an envelope (7.3.6.5, annex E)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # the rules read this module, and start without numpy
    import numpy as np
    from numpy.typing import NDArray

DISTANCE = 3.0  # at which its limits hold (7.3.2)
NEAR_LIMIT = 6.0  # dB, within which the frequency step is halved
HEADROOM = 5.0  # dB from the peak up to the reference level
# A probability that rests on n samples over the level is uncertain by 1/√n of itself.
LEAST_EVENTS, WANTED_EVENTS = 10, 100


@dataclass(frozen=True)
class Distribution:
    levels: NDArray[np.float64]  # ascending
    counts: NDArray[np.int64]  # of the samples at each
    independent: int  # how many of the samples are

    @property
    def lowest_probability(self) -> float:
        """The least that the samples can support."""
        return min(LEAST_EVENTS / self.independent, 1.0)

    def level_at(self, probability: float) -> float:
        """The lowest level that no more than this share of the samples exceeds (method 1)."""
        total = self.counts.sum()
        return float(self.levels[(total - self.counts.cumsum()) / total <= probability][0])

    def probability_over(self, level: float) -> float:
        """The share of the samples over a level (method 2)."""
        return float(self.counts[self.levels > level].sum() / self.counts.sum())


def independent_samples(count: int, seconds: float, bandwidth: float) -> int:
    """A filter's output takes about 1/bandwidth to change, so closer samples repeat each other."""
    return max(min(count, math.floor(seconds * bandwidth)), 1)
