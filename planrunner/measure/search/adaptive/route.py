"""Where to go next: a short tour of the maxima, and the moves that reduce uncertainty most."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from planrunner.measure.records import Position
from planrunner.measure.search.adaptive.grid import Positions, points, position_at
from planrunner.measure.search.adaptive.suspect import Suspect
from planrunner.measure.search.adaptive.ties import first_highest
from planrunner.measure.setup.model import Setup
from planrunner.results.levels import Floats
from planrunner_hal.abilities import POLARISATION_TIME, AxisAbilities

_AZIMUTH_STEP = 30.0  # between the stops that are tried
_HEIGHT_STEP = 0.5
_ALONG_A_MOVE = np.linspace(0, 1, 21)[1:]
_LATER = 0.5  # what a later suspect's candidate is worth, as later moves may settle it anyway
_SOME_USE = 0.01  # of one of the goal's doubts
_LEAST = 3.0  # seconds charged for any move, lest many small ones look cheap
_REQUESTS = 8  # to the axes in each move, beside the polls on the way
_BLIND = 3  # polls: for so long, nothing is read after a start


class Router:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self.poll_time = 0.0
        self._turntable, self._mast = setup.job.abilities.turntable, setup.job.abilities.mast
        self._azimuths = points(setup.azimuths, _AZIMUTH_STEP)
        heights = points(setup.heights, _HEIGHT_STEP)
        stops = product(self._azimuths, heights, setup.polarisations)
        self._lattice = [position_at(setup, *each) for each in stops]

    def first_of_tour(self, here: Position, stops: Sequence[Position], end: Position | None) -> int:
        """Which stop to visit first, on a short way through all of them and on to an end."""
        positions = Positions.of(self._setup, [here, *stops, end or here])
        times = self._times(positions, positions)
        if end is None:
            times[:, -1] = 0.0
        return short_tour(times)[1] - 1

    def tour_time(self, stops: Sequence[Position]) -> float:
        """Of a short way through all of them, from any one."""
        if len(stops) < 2:
            return 0.0
        positions = Positions.of(self._setup, stops)
        times = np.pad(self._times(positions, positions), 1)
        order = short_tour(times)
        return float(times[order[:-1], order[1:]].sum())

    def detour(self, here: Position, goal: Suspect, others: Sequence[Suspect]) -> Position:
        """The move that reduces uncertainty most per second that it adds to the way to a goal."""
        stops = [goal.best, *self._lattice]
        for candidate in goal.candidates:
            stops += [candidate.position, goal.grid.position(first_highest(candidate.relief))]
        stops += self._along_one_axis(here, stops)
        start, ends, end = (
            Positions.of(self._setup, each) for each in ([here], stops, [goal.best])
        )
        there = self._times(start, ends).ravel()
        onward = (self._times(end, ends) - self._times(start, end)).ravel()
        added = there + onward
        way = self._way(start, ends)
        own = _relief([goal], way)
        # Small moves for the others alone could use up all those that the goal is allowed.
        relief = own + _LATER * _relief(others, way) * (own > _SOME_USE)
        worth = (there > 0) * relief / (added + _LEAST + _REQUESTS * self.poll_time)
        return stops[first_highest(worth)] if worth.any() else goal.candidates[0].position

    def height_scan(self, here: Position, end: Position, suspects: Sequence[Suspect]) -> Position:
        """An end for the mast, with the azimuth that it is best to turn to meanwhile."""
        stops = [
            position_at(self._setup, azimuth, end.height or 0.0, end.polarisation)
            for azimuth in (here.azimuth or 0.0, *self._azimuths)
        ]
        start, ends = Positions.of(self._setup, [here]), Positions.of(self._setup, stops)
        seconds = self._times(start, ends).ravel() + _LEAST
        return stops[first_highest(_relief(suspects, self._way(start, ends)) / seconds)]

    def _along_one_axis(self, here: Position, stops: Sequence[Position]) -> list[Position]:
        """The azimuths and the heights of some stops, each with the other axis left alone."""
        azimuths = dict.fromkeys(each.azimuth for each in stops)
        heights = dict.fromkeys(each.height for each in stops)
        places = [*product(azimuths, [here.height]), *product([here.azimuth], heights)]
        return [Position(*place, each) for place in places for each in self._setup.polarisations]

    def _times(self, starts: Positions, ends: Positions) -> Floats:
        """Seconds from each start (a column) to each end (a row)."""
        turntable, mast = self._turntable, self._mast
        turn = _move_time(turntable, ends.azimuths - starts.azimuths.T)
        climb = _move_time(mast, ends.heights - starts.heights.T)
        swivel = (ends.sides != starts.sides.T) * POLARISATION_TIME
        together = np.add if turntable.one_at_a_time or mast.one_at_a_time else np.maximum
        return np.asarray(together(turn, swivel + climb))

    def _way(self, start: Positions, ends: Positions) -> Positions:
        """The positions that can be read on the way to each end, in a row for each."""
        turntable, mast = self._turntable, self._mast
        turn, climb = ends.azimuths - start.azimuths, ends.heights - start.heights
        # The table turns, unread, while a motor changes the polarisation.
        head_start = (ends.sides != start.sides) * POLARISATION_TIME
        turning, climbing = np.abs(turn) / turntable.speed - head_start, np.abs(climb) / mast.speed
        whole = np.maximum(turning, climbing)
        seconds = whole * _ALONG_A_MOVE
        seconds = np.where(seconds < _BLIND * self.poll_time, whole, seconds)
        return Positions(
            ends.sides,
            start.azimuths + _progress(turntable, turn, seconds + head_start),
            start.heights + _progress(mast, climb, seconds),
        )


def short_tour(times: Floats) -> list[int]:
    """An order from the first place to the last: nearest first, then improved by reversals."""
    visited, left = [0], list(range(1, len(times) - 1))
    while left:
        visited.append(left.pop(first_highest(-times[visited[-1], left])))
    order = np.array([*visited, len(visited)])
    while True:
        starts, ends = order[:-1], order[1:]
        moves = times[starts, ends]
        saved = moves[:, None] + moves - times[np.ix_(starts, starts)] - times[np.ix_(ends, ends)]
        saved = np.triu(saved, 2)
        first, last = divmod(first_highest(saved), len(moves))
        if saved[first, last] < 1e-6:
            return [int(each) for each in order]
        order[first + 1 : last + 1] = order[last:first:-1]


def _relief(suspects: Sequence[Suspect], way: Positions) -> Floats:
    """How many doubts each way would lift. Half lifted, one counts for little."""
    relief = np.zeros(len(way.sides))
    for suspect in (each for each in suspects if each.candidates):
        cells = suspect.grid.cells(way)
        relief += sum(candidate.relief[cells].max(axis=1) ** 2 for candidate in suspect.candidates)
    return relief


def _progress(axis: AxisAbilities, distance: Floats, seconds: Floats) -> Floats:
    return np.asarray(np.clip(distance, -axis.speed * seconds, axis.speed * seconds))


def _move_time(axis: AxisAbilities, distance: Floats) -> Floats:
    distance = np.abs(distance)
    return np.where(distance > axis.tolerance / 2, distance / axis.speed + axis.settling, 0.0)
