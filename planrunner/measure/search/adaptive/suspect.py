"""One suspect: where its maximum seems to be, and which other positions could still beat that."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planrunner.measure.analysis.traces import vertex
from planrunner.measure.records import Position, Target
from planrunner.measure.search.adaptive.estimate import Estimate
from planrunner.measure.search.adaptive.grid import Grid, Positions, position_at
from planrunner.measure.search.adaptive.samples import Samples, Track, from_track, power
from planrunner.measure.setup.bounds import TOLERANCE
from planrunner.measure.setup.limits import input_limit_at
from planrunner.measure.setup.model import Setup
from planrunner.results.levels import Floats

SURE = 2.0  # standard deviations by which every position must fall short of the best plus TOLERANCE
SURE_OF_A_PASS = 4.0  # and of the limit plus TOLERANCE, if the maximum is under it
_NOT_WORTH_A_MOVE = 0.12  # dB
_UNDER_THRESHOLD = 6.0  # dB: with noise on top, a carrier this weak just reaches the threshold
_MOST_CANDIDATES = 4  # at a time; more would guide the motors no better


@dataclass(frozen=True)
class Candidate:
    """A position that could be higher than the best."""

    position: Position
    relief: Floats  # for each cell, how far a reading there would settle it, up to 1


class Suspect:
    def __init__(
        self, setup: Setup, target: Target, rotations: Sequence[Samples], threshold: float
    ) -> None:
        self.target, self.frequency = target, target.settings.frequency
        self.threshold = threshold
        self.grid = Grid.at(setup, self.frequency)
        self.estimate = Estimate(self.grid, rotations, threshold - _UNDER_THRESHOLD)
        self._limit = min(
            gain * power(input_limit_at(setup, self.frequency, each))
            for each, gain in self.estimate.gains.items()
        )
        self._unread = np.ones(self.grid.shape, dtype=bool).ravel()
        self._review()

    def learn(self, track: Track, end: Position) -> None:
        samples = from_track(self.grid.setup, track, end, self.estimate.rotations)
        self.estimate.learn(samples)
        self._unread[self.grid.cells(self._way_to(end, samples))] = False
        self._review()

    @property
    def loudness(self) -> float:
        """Its greatest power at the receiver."""
        return self._highest / self.estimate.gains[self.best.polarisation]

    def as_good_as_best(self, position: Position) -> bool:
        if position == self.best or self._highest < self.estimate.floor:
            return True
        there = self._mean[self.grid.cells(Positions.of(self.grid.setup, [position]))].item()
        return bool(there * power(_NOT_WORTH_A_MOVE) >= self._highest)

    @cached_property
    def candidates(self) -> list[Candidate]:
        """The strongest candidates, leaving out those that stand or fall with a stronger one."""
        estimate, top = self.estimate, self._top
        variance, with_top = estimate.variance, estimate.covariance_with(top)
        # Of each cell's difference from the top, which for its neighbours is well known.
        spread = np.sqrt(np.maximum(variance + variance[top] - 2 * with_top, 1e-6 * variance.max()))
        safety = self._greatest_spread() / spread / max(estimate.misfit, 1.0)
        candidates: list[Candidate] = []
        while len(candidates) < _MOST_CANDIDATES and safety[cell := int(safety.argmin())] < 1:
            shared = (estimate.covariance_with(cell) - with_top) / spread[cell]
            # A cell read off its centre still promises relief, which a return won't give.
            explained = self._unread * shared**2 / (variance + estimate.reading_variance)
            needed = max(1 - safety[cell] ** 2, 0.5)
            candidates.append(
                Candidate(self.grid.position(cell), np.minimum(explained / needed, 1.0))
            )
            safety[(shared - shared[top]) / spread > 0.5] = safety[cell] = np.inf
        return candidates

    def _way_to(self, end: Position, samples: Samples) -> Positions:
        """A move's way as it was planned: between its readings too, and right up to its end."""
        taken = np.arange(len(samples.levels))
        finer = np.linspace(0, taken[-1], 4 * taken[-1] + 1)
        last = Positions.of(self.grid.setup, [end])
        return Positions(
            last.sides,
            last.azimuths + np.interp(finer, taken, samples.azimuths - samples.azimuths[-1]),
            last.heights + np.interp(finer, taken, samples.heights - samples.heights[-1]),
        )

    def _greatest_spread(self) -> Floats:
        """How uncertain each cell may be, and still be no candidate."""
        bar = max(self._highest * power(TOLERANCE), self.estimate.floor)
        allowed = (bar - self._mean) / SURE
        if self._highest >= self._limit:
            return allowed
        wrong_pass = max(self._limit * power(TOLERANCE), self.estimate.floor)
        return np.minimum(allowed, (wrong_pass - self._mean) / SURE_OF_A_PASS)

    def _review(self) -> None:
        grid, self._mean = self.grid, self.estimate.mean
        self._top = int(self._mean.argmax())
        self._highest = float(self._mean[self._top])
        side, turn, climb = map(int, np.unravel_index(self._top, grid.shape))
        surface = self._mean.reshape(grid.shape)[side]
        azimuth, _ = vertex(grid.azimuths, surface[:, climb], turn)
        height, _ = vertex(grid.heights, surface[turn], climb)
        self.best = position_at(grid.setup, azimuth, height, grid.setup.polarisations[side])
        vars(self).pop("candidates", None)
