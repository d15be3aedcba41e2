"""Choosing between equals, such as 0° and 360°, in the same way on every processor."""

from planrunner.results.levels import Floats

_ROUNDING = 1e-6  # of a score: far more than the error that builds up in an estimate


def first_highest(scores: Floats) -> int:
    """The flat index of the first score that only rounding could tell from the highest."""
    highest = scores.max()
    return int((scores >= highest * (1 - _ROUNDING if highest > 0 else 1 + _ROUNDING)).argmax())
