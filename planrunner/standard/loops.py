"""Loop antennas, from 9 kHz to 30 MHz (7.2.4, 7.5.2, 7.6)."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Literal

from planrunner_hal.terms import Span

Axis = Literal["x", "y", "z"]

UNDER_30MHZ = Span(9e3, 30e6)
AXES: tuple[Axis, ...] = ("x", "y", "z")
BASE_HEIGHT = 1.0  # of a loop's lowest point (7.2.4)
STANDARD_DIAMETER = 2.0  # of a loop antenna system (7.6.1)
WALL_CLEARANCE = 0.5  # 7.6.2


def widest_turn(angles: Iterable[float]) -> float:
    """The widest gap between a loop's angles. Half a turn brings it back to the same plane."""
    planes = sorted(angle % 180 for angle in angles)
    return max(high - low for low, high in pairwise([*planes, planes[0] + 180]))


def turning_loss(angles: Iterable[float]) -> float:
    """How far under the strongest the best of some angles can read, in dB."""
    return -20 * math.log10(max(math.cos(math.radians(widest_turn(angles) / 2)), 0.01))


def eut_clearance(diameter: float) -> float:
    """The least distance from the EUT to the loops of a system (7.6.3)."""
    return max(0.2, 0.1 * diameter)


def sum_of_axes(levels: Iterable[float]) -> float:
    """√(x² + y² + z²), for levels in dB (equation 6a)."""
    total = sum(10 ** (level / 10) for level in levels)
    return 10 * math.log10(total) if total else -math.inf
