"""Measuring how long a reading must last so that it can't miss a signal (8.3.1)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planrunner.measure.analysis.traces import runs
from planrunner.results.levels import Floats
from planrunner.standard.timing import WATCH

AGREEMENT = 1.5  # dB; the standard allows 2, and a search needs better
OFF = 10.0  # dB under its top, at least, for a signal that is switched off
LONGEST_WATCH = 120.0
_JITTER = 0.7  # dB: readings of noise scatter this much, which a search evens out


@dataclass(frozen=True)
class Series:
    """Readings of one signal, one after another, with nothing moving."""

    levels: Floats
    look: float  # how long each takes, by its settings
    delay: float = 0.0  # of each reply; the receiver is deaf meanwhile

    @property
    def spacing(self) -> float:
        return self.look + self.delay

    @property
    def seconds(self) -> float:
        return len(self.levels) * self.spacing

    @property
    def top(self) -> float:
        return float(self.levels.max())

    @property
    def interval(self) -> float:
        """The shortest look that always agrees with the max hold; 0 if a single one does."""
        if self.levels.std() < _JITTER and self.top < np.median(self.levels) + 4 * _JITTER:
            return 0.0
        agreeing = np.flatnonzero(self.levels >= self.top - AGREEMENT)
        misses = int(np.diff(agreeing, prepend=-1, append=len(self.levels)).max()) - 1
        # This covers the gap if no look is shorter than the delay.
        return (misses + 2) * self.look + (misses - 1) * self.delay if misses else 0.0

    @property
    def burst(self) -> float:
        """How long it usually stays at its top."""
        stays = [run.stop - run.start for run in runs(self.levels >= self.top - AGREEMENT)]
        return float(np.median(stays) - 1) * self.spacing

    @property
    def gap(self) -> float:
        """The least that its longer gaps last. A rare long one may be two, with a burst unread."""
        dark = [run.stop - run.start for run in runs(self.levels < self.top - AGREEMENT)]
        return float(np.percentile(dark, 75) * self.spacing - self.delay) if dark else 0.0

    def switches(self, noise: float) -> bool:
        """Whether it is at its top or off, and seldom between."""
        between = (self.levels < self.top - AGREEMENT) & (self.levels > when_off(self.top, noise))
        return bool(between.mean() < 0.05)

    @property
    def smooth(self) -> bool:
        """Whether it changes slowly, if at all, rather than switches on and off."""
        return bool(np.abs(np.diff(self.levels)).max() < AGREEMENT and np.ptp(self.levels) < 12)


def when_off(level: Floats | float, noise: float) -> Floats:
    """The most that a signal of this level reads in its gaps. A weak one falls into the noise."""
    return np.asarray(np.clip(noise, level - OFF, level - 2 * AGREEMENT))


def watch(
    read: Callable[[], float], look: float, delay: float, expected: float, cycle_time: float | None
) -> Series:
    """Watch for 15 s, and on until the `expected` level has come round more than twice."""
    longest = max(LONGEST_WATCH, 3 * (cycle_time or 0.0))
    seconds = max(WATCH, 2.2 * (cycle_time or 0.0))
    levels: list[float] = []
    while True:
        while len(levels) * (look + delay) < seconds or len(levels) < 5:
            levels.append(read())
        series = Series(np.array(levels), look, delay)
        understood = series.smooth or series.seconds >= 2.2 * series.interval
        if (series.top >= expected and understood) or seconds >= longest:
            return series
        seconds = min(2 * seconds, longest)
