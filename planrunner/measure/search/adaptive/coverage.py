"""Where the search has read one suspect, and the positions that would close the gaps."""

from dataclasses import dataclass

import numpy as np

from planrunner.measure.analysis.traces import Flags, spread
from planrunner.measure.records import Position
from planrunner.measure.search.adaptive.grid import Grid, Positions
from planrunner.measure.search.adaptive.samples import Samples
from planrunner.results.levels import Floats

_AROUND = np.arange(-1, 2)  # cells along the azimuth, which span less than a lobe
_ALL_ROUND = 0.75  # of the azimuths, and of the heights
_CLOSE = 1 / 3  # of the narrowest lobe or fringe; none can hide between two such readings
_TRIES = 2  # moves in each polarisation, which make a round if the readings on the way count


@dataclass(frozen=True)
class Candidate:
    """A position that could be higher than the best."""

    position: Position
    relief: Floats  # for each cell, how far a reading there would settle it, up to 1


class Coverage:
    def __init__(self, grid: Grid, *, gated: bool) -> None:
        """A `gated` signal may have been off between its readings."""
        self._grid, self._gated = grid, gated
        self.unread = np.ones(grid.shape, dtype=bool).ravel()
        self._last = 0  # the cell in which it was last read
        self._tries = _TRIES * grid.shape[0]

    def add(self, samples: Samples, end: Position) -> None:
        """A move's way as it was planned: between its readings too, and right up to its end."""
        taken = np.arange(len(samples.levels))
        finer = np.linspace(0, taken[-1], 4 * taken[-1] + 1)
        if self._gated:
            finer = np.union1d(taken, finer[self._is_close_to_the_next(samples)[finer.astype(int)]])
        last = Positions.of(self._grid.setup, [end])
        way = Positions(
            last.sides,
            np.append(np.interp(finer, taken, samples.azimuths), last.azimuths),
            np.append(np.interp(finer, taken, samples.heights), last.heights),
        )
        self.unread[self._grid.cells(way)] = False
        self._last = self._grid.cell(end)

    def visit(self, cell: int) -> list[Candidate]:
        if not self.unread[cell]:
            return []
        return [Candidate(self._grid.position(cell), (np.arange(self.unread.size) == cell) * 1.0)]

    def rest_of_the_mast(self, cell: int) -> list[Candidate]:
        """At about the azimuth of a cell, the unread height that is farthest from the antenna."""
        shape = self._grid.shape
        side, turn, _ = map(int, np.unravel_index(cell, shape))
        climb = self._last % shape[2]
        around = self.unread.reshape(shape)[side].take(turn + _AROUND, 0, mode="wrap")
        if not (unread := around.all(axis=0)).any():
            return []
        return self._visit_at(side, turn, _farthest(unread, climb))

    @property
    def is_all_round(self) -> bool:
        """Whether most of the turn and most of the mast are read in each polarisation."""
        return not self._far_gap()

    def rest_of_the_round(self) -> list[Candidate]:
        return self._far_gap() if self._tries else []

    def count_try(self, end: Position) -> None:
        """Before a move is added, if it went where the round asked."""
        self._tries -= any(each.position == end for each in self.rest_of_the_round())

    def _is_close_to_the_next(self, samples: Samples) -> Flags:
        turns, climbs = np.abs(np.diff([samples.azimuths, samples.heights], append=np.inf))
        return np.asarray(np.maximum(turns / self._grid.lobe, climbs / self._grid.fringe) <= _CLOSE)

    def _far_gap(self) -> list[Candidate]:
        shape = self._grid.shape
        last, turn, climb = map(int, np.unravel_index(self._last, shape))
        for side in sorted(range(shape[0]), key=lambda side: side != last):
            read = ~self.unread.reshape(shape)[side]
            turns, climbs = _gaps(read.any(axis=1)), _gaps(read.any(axis=0))
            if turns.any() or climbs.any():
                return self._visit_at(side, _farthest(turns, turn), _farthest(climbs, climb))
        return []

    def _visit_at(self, *indices: int) -> list[Candidate]:
        return self.visit(int(np.ravel_multi_index(indices, self._grid.shape)))


def _gaps(read: Flags) -> Flags:
    """Along one axis, unless they are few. No lobe fits between a point and its neighbour."""
    gaps = spread(read.astype(float), 1) == 0
    return np.asarray(gaps & (gaps.mean() > 1 - _ALL_ROUND))


def _farthest(flags: Flags, start: int) -> int:
    """Of the points that are flagged, if any."""
    return int(max(np.flatnonzero(flags), key=lambda each: abs(each - start), default=start))
