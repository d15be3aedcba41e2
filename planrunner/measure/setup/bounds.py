"""The most that an emission can be at any position, from the turns that have read it."""

from collections.abc import Mapping

import numpy as np

from planrunner.measure.setup.model import Setup
from planrunner.standard.ground_plane import height_losses
from planrunner_hal.terms import Polarisation

# dB for what two rays leave out: a site's ripple, and sources that interfere. A tall rack that was
# prescanned at one height can need 3 dB more, which the margin and the search make up for.
ROUGHNESS = 1.5
TOLERANCE = 0.5  # dB: a position that can't be higher by more than this is not sought

_TRUSTED = 3.0  # dB under the highest turn; a lower one may lie in a null that two rays don't have
_OFF_CENTRE = 1 / 6  # of the distance: how much nearer or farther than the axis a source may be


def over_all_heights(
    setup: Setup, frequency: float, polarisation: Polarisation, tops: Mapping[float | None, float]
) -> float:
    """From the top of the turn at each height, the most that a height scan could add to."""
    highest = max(tops.values())
    if not (setup.heights and setup.heights.width):
        return highest
    if not setup.sources:
        return highest + ROUGHNESS
    losses = np.concatenate(
        [
            height_losses(
                frequency,
                np.array(list(tops), dtype=float),
                distance=setup.arrangement.distance * (1 + side * _OFF_CENTRE),
                polarisation=polarisation,
                scan=setup.heights,
                sources=setup.sources,
            )
            for side in (-1, 0, 1)
        ]
    )
    # A source at any one height can be no stronger than every turn allows.
    allowed = (losses + np.maximum(list(tops.values()), highest - _TRUSTED)).min(axis=1)
    return max(float(allowed.max()), highest) + ROUGHNESS
