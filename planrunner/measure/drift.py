"""How long to watch a level that drifts (6.4.1).

The standard asks for more than 15 s only if the level moves 2 dB in that time. A slower drift can
still carry an emission over the limit, so any that stands out of the noise is followed.
"""

import numpy as np

from planrunner.results.levels import Floats

_NOTICEABLE = 0.15  # dB
_SETTLED_AFTER = 60.0  # seconds without a noticeable change


def keep_watching(levels: Floats, spacing: float, known_to_drift: bool) -> bool:
    """Whether readings taken `spacing` seconds apart may still be short of their maximum."""
    if len(levels) < 5:
        return known_to_drift
    # Second differences are blind to a slow drift, so they measure the readings' own scatter.
    scatter = float(np.median(np.abs(np.diff(levels, 2)))) / 1.65
    noticeable = max(_NOTICEABLE, 4 * scatter)
    smooth = np.convolve(levels, np.ones(3) / 3, "valid")
    if np.ptp(smooth) < noticeable and not known_to_drift:
        return False
    top = int(smooth.argmax())
    crested = smooth[top] - max(smooth[: top + 1].min(), smooth[top:].min()) >= noticeable
    recent = smooth[-max(int(_SETTLED_AFTER / spacing), 2) :]
    settled = len(levels) * spacing >= _SETTLED_AFTER and np.ptp(recent) < noticeable
    return not (crested or settled)
