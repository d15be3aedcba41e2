"""One suspect: where its maximum seems to be, and which other poses could still beat that."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planrunner.measure.adaptive import shapes
from planrunner.measure.adaptive.grid import Grid, pose_at
from planrunner.measure.adaptive.samples import Samples
from planrunner.measure.adaptive.surface import Surface
from planrunner.measure.ceiling import ceiling_over, correction
from planrunner.measure.records import Pose, Target
from planrunner.measure.traces import vertex
from planrunner.measure.vantage import Vantage
from planrunner.results.levels import Floats
from planrunner_hal.terms import Polarisation, Span

TOLERANCE = 0.3  # dB: a pose that can't be higher by more than this is no rival
SURE = 2.5  # standard deviations by which a pose must fall short of that
SURE_OF_A_PASS = 4.0  # and of the limit, if the maximum is under it
_REPEATABILITY = 0.02  # of a reading's power, and again of the highest power
_MOST_DOUBTS = 4


@dataclass(frozen=True)
class Doubt:
    """A pose that could be higher than the best."""

    pose: Pose
    relief: Floats  # for each cell, how much of the doubt a reading there would lift, up to 1


class Suspect:
    """Powers are in the unit of the field, so that the two polarisations compare."""

    def __init__(
        self, vantage: Vantage, target: Target, rotations: Sequence[Samples], threshold: float
    ) -> None:
        self.target, self.rotations = target, rotations
        self.frequency = frequency = target.probe.frequency
        self.grid = Grid.at(vantage, frequency)
        self.legs: list[Samples] = []
        self._gains = {
            each: _power(correction(vantage, np.array([frequency]), each)[0])
            for each in vantage.polarisations
        }
        self._limit = min(
            gain * _power(ceiling_over(vantage, Span(frequency, frequency), each))
            for each, gain in self._gains.items()
        )
        self._floor = _power(threshold - 6) * min(self._gains.values())
        self._start_afresh()

    def learn(self, samples: Samples) -> None:
        self.legs.append(samples)
        if self._powers(samples).max() > 2 * self._scale:
            self._start_afresh()  # the prescan was far under its maximum, so more may be hidden
        else:
            self._take_in(samples)
        for stale in ("_mean", "_variance", "_top", "best", "doubts"):
            self.__dict__.pop(stale, None)

    @cached_property
    def best(self) -> Pose:
        side, turn, climb = map(int, np.unravel_index(self._top, self.grid.shape))
        mean = self._mean.reshape(self.grid.shape)[side]
        azimuth, _ = vertex(self.grid.azimuths, mean[:, climb], turn)
        height, _ = vertex(self.grid.heights, mean[turn], climb)
        vantage = self.grid.vantage
        return pose_at(vantage, azimuth, height, vantage.polarisations[side])

    def as_good_as_best(self, pose: Pose) -> bool:
        side = np.array(self.grid.vantage.polarisations.index(pose.polarisation))
        cell = self.grid.cells(side, np.array(pose.azimuth or 0.0), np.array(pose.height or 0.0))
        top = self._mean[self._top]
        return pose == self.best or bool(self._mean[cell] >= 0.98 * top or top < self._floor)

    @cached_property
    def doubts(self) -> list[Doubt]:
        """The strongest rivals, leaving out those that stand or fall with a stronger one."""
        top, variance = self._top, self._variance
        with_top = self._covariance_with(top)
        spread = np.sqrt(np.maximum(variance + variance[top] - 2 * with_top, 1e-9 * self._scale**2))
        bar = max(self._mean[top] * _power(TOLERANCE), self._floor)
        safety = (bar - self._mean) / SURE
        if self._mean[top] < self._limit:
            wrong_pass = max(self._limit * _power(2 * TOLERANCE), bar)
            safety = np.minimum(safety, (wrong_pass - self._mean) / SURE_OF_A_PASS)
        safety /= spread
        reading = variance + 2 * (_REPEATABILITY * self._scale) ** 2
        doubts: list[Doubt] = []
        while len(doubts) < _MOST_DOUBTS and safety[cell := int(safety.argmin())] < 1:
            shared = self._covariance_with(cell) - with_top
            explained = shared**2 / (spread[cell] ** 2 * reading)
            relief = np.minimum(explained / max(1 - safety[cell] ** 2, 0.5), 1.0)
            doubts.append(Doubt(self.grid.pose(cell), relief))
            safety[(shared - shared[top]) / (spread * spread[cell]) > 0.5] = np.inf
            safety[cell] = np.inf
        return doubts

    @cached_property
    def _mean(self) -> Floats:
        return np.ravel([each.mean for each in self._surfaces.values()])

    @cached_property
    def _variance(self) -> Floats:
        return np.ravel([each.variance for each in self._surfaces.values()])

    @cached_property
    def _top(self) -> int:
        return int(self._mean.argmax())

    def _covariance_with(self, cell: int) -> Floats:
        side, turn, climb = map(int, np.unravel_index(cell, self.grid.shape))
        covariance = np.zeros(self.grid.shape)
        covariance[side] = list(self._surfaces.values())[side].covariance_with(turn, climb)
        return covariance.ravel()

    def _start_afresh(self) -> None:
        everything = [*self.rotations, *self.legs]
        self._scale = max([self._floor, *(self._powers(each).max() for each in everything)])
        self._surfaces = {each: self._expected(each) for each in self._gains}
        self.surprises: list[Floats] = []
        searched = self.grid.vantage.heights
        for samples in self.rotations:
            if not searched or samples.heights[0] in searched:
                self._take_in(samples)
        for samples in self.legs:
            self._take_in(samples)

    def _expected(self, polarisation: Polarisation) -> Surface:
        grid = self.grid
        patterns = [
            shapes.smoothed(grid, each.azimuths, self._powers(each))
            for each in self.rotations
            if each.polarisation is polarisation
        ]
        # At each azimuth, the most that the prescan's heights can have missed.
        loss = _power(grid.vantage.height_loss(np.array([self.frequency]), polarisation)[0])
        seen = np.max(patterns, axis=0) if patterns else np.full(len(grid.azimuths), self._scale)
        reach = np.minimum((seen + 0.01 * self._scale) * loss, self._scale)
        return Surface(
            grid,
            shapes.along_azimuth(grid, patterns, reach),
            shapes.along_height(grid, self.frequency, polarisation),
        )

    def _take_in(self, samples: Samples) -> None:
        powers, gain = self._powers(samples), self._gains[samples.polarisation]
        own = samples.variances * gain**2 + _REPEATABILITY**2 * (powers**2 + self._scale**2)
        errors = np.diag(own) + samples.shared_error**2 * np.outer(powers, powers)
        surface = self._surfaces[samples.polarisation]
        self.surprises.append(surface.learn(samples.azimuths, samples.heights, powers, errors))

    def _powers(self, samples: Samples) -> Floats:
        return samples.powers * self._gains[samples.polarisation]


def _power(decibels: float) -> float:
    return float(10 ** (decibels / 10))
