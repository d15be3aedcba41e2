"""Axes: their ends, their ticks, and where a value falls between the ends."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

# Which grid lines of a log axis have room for a label, by how many decades it spans at most.
_NAMED_DIGITS = {1.3: range(1, 10), 2.4: (1, 2, 3, 5, 7), 4: (1, 2, 5), math.inf: (1,)}


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...]  # one with no label is only a grid line
    title: str = ""
    log: bool = False

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high

    def fraction(self, value: float) -> float:
        """From 0 at the low end to 1 at the high end. A value beyond an end is put on it."""
        if not self.low < value < self.high:
            return float(value > self.low)
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


def plain(value: float) -> str:
    return f"{value:z.10g}".replace("-", "−")


def linear_axis(values: Iterable[float], title: str = "", most_steps: int = 8) -> Axis:
    """An axis between round numbers that holds all the values."""
    low, high = _extent(values)
    if low == high:
        low, high = low - 1, high + 1
    step = _round_step((high - low) / most_steps)
    steps = range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)
    ticks = tuple((n * step, plain(n * step)) for n in steps)
    return Axis(ticks[0][0], ticks[-1][0], ticks, title)


def log_axis(
    values: Iterable[float], title: str = "", name: Callable[[float], str] = plain
) -> Axis:
    """An axis from the least positive value to the greatest."""
    low, high = _extent(value for value in values if value > 0)
    if low == high:
        low, high = low / 1.1, high * 1.1
    decades = math.log10(high / low)
    if decades < 0.7:
        ticks = [(at, name(at)) for at, _ in linear_axis((low, high)).ticks]
    else:
        named = next(digits for most, digits in _NAMED_DIGITS.items() if decades < most)
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        grid = [(digit, digit * 10.0**power) for power in powers for digit in range(1, 10)]
        ticks = [(at, name(at) if digit in named else "") for digit, at in grid]
    # A scan may begin or end a step short of its range.
    inside = tuple(tick for tick in ticks if low / 1.003 <= tick[0] <= high * 1.003)
    return Axis(low, high, inside, title, log=True)


def frequency_axis(hertz: Iterable[float]) -> Axis:
    low, high = _extent(value for value in hertz if value > 0)
    scale, unit = (1e3, "kHz") if high < 1e6 else (1e6, "MHz") if low < 1e9 else (1e9, "GHz")
    return log_axis((low, high), f"Frequency ({unit})", lambda at: plain(at / scale))


def _extent(values: Iterable[float]) -> tuple[float, float]:
    finite = list(filter(math.isfinite, values))
    return (min(finite), max(finite)) if finite else (1.0, 10.0)


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(digit * power for digit in (1, 2, 5, 10) if digit * power >= least)
