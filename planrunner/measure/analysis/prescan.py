"""A prescan as arrays: each turn of the table, and all of them merged on one frequency grid."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from planrunner.measure.analysis.noise import surroundings
from planrunner.measure.analysis.traces import Flags, on_grid
from planrunner.results.levels import Floats
from planrunner_hal.terms import Span


@dataclass(frozen=True)
class Turn:
    """The sweeps of one turn of the table."""

    frequencies: Floats
    centibels: NDArray[np.int16]  # a row for each sweep
    azimuths: Floats  # where each sweep began and ended
    steady: Floats  # the highest level that three sweeps in a row all reached

    @property
    def span(self) -> Span:
        return Span(float(self.frequencies[0]), float(self.frequencies[-1]))

    @property
    def high(self) -> Floats:
        return np.asarray(self.centibels.max(axis=0) / 100)

    def points_in(self, span: Span, but: Iterable[Span] = ()) -> Flags:
        own = (span.start <= self.frequencies) & (self.frequencies <= span.stop)
        for other in but:
            own &= (self.frequencies < other.start) | (self.frequencies > other.stop)
        return own

    def highest_of(self, grid: Floats, points: NDArray[np.intp]) -> Floats:
        """In each sweep, the highest level at some points of a grid."""
        own = np.interp(grid[points], self.frequencies, np.arange(len(self.frequencies)))
        return np.asarray(self.centibels[:, np.rint(own).astype(int)].max(axis=1) / 100)

    def pattern(self, start: float, stop: float) -> tuple[Floats, Floats]:
        """Azimuths, and the highest reading between two frequencies at each."""
        first = int(np.searchsorted(self.frequencies, start))
        last = max(int(np.searchsorted(self.frequencies, stop, "right")), first + 1)
        first = min(first, len(self.frequencies) - 1)
        # A sweep reaches each frequency at its own instant, and so at its own angle.
        along = (first + last) / 2 / len(self.frequencies)
        began, ended = self.azimuths.T
        return began + along * (ended - began), self.centibels[:, first:last].max(axis=1) / 100


@dataclass(frozen=True, kw_only=True)
class MergedPrescan:
    grid: Floats  # half a bandwidth apart
    bandwidth: float
    high: Floats  # the max hold of both polarisations
    steady: Floats  # the highest that was held for three sweeps of a turn, or at rest
    at_rest: Floats  # the higher min hold of the timing check
    threshold: Floats  # a level over this is a signal
    ambient: Floats  # the max hold with the EUT off
    intermittent: Flags  # by the timing check
    turns: Sequence[Turn]

    @property
    def span(self) -> Span:
        return Span(float(self.grid[0]), float(self.grid[-1]))

    @cached_property
    def hits(self) -> Floats:
        """How many sweeps saw a signal at each point."""
        total = np.zeros(len(self.grid))
        for turn in self.turns:
            threshold = 100 * np.interp(turn.frequencies, self.grid, self.threshold)
            counts = (turn.centibels > threshold).sum(axis=0).astype(float)
            total += np.maximum(on_grid(turn.frequencies, counts, self.grid), 0)
        return total

    @cached_property
    def floor(self) -> Floats:
        """A line that lasts must stand over this, be it noise or a broadband emission."""
        return surroundings(self.steady, self.threshold)

    def index(self, frequency: float) -> int:
        return int(np.abs(self.grid - frequency).argmin())

    def patterns(self, points: slice) -> Iterator[tuple[int, Floats, Floats]]:
        """For each turn that swept some points: its number, azimuths, and their highest levels."""
        frequencies = self.grid[points]
        centre, half = frequencies[len(frequencies) // 2], (self.grid[1] - self.grid[0]) / 2
        for number, turn in enumerate(self.turns):
            if turn.frequencies[0] - half <= centre <= turn.frequencies[-1] + half:
                yield number, *turn.pattern(frequencies[0] - half, frequencies[-1] + half)
