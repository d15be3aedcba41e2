"""Reading between the rows of the standard's tables."""

from bisect import bisect_left
from collections.abc import Mapping


def interpolate(table: Mapping[int, float], at: float) -> float:
    """The value on the straight line through the two nearest rows. The rows ascend."""
    rows = list(table)
    index = min(max(bisect_left(rows, at), 1), len(rows) - 1)
    low, high = rows[index - 1], rows[index]
    return table[low] + (at - low) / (high - low) * (table[high] - table[low])
