"""Distance at the place of installation: other distances, and the far field (7.5)."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean, linear_regression

from planrunner.standard.far_field import large_source_distance, wavelength
from planrunner_hal.terms import Span

Levels = Mapping[float, float]  # in dB, by distance

LEAST_DIRECTIONS = 3  # 7.5.1
LEAST_DISTANCE = 3.0  # 7.5.3.2
FOR_A_LINE = 3  # distances (7.5.2.2)
MOST_WEIGHT = 3.0  # of one level in a line; beyond it, the line is mostly that level's error
METAL_CLEARANCE = 2.0  # 7.5.3.1
ALWAYS_FAR = 30.0  # 7.5.4.2.1
CORRIDOR = 5.0  # dB (7.5.4.3)
# Over a shorter stretch even a level that doesn't fall at all would stay within the corridor.
KNEE_RATIO = 2.0
# An ambient is the same at every distance. A fall this steep leaves it little share in a level.
_OWN_SLOPE, _OWN_FALL = 15.0, 3.0  # dB for each decade, and in all


def exponent(distance: float, standard: float) -> float:
    """n of equation 7.

    At exactly 3 m and 10 m the standard gives none. At 3 m only 0.6 adjoins; at 10 m the choice
    is the one that gives the higher level.
    """
    if distance == 10:
        return 0.6 if distance < standard else 0.8
    return 1.0 if distance >= 30 else 0.8 if distance > 10 else 0.6


def to_standard_distance(distance: float, standard: float) -> float:
    """What equation 7 adds to a level, in dB."""
    return exponent(distance, standard) * 20 * math.log10(distance / standard)


def most_inward(distance: float, standard: float, *, magnetic: bool) -> float:
    """The most that a field can rise toward the EUT: as 1/d³ near a coil, and 1/d² over ground."""
    return (60 if magnetic else 40) * math.log10(distance / standard)


def line_weights(distances: Sequence[float], at: float) -> list[float]:
    """Each level's share in the least-squares line of dB against log distance (7.5.2.2)."""
    logs = [math.log10(each) for each in distances]
    mean = fmean(logs)
    spread = sum((each - mean) ** 2 for each in logs)
    return [1 / len(logs) + (each - mean) * (math.log10(at) - mean) / spread for each in logs]


def fall(levels: Levels) -> float:
    """How fast that line falls, in dB for each decade of distance."""
    return -linear_regression([math.log10(each) for each in levels], list(levels.values())).slope


def comes_from_the_eut(levels: Levels) -> bool:
    """Whether a level falls with the distance from the EUT as no ambient would."""
    if len(levels) < 2:
        return False
    return levels[min(levels)] - levels[max(levels)] >= _OWN_FALL and fall(levels) >= _OWN_SLOPE


def in_far_field(distance: float, size: float | None, span: Span) -> bool:
    """Equation 8 all over a span, for an EUT whose largest dimension may not be known."""
    if distance >= ALWAYS_FAR or size is None:
        return distance >= ALWAYS_FAR
    beyond_induction = distance > wavelength(span.start) / math.tau
    return beyond_induction and distance >= large_source_distance(size, span.stop)


def knee(levels: Levels) -> float | None:
    """From where the levels fall by 20 dB a decade within the corridor; None if not shown."""
    evened = {each: level + 20 * math.log10(each) for each, level in levels.items()}
    for start in sorted(levels):
        beyond = [level for distance, level in evened.items() if distance >= start]
        if max(beyond) - min(beyond) <= CORRIDOR:
            return start if start * KNEE_RATIO <= max(levels) else None
    return None


def least_fall(
    fitted: float, start: float, stop: float, frequency: float, *, magnetic: bool
) -> float:
    """The dB that a line of `fitted` dB a decade can be trusted to fall from `start` out to `stop`.

    Beyond λ/2π a coil's field falls as 1/d, however steeply it fell nearer in. Over the ground an
    electric field falls as 1/d² at most.
    """
    turn = Span(start, stop).clamp(wavelength(frequency) / math.tau)
    far = min(fitted, 20 if magnetic else 40)
    return fitted * math.log10(turn / start) + far * math.log10(stop / turn)
