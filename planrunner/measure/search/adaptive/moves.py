"""One move of the search, with the suspects read in turn on the way."""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from msgspec import Struct

from planrunner.measure.control.station import Station
from planrunner.measure.control.way import Way
from planrunner.measure.records import Cleared, Maximum, Observation, Position
from planrunner.measure.search.adaptive.gated import caught, highest_around, in_a_null
from planrunner.measure.search.adaptive.samples import Track
from planrunner.measure.search.adaptive.suspect import Suspect
from planrunner.measure.signals.kinds import signal_for
from planrunner.measure.signals.signal import Signal

_MOST_READINGS = 4  # of a suspect in each lobe or fringe; more add data, and little knowledge
_LATE = 0.2  # of a lobe or fringe: how far an axis may move while a reply is overdue
_QUICK = 0.15  # seconds: a reading at rest that takes longer must be of use
_OF_USE = 0.2  # of what would settle a candidate
_LOAD = 2.0  # at most, so that each suspect is read once in two of the narrowest lobes
_AIMED = 3.0  # times as many are carried, if each is read mainly where it is in doubt
_LEAST_NEED = 0.05
_MOST_KEPT = 60  # readings of a gated signal in one move

_Row = tuple[float, ...]  # azimuth, height, level, instant


class Delays(Struct, frozen=True):
    """What requests take beyond their declared time, as measured. In seconds."""

    reading: float = 0.0
    poll: float = 0.0  # of one axis


class Move(Observation, frozen=True, kw_only=True, tag="search-leg"):
    """A move to a position, or a decision that was made there."""

    position: Position
    tracks: tuple[Track, ...] = ()
    maximum: Maximum | None = None
    cleared: tuple[Cleared, ...] = ()
    abandoned: int | None = None  # a suspect that is not the kind of signal that it seemed
    steady: int | None = None  # one whose readings were surprising, and that proved steady
    delays: Delays | None = None


class _Taken(NamedTuple):
    suspect: Suspect
    level: float
    instant: float
    delay: float  # beyond the time that a reading should take


def measure_delays(station: Station) -> Delays:
    return Delays(station.receiver.delay, round(station.positioners.poll_time(), 3))


class Mover:
    def __init__(self, station: Station, delays: Delays, here: Position) -> None:
        self.station, self.delays, self._here = station, delays, here

    def reading_time(self, suspect: Suspect) -> float:
        return suspect.signal.brief_time + self.delays.reading

    def sharing(self, suspects: Sequence[Suspect], *, evenly: bool = True) -> list[Suspect]:
        """As many of the suspects as a move has time to read, the first ones first."""
        carried: list[Suspect] = []
        load = 0.0
        for suspect in suspects:
            more = self.reading_time(suspect) / suspect.longest_gap
            more /= _AIMED if _is_aimed(suspect, evenly) else 1.0
            if load + more <= _LOAD:
                carried, load = [*carried, suspect], load + more
        return carried

    def travel(self, end: Position, suspects: Sequence[Suspect], *, evenly: bool = False) -> Move:
        """Read as many suspects as there is time for on the way, and more at the end."""
        station = self.station
        rows: dict[Suspect, list[_Row]] = {each: [] for each in suspects}
        signals = {each: signal_for(station, each.target.settings) for each in suspects}
        if carried := self.sharing(suspects, evenly=evenly):
            reader = _Reader(self, {each: signals[each] for each in carried}, end, evenly)
            way = station.positioners.glide(self._here, end, self.delays.poll, reader.read)
            for suspect, level, instant, delay in reader.taken:
                # After a late reply, nobody knows where a reading was taken.
                if max(delay, way.lateness_at(instant)) <= _LATE * suspect.grid.crossing_time:
                    rows[suspect].append((*way.place_at(instant), level, instant))
        else:
            station.positioners.go_to(end)
        tracks = []
        for suspect, signal in signals.items():
            own = _that_count(suspect, rows[suspect]) if signal.is_gated else rows[suspect]
            read = signal.read if signal.is_gated else signal.read_briefly
            slow = (signal.time if signal.is_gated else self.reading_time(suspect)) > _QUICK
            if suspect is suspects[0] or not slow or suspect.relief_at(end) > _OF_USE:
                own.append((end.azimuth or 0.0, end.height or 0.0, read(), 0.0))
            if own:
                columns = np.round(own, 3).T[:3].tolist()
                tracks.append(Track(suspect.target.number, *map(tuple, columns)))
        return Move(setup=station.setup.key, position=end, tracks=tuple(tracks))


def _that_count(suspect: Suspect, rows: list[_Row]) -> list[_Row]:
    """Of the readings of a gated signal."""
    if not rows:
        return []
    azimuths, heights, levels, instants = np.array(rows).T
    read, noise = (suspect.target.settings, levels, instants), suspect.threshold
    null = in_a_null(*read, noise) & suspect.shows_its_nulls
    counts = caught(*read, noise) | null
    # Even in a null, faint bursts read higher than the gaps between them.
    levels = np.where(null, np.minimum(highest_around(*read), noise), levels)
    kept: list[_Row] = list(compress(zip(azimuths, heights, levels, instants, strict=True), counts))
    return kept[:: len(kept) // _MOST_KEPT + 1]


def _is_aimed(suspect: Suspect, evenly: bool) -> bool:
    """A gated signal's readings make sense only as an unbroken row."""
    return not (evenly or suspect.signal.is_gated)


class _Reader:
    """Reads the suspects that are due, between the polls of the axes."""

    def __init__(
        self, mover: Mover, signals: Mapping[Suspect, Signal], end: Position, evenly: bool
    ) -> None:
        self._mover, self._signals, self._clock = mover, signals, mover.station.context.rig.clock
        self._side, self._evenly = end.polarisation, evenly
        self._gaps = {e: min(e.grid.crossing_time / _MOST_READINGS, e.longest_gap) for e in signals}
        self._due = dict.fromkeys(signals, self._clock.now())
        self.taken: list[_Taken] = []

    def read(self, way: Way) -> None:
        clock, end = self._clock, way.free_until
        while max(min(self._due.values()), clock.now()) < end:
            suspect = self._next(way)
            clock.sleep(max(self._due[suspect] - clock.now(), 0.0))
            signal, began = self._signals[suspect], clock.now()
            level, usual = signal.read_briefly(), self._mover.reading_time(suspect)
            instant = clock.now() - (usual - signal.receiver.abilities.reading_overhead) / 2
            self.taken.append(_Taken(suspect, level, instant, clock.now() - began - usual))
            self._due[suspect] = began + self._gaps[suspect]
        clock.sleep(max(end - clock.now(), 0.0))

    def _next(self, way: Way) -> Suspect:
        """With too little time for all, a suspect's gaps grow most where it needs them least."""
        now = self._clock.now()
        overdue = [each for each, due in self._due.items() if due <= now]
        if len(overdue) < 2:
            return min(self._due, key=self._due.__getitem__)
        azimuth, height = way.place_at(now + self._mover.delays.reading / 2)
        there = Position(azimuth, height, self._side)

        def urgency(suspect: Suspect) -> float:
            gaps = (now - self._due[suspect]) / self._gaps[suspect] + 1
            if _is_aimed(suspect, self._evenly):
                return gaps * max(suspect.need_at(there), _LEAST_NEED) / _AIMED
            return gaps

        return max(overdue, key=urgency)
