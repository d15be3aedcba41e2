"""Lines that show only in single sweeps.

A pulsed line can lie under another emission's max hold, and still stand clear at the angles
where that emission is weak. Impulses make spikes too, but each at another frequency.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planrunner.measure.analysis.lines import NEXT_POINT, PROMINENCE, REACH
from planrunner.measure.analysis.prescan import MergedPrescan
from planrunner.measure.analysis.traces import NOTHING, Flags, beside, running_mean, runs, spread
from planrunner.results.levels import Floats

Indices = NDArray[np.intp]

_BESIDE = np.r_[-2 * REACH : -REACH, REACH + 1 : 2 * REACH + 1]  # points past a line's foot
_SURROUNDINGS = 60  # points on each side
_AROUND, _OVER_THE_REST = 40, 1.5  # points on each side, and dB
_TWINS = 400  # points on each side; a quick sweep meets two impulses of 100 Hz within them
_IN_STEP, _MOST = 3, 2 / 3  # sweeps at least, and a share of them
_DEVIATIONS = 5  # of a count; there are thousands of points at which to be unlucky


@dataclass(frozen=True)
class Spikes:
    """Every point of a sweep that stands clear of the points beside it."""

    size: int  # of the grid
    points: Indices
    turns: Indices
    sweeps: Indices
    levels: Floats
    skirts: Floats  # the higher of the next two points

    @classmethod
    def of(cls, prescan: MergedPrescan) -> "Spikes":
        found = []
        for number, turn in enumerate(prescan.turns):
            threshold = 100 * np.interp(turn.frequencies, prescan.grid, prescan.threshold)
            sweeps, own = np.nonzero(turn.centibels > threshold)
            columns = np.clip(own[:, None] + np.r_[0, -1, 1, _BESIDE], 0, len(threshold) - 1)
            read = turn.centibels[sweeps[:, None], columns] / 100
            levels, skirts = read[:, 0], read[:, 1:3].max(axis=1)
            second = np.sort(read[:, 3:])[:, -2]  # the highest may be an impulse
            clear = (levels >= skirts) & (levels > second + PROMINENCE)
            points = np.interp(turn.frequencies[own], prescan.grid, np.arange(len(prescan.grid)))
            places = (np.rint(points).astype(int), np.full(len(own), number), sweeps)
            found.append([each[clear] for each in (*places, levels, skirts)])
        return cls(len(prescan.grid), *map(np.concatenate, zip(*found, strict=True)))

    @property
    def lasting(self) -> Flags:
        """Those that lift the next point too. An impulse is over before the sweep gets there."""
        return self.skirts > self.levels - NEXT_POINT

    def recurring(self) -> Iterator[int]:
        """The points that have spikes far more often than their neighbours."""
        for chosen in (self.points[self.lasting], self.points):
            counts = np.bincount(chosen, minlength=self.size).astype(float)
            usual = running_mean(counts, _SURROUNDINGS)
            often = counts > usual + _DEVIATIONS * np.sqrt(usual) + 2
            yield from (run.start for run in runs(often & (counts >= spread(counts, REACH))))

    def is_strobed(self, point: int) -> bool:
        """Whether its spikes are impulses, with which some sweeps happened to keep step.

        Those sweeps then meet the next impulses at the same frequencies too.
        """
        near = np.abs(self.points - point) <= 1
        if near.sum() < _IN_STEP or self.lasting[near].mean() > _MOST:
            return False
        sweeps = self.turns * (self.sweeps.max() + 1) + self.sweeps
        shared, every = (
            np.convolve(np.bincount(each, minlength=self.size), np.ones(3), "same")
            for each in (self.points[np.isin(sweeps, sweeps[near])], self.points)
        )
        twins = shared > _MOST * np.maximum(every, near.sum())
        return sum(len(list(runs(twins[e]))) for e in beside(point, REACH + 1, _TWINS)) >= 2

    def highest_near(self, point: int, impulses: float = NOTHING) -> int | None:
        """The number of the spike that is surest to be a line's own, and the strongest of those.

        One that `impulses` could reach may be theirs, unless its turn has another like it.
        """
        near = np.flatnonzero(np.abs(self.points - point) <= 1)
        if not len(near):
            return None
        levels, turns = self.levels[near], self.turns[near]
        alike = (turns[:, None] == turns) & (levels > levels[:, None] - PROMINENCE)
        own = (alike.sum(axis=1) > 1) | (levels > impulses + PROMINENCE / 2)
        sure = self.lasting[near] | (levels > impulses + PROMINENCE)
        alone = sure & (levels > [self._others_in_its_sweep(each) for each in near.tolist()])
        return int(near[(levels + 100 * own + 200 * sure + 400 * alone).argmax()])

    def _others_in_its_sweep(self, spike: int) -> float:
        """The level that a spike must pass, not to be one more of the impulses at its position."""
        apart = np.abs(self.points - self.points[spike])
        others = (self.turns == self.turns[spike]) & (self.sweeps == self.sweeps[spike])
        others &= (apart > REACH) & (apart <= _SURROUNDINGS) & ~self.lasting
        return float(self.levels[others].max(initial=NOTHING)) + PROMINENCE / 2

    def held_near(self, point: int) -> float:
        """The highest level that two points in a row have both reached there."""
        return float(self.skirts[np.abs(self.points - point) <= 1].max(initial=NOTHING))


def clearest_line(levels: Floats, sought: Flags, clear: Flags) -> int | None:
    """In sweeps by the average detector, the highest `sought` point that is surely a line's.

    Two sweeps must lift it over all that any sweep shows at the `clear` points around it.
    """
    held, twice = levels.max(axis=0), np.sort(levels, axis=0)[-2:][0]
    tops = np.flatnonzero(sought & (twice >= spread(twice, REACH)))
    for point in sorted(map(int, tops), key=lambda each: -twice[each]):
        sides = np.concatenate([held[e][clear[e]] for e in beside(point, REACH + 1, _AROUND)])
        if len(sides) and twice[point] > sides.max() + _OVER_THE_REST:
            return point
    return None
