"""One suspect's power at every position of its grid, estimated from all its readings so far."""

from collections.abc import Iterator, Sequence

import numpy as np

from planrunner.measure.analysis.patterns import unresolved
from planrunner.measure.analysis.traces import NOTHING, spread
from planrunner.measure.records import Position
from planrunner.measure.search.adaptive import shapes
from planrunner.measure.search.adaptive.grid import Grid, position_at
from planrunner.measure.search.adaptive.samples import Samples, power
from planrunner.measure.search.adaptive.surface import Surface
from planrunner.measure.search.adaptive.ties import first_highest
from planrunner.measure.setup.limits import correction
from planrunner.results.levels import Floats
from planrunner_hal.terms import Polarisation

_REPEATABILITY = 0.02  # of a reading's own power, and again of the highest
_UNDER_NOISE = 0.01  # of the highest power
_ANYWHERE = 0.8  # of the highest power, as a deviation; what sweeps met may be a side lobe
_RESOLVED = 1.5  # of the narrowest lobes in a step; the usual ones are wider than that
_APART = 45.0  # degrees; nearer lobes are likely to be one source's
_SURPRISE = 2.0  # a power this many times the highest so far means that more may be hidden


class Estimate:
    """Powers are those of the field, so that polarisations compare. Arrays are by cell."""

    def __init__(
        self,
        grid: Grid,
        rotations: Sequence[Samples],
        faintest: float,
        unseen: float = NOTHING,
        scatter: float = 0.0,
    ) -> None:
        """`faintest` is the least reading that can be told from noise.

        `unseen` is a level that it may have anywhere, for all that the rotations show.
        """
        self._unseen, self._scatter = power(unseen), scatter
        self.grid, self.rotations = grid, rotations
        self.moves: list[Samples] = []
        self.gains = {
            each: power(correction(grid.setup, np.array([grid.frequency]), each)[0])
            for each in grid.setup.polarisations
        }
        self.floor = power(faintest) * min(self.gains.values())
        self._start_afresh()

    @property
    def mean(self) -> Floats:
        return np.ravel([each.mean for each in self._surfaces.values()])

    @property
    def variance(self) -> Floats:
        return np.ravel([each.variance for each in self._surfaces.values()])

    @property
    def reading_variance(self) -> float:
        """Of one more reading near the maximum."""
        return (2 * _REPEATABILITY**2 + self._scatter**2) * self._highest**2

    @property
    def may_be_anywhere(self) -> bool:
        return self._unseen > 1e-9

    @property
    def misfit(self) -> float:
        """How far the search's readings were from what was expected, in standard deviations."""
        return float(np.sqrt(np.mean(np.square(self._surprises)))) if self._surprises else 0.0

    @property
    def highest_reading(self) -> Position:
        """Where the search took it."""
        return self._top_of(self.moves)[1]

    @property
    def oddest_reading(self) -> Position:
        """Where the search took the one that was furthest from what was expected."""
        places = [
            (azimuth, height, move.polarisation)
            for move in self.moves
            for azimuth, height in zip(move.azimuths.tolist(), move.heights.tolist(), strict=True)
        ]
        return position_at(self.grid.setup, *places[first_highest(np.abs(self._surprises))])

    def tops_over(self, least: float) -> Iterator[int]:
        """The best cell of each polarisation, if it has over this power.

        Pulses that the sweeps met too seldom to count may have been highest in another.
        """
        means = self.mean.reshape(len(self.gains), -1)
        for index, (side, mean) in enumerate(zip(self.gains, means, strict=True)):
            if mean.max() > least:
                yield index * mean.size + first_highest(mean)
            own = [e for e in self.rotations if e.polarisation is side and e.counts is not None]
            if own and (top := self._top_of(own))[0] > least:
                yield self.grid.cell(top[1])

    def other_lobes(self, least: float) -> list[Position]:
        """The tops of the lobes with over this power, highest first, but for the highest of all."""
        grid, means = self.grid, self.mean.reshape(self.grid.shape)
        tops = means.max(axis=2)
        near = np.abs((grid.azimuths[:, None] - grid.azimuths + 180) % 360 - 180) <= _APART
        cells = (np.arange(tops.size) * grid.shape[2] + means.argmax(axis=2).ravel()).tolist()
        # A full turn holds the same angle at both of its ends.
        own = np.where(near, tops[:, None], -np.inf).argmax(axis=2) == np.arange(grid.shape[1])
        lobes = np.flatnonzero(own & (tops > least))
        ranked = sorted(lobes.tolist(), key=lambda each: -tops.flat[each])
        return [grid.position(cells[each]) for each in ranked[1:]]

    def covariance_with(self, cell: int) -> Floats:
        side, turn, climb = map(int, np.unravel_index(cell, self.grid.shape))
        covariance = np.zeros(self.grid.shape)
        covariance[side] = list(self._surfaces.values())[side].covariance_with(turn, climb)
        return covariance.ravel()

    def learn(self, samples: Samples) -> None:
        self.moves.append(samples)
        if self._powers(samples).max() > _SURPRISE * self._highest:
            self._start_afresh()
        else:
            self._surprises += self._take_in(samples)

    def allow_for(self, unseen: float) -> None:
        self._unseen = min(self._unseen, power(unseen))
        self._start_afresh()

    def _top_of(self, sets: Sequence[Samples]) -> tuple[float, Position]:
        best = max(sets, key=lambda each: self._powers(each).max())
        top = best.powers.argmax()
        place = (float(best.azimuths[top]), float(best.heights[top]), best.polarisation)
        return float(self._powers(best)[top]), position_at(self.grid.setup, *place)

    def _start_afresh(self) -> None:
        tops = (self._powers(each).max() for each in (*self.rotations, *self.moves))
        self._highest = float(max([self.floor, *tops]))
        self._surfaces = {each: self._expected(each) for each in self.gains}
        searched = self.grid.setup.heights
        for polarisation in self.gains:
            own = [each for each in self.rotations if each.polarisation is polarisation]
            if own := [each for each in own if not searched or each.heights[0] in searched]:
                self._take_in(*own)
        self._surprises = [each for move in self.moves for each in self._take_in(move)]

    def _expected(self, polarisation: Polarisation) -> Surface:
        grid, gain = self.grid, self.gains[polarisation]
        own = [each for each in self.rotations if each.polarisation is polarisation]
        patterns = np.array([self._pattern(each) for each in own] or [0 * grid.azimuths])
        # At each azimuth, the most that the prescan's heights can have missed, even under noise.
        loss = power(grid.setup.height_loss(np.array([grid.frequency]), polarisation)[0])
        missed = (patterns.max(axis=0) + _UNDER_NOISE * self._highest) * loss
        fine = [self._unresolved(each) for each in own]
        anywhere = max(self._unseen * gain, self._highest) * _ANYWHERE * self.may_be_anywhere
        reach = np.minimum(missed, _SURPRISE * self._highest)
        return Surface(
            grid,
            shapes.along_azimuth(grid, patterns, reach, max(fine, default=0.0), anywhere),
            shapes.along_height(grid, polarisation, [each.heights[0] for each in own]),
        )

    def _unresolved(self, rotation: Samples) -> float:
        """Rough readings can't show it. But many lobes between them scatter by their own mean."""
        powers = self._powers(rotation)
        if rotation.coherent:
            return unresolved(powers, rotation.variances * self.gains[rotation.polarisation] ** 2)
        lobes = 360 / len(powers) / self.grid.lobe if self.grid.setup.azimuths else 0.0
        met = powers if rotation.counts is None else spread(powers, 1)
        return float(met.mean() * np.clip(lobes - _RESOLVED, 0.0, 1.0))

    def _pattern(self, rotation: Samples) -> Floats:
        """Where the signal may have been off, the nearest reading that caught it stands in."""
        powers = self._powers(rotation)
        if rotation.counts is not None and len(powers) > 1:
            powers = spread(powers, 3)
        return shapes.smoothed(self.grid, rotation.azimuths, powers)

    def _take_in(self, *sets: Samples) -> list[float]:
        """Readings in one polarisation, which share one error."""
        azimuths, heights, powers, variances = np.hstack(
            [(each.azimuths, each.heights, self._powers(each), each.variances) for each in sets]
        )
        counts = [np.ones(len(s.levels), bool) if s.counts is None else s.counts for s in sets]
        if not (kept := np.concatenate(counts)).any():
            return []
        azimuths, heights, powers, variances = (
            each[kept] for each in (azimuths, heights, powers, variances)
        )
        polarisation, shared = sets[0].polarisation, max(each.shared_error for each in sets)
        own = variances * self.gains[polarisation] ** 2
        own += _REPEATABILITY**2 * (powers**2 + self._highest**2)
        # If one lobe proves to be another emission's, the others may still be its own.
        alike = shapes.of_one_source(azimuths) if sets[0].mixed else 1.0
        errors = np.diag(own) + shared**2 * np.outer(powers, powers) * alike
        return list(self._surfaces[polarisation].learn(azimuths, heights, powers, errors))

    def _powers(self, samples: Samples) -> Floats:
        return samples.powers * self.gains[samples.polarisation]
