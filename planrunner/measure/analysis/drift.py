"""How long to watch a level that drifts (6.4.1).

The standard asks for more than 15 s only if the level moves 2 dB in that time. A slower drift can
still carry an emission over the limit, so any that stands out of the noise is followed.
"""

from collections.abc import Callable

import numpy as np

from planrunner.results.levels import Floats
from planrunner.standard.timing import WATCH

_NOTICEABLE = 0.15  # dB
_CREEPING = 0.002  # dB/s: a warm-up of five minutes that is this slow has 0.6 dB left to go
_SETTLED_AFTER = 60.0  # seconds without a noticeable change


def follow(read: Callable[[], float], spacing: float, longest: float) -> Floats:
    """Watch a level that is known to drift, until it has crested or settled."""
    levels = [read() for _ in range(8)]  # enough to tell their scatter
    while len(levels) * spacing < longest and keep_watching(np.array(levels), spacing, True):
        levels.append(read())
    return np.array(levels)


def keep_watching(levels: Floats, spacing: float, known_to_drift: bool) -> bool:
    """Whether readings taken `spacing` seconds apart may still be short of their maximum."""
    if len(levels) < 5:
        return known_to_drift
    if is_rising(levels, spacing):
        return True
    smooth, noticeable = _smoothed(levels)
    if np.ptp(smooth) < noticeable and not known_to_drift:
        return False
    recent = smooth[-max(int(_SETTLED_AFTER / spacing), 2) :]
    settled = len(levels) * spacing >= _SETTLED_AFTER and np.ptp(recent) < noticeable
    return not (has_crested(levels) or settled)


def has_trend(levels: Floats) -> bool:
    """Whether the means of successive fifths of the readings differ."""
    return bool(np.ptp([part.mean() for part in np.array_split(levels, 5)]) > 2 * _NOTICEABLE)


def has_crested(levels: Floats) -> bool:
    """Whether the level rose to about its highest, and fell again. It may have begun there too."""
    smooth, noticeable = _smoothed(levels)
    before, after = np.minimum.accumulate(smooth), np.minimum.accumulate(smooth[::-1])[::-1]
    crests = smooth - np.maximum(before, after) >= noticeable
    return bool((smooth[crests] >= smooth.max() - noticeable / 2).any())


def is_rising(levels: Floats, spacing: float) -> bool:
    """Whether the latest readings climb, beyond their scatter, to the highest level yet."""
    count = max(int(np.clip(len(levels) * spacing, WATCH, _SETTLED_AFTER) / spacing), 5)
    recent = levels[-count:]
    if len(recent) < 5:
        return False
    times = (np.arange(len(recent)) - (len(recent) - 1) / 2) * spacing
    slope = float(times @ recent / (times @ times))
    uncertainty = scatter_of(levels) / np.sqrt(times @ times)
    at_the_top = recent.mean() + slope * times[-1] >= levels.max() - 3 * scatter_of(levels) - 0.05
    return bool(slope > max(_CREEPING, 4 * uncertainty) and at_the_top)


def _smoothed(levels: Floats) -> tuple[Floats, float]:
    """The readings with less noise, and the least change in them that is not noise."""
    return np.convolve(levels, np.ones(3) / 3, "valid"), max(_NOTICEABLE, 4 * scatter_of(levels))


def scatter_of(levels: Floats) -> float:
    """Second differences are blind to a slow drift, so they measure the readings' own noise."""
    return float(np.diff(levels, 2).std() / np.sqrt(6))
