"""One move of the search, with the suspects read in turn on the way."""

import math
from collections.abc import Sequence
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from planrunner.measure.control.station import Station
from planrunner.measure.records import Maximum, Observation, Position
from planrunner.measure.search.adaptive.samples import DWELL, Track
from planrunner.measure.search.adaptive.suspect import Suspect

_LEAST_READINGS = 2  # of a suspect, in each lobe or fringe
_MOST_READINGS = 4  # more would add data, and little knowledge
_LATE = 0.2  # of a lobe or fringe: how far an axis may move while a reply is awaited
_BETWEEN_POLLS = 0.3  # seconds of readings; some controllers take as long again to answer


class Move(Observation, frozen=True, kw_only=True, tag="search-leg"):
    """A move to a position, or a decision that was made there."""

    position: Position
    tracks: tuple[Track, ...] = ()
    maximum: Maximum | None = None
    abandoned: int | None = None  # a suspect that proved unsteady, or took too many moves
    steady: int | None = None  # one whose readings were surprising, and that proved steady


class _Taken(NamedTuple):
    suspect: Suspect
    level: float
    instant: float
    delay: float  # beyond the time that a reading should take


def sharing(station: Station, suspects: Sequence[Suspect]) -> list[Suspect]:
    """The first suspect, and as many of the others as a move has time to read."""
    carried, quickest = [suspects[0]], suspects[0].grid.crossing_time
    for suspect in suspects[1:]:
        crossing = min(quickest, suspect.grid.crossing_time)
        if (len(carried) + 1) * _reading_time(station) * _LEAST_READINGS <= crossing:
            carried, quickest = [*carried, suspect], crossing
    return carried


def travel(station: Station, end: Position, suspects: Sequence[Suspect]) -> Move:
    """Read as many suspects as there is time for on the way, and all of them at the end."""
    rows: dict[Suspect, list[tuple[float, ...]]] = {each: [] for each in suspects}
    for reading in station.positioners.glide(end, _Round(station, sharing(station, suspects))):
        for suspect, level, instant, delay in reading.value:
            # After a late reply, nobody knows where a reading was taken.
            if max(delay, reading.delay) <= _LATE * suspect.grid.crossing_time:
                rows[suspect].append((*reading.place_at(instant), level))
    rest = station.positioners.position()
    for suspect in suspects:
        level = station.receiver.peak(suspect.frequency, DWELL)
        rows[suspect].append((rest.azimuth or 0.0, rest.height or 0.0, level))
    tracks = (
        Track(suspect.target.number, *map(tuple, np.round(own, 3).T.tolist()))
        for suspect, own in rows.items()
    )
    return Move(setup=station.setup.key, position=end, tracks=tuple(tracks))


class _Round:
    """Each call reads the next few suspects."""

    def __init__(self, station: Station, suspects: Sequence[Suspect]) -> None:
        self._receiver, self._clock = station.receiver, station.context.rig.clock
        self._in_turn, self._reading_time = cycle(suspects), _reading_time(station)
        period = min(each.grid.crossing_time for each in suspects) / _MOST_READINGS
        fitting = math.ceil(min(_BETWEEN_POLLS, period) / self._reading_time)
        self._at_once = min(fitting, len(suspects))
        self._seconds = min(period * self._at_once / len(suspects), _BETWEEN_POLLS)
        self._due = -math.inf

    def __call__(self) -> list[_Taken]:
        self._clock.sleep(max(self._due - self._clock.now(), 0.0))
        self._due, taken = self._clock.now() + self._seconds, []
        for suspect in islice(self._in_turn, self._at_once):
            due = self._clock.now() + self._reading_time
            level = self._receiver.peak(suspect.frequency, DWELL)
            now = self._clock.now()
            taken.append(_Taken(suspect, level, now - DWELL / 2, now - due))
        return taken


def _reading_time(station: Station) -> float:
    return DWELL + station.receiver.abilities.reading_overhead
