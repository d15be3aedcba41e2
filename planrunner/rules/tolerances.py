"""Lengths with their tolerances."""

from planrunner_hal.terms import Span


def around(nominal: float, tolerance: float) -> Span:
    return Span(nominal - tolerance, nominal + tolerance)


def outside(length: float, allowed: Span) -> bool:
    """Whether a length is out of bounds by more than rounding: 81 cm is within 0.8 ± 0.01 m."""
    return abs(allowed.clamp(length) - length) > 1e-6
