"""One move of the search, with the suspects read in turn on the way."""

import math
from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np

from planrunner.measure.adaptive.samples import DWELL, Track
from planrunner.measure.adaptive.suspect import Suspect
from planrunner.measure.records import Maximum, Observation, Pose
from planrunner.measure.station import Station

_LEAST_READINGS = 2  # of a suspect, in each lobe or fringe
_MOST_READINGS = 4  # more would add data, and little knowledge
_BETWEEN_POLLS = 0.3  # seconds of readings; some controllers take as long again to answer


class Leg(Observation, frozen=True, kw_only=True, tag="search-leg"):
    """A move to a pose, or a decision that was made there."""

    pose: Pose
    tracks: tuple[Track, ...] = ()
    maximum: Maximum | None = None
    abandoned: int | None = None  # a suspect whose readings fit no steady pattern


def riders(station: Station, suspects: Sequence[Suspect]) -> list[Suspect]:
    """The first suspect, and as many of the others as a move has time to read."""
    carried, quickest = [suspects[0]], suspects[0].grid.crossing_time
    for suspect in suspects[1:]:
        crossing = min(quickest, suspect.grid.crossing_time)
        if (len(carried) + 1) * _reading_time(station) * _LEAST_READINGS <= crossing:
            carried, quickest = [*carried, suspect], crossing
    return carried


def travel(station: Station, end: Pose, suspects: Sequence[Suspect]) -> Leg:
    """Read the riders on the way to a pose, and all the suspects there."""
    rows: dict[Suspect, list[tuple[float, ...]]] = {each: [] for each in suspects}
    for glimpse in station.motion.glide(end, _Round(station, riders(station, suspects))):
        for suspect, instant, level in glimpse.value:
            # After a late reply, the polls are too far apart to say where a reading was taken.
            if glimpse.seconds <= suspect.grid.crossing_time:
                rows[suspect].append((*glimpse.place_at(instant), level))
    rest = station.motion.pose()
    for suspect in suspects:
        level = station.meter.peak(suspect.frequency, DWELL)
        rows[suspect].append((rest.azimuth or 0.0, rest.height or 0.0, level))
    tracks = (
        Track(suspect.target.number, *map(tuple, np.round(own, 3).T.tolist()))
        for suspect, own in rows.items()
    )
    return Leg(vantage=station.vantage.key, pose=end, tracks=tuple(tracks))


class _Round:
    """Each call reads the next few suspects, and gives the instant of each reading."""

    def __init__(self, station: Station, suspects: Sequence[Suspect]) -> None:
        self._meter, self._clock = station.meter, station.context.rig.clock
        self._in_turn = cycle(suspects)
        period = min(each.grid.crossing_time for each in suspects) / _MOST_READINGS
        fitting = math.ceil(min(_BETWEEN_POLLS, period) / _reading_time(station))
        self._at_once = min(fitting, len(suspects))
        self._seconds = min(period * self._at_once / len(suspects), _BETWEEN_POLLS)
        self._due = -math.inf

    def __call__(self) -> list[tuple[Suspect, float, float]]:
        self._clock.sleep(max(self._due - self._clock.now(), 0.0))
        self._due, taken = self._clock.now() + self._seconds, []
        for suspect in islice(self._in_turn, self._at_once):
            level = self._meter.peak(suspect.frequency, DWELL)
            taken.append((suspect, self._clock.now() - DWELL / 2, level))
        return taken


def _reading_time(station: Station) -> float:
    return DWELL + station.meter.abilities.reading_overhead
