"""The geometry of the common emission and immunity set-up (7.2.9.3).

The EUT's width is that of its front, which faces the antenna at 0°.
"""

import math
from dataclasses import dataclass

SEPARATION = 3.0  # from the antenna to the EUT's nearest face
FRONT_PLANE = 0.75  # how far the second calibrated plane is in front of the turntable's centre
ONE_PLANE_DIFFERENCE = 0.6  # a fifth of the separation


@dataclass(frozen=True)
class Face:
    """One side of the EUT, when it is turned to the antenna."""

    azimuth: float
    width: float
    distance: float  # from the antenna


def centre_distance(width: float, depth: float) -> float:
    """From the antenna to the EUT's centre: 3 m plus half the greatest width (7.2.9.3.2)."""
    return SEPARATION + max(width, depth) / 2


def faces(width: float, depth: float) -> tuple[Face, ...]:
    """The four faces that are exposed in turn (7.2.9.3.4)."""
    centre = centre_distance(width, depth)
    front, side = (width, centre - depth / 2), (depth, centre - width / 2)
    return Face(0.0, *front), Face(90.0, *side), Face(180.0, *front), Face(270.0, *side)


def one_plane_suffices(width: float, depth: float) -> bool:
    """Whether the field need only be calibrated at the widest face (7.2.9.3.3)."""
    return round(abs(width - depth), 6) <= ONE_PLANE_DIFFERENCE


def forward_power(
    distance: float, centre: float, centre_power: float, front_power: float
) -> float | None:
    """The power in dBm for a face: linear in dB against log distance between the two planes.

    None for a face outside them, as 7.2.9.3.3 allows no extrapolation.
    """
    front = centre - FRONT_PLANE
    if not round(front, 6) <= round(distance, 6) <= round(centre, 6):
        return None
    along = math.log(distance / front) / math.log(centre / front)
    return front_power + along * (centre_power - front_power)
