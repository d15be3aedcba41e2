"""Measurement uncertainty (annex C), and the decision rule of CISPR 16-4-2."""

import math
from collections.abc import Iterable

COVERAGE_FACTOR = 2.0
_DIVISORS = {"rectangular": math.sqrt(3), "u-shaped": math.sqrt(2), "triangular": math.sqrt(6)}


def standard_uncertainty(value: float, distribution: str, k: float = COVERAGE_FACTOR) -> float:
    """One term's standard deviation; `k` is the coverage factor of a normal term."""
    return value / (k if distribution == "normal" else _DIVISORS[distribution])


def combined(standard_uncertainties: Iterable[float]) -> float:
    return math.hypot(*standard_uncertainties)


def penalty(u_lab: float, u_cispr: float) -> float:
    """What a lab adds to each level before it compares it with the limit."""
    return max(u_lab - u_cispr, 0.0)
