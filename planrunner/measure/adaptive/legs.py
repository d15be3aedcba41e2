"""One move of the search, with the suspects read in turn on the way."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from planrunner.measure.adaptive.samples import DWELL, Track
from planrunner.measure.adaptive.suspect import Suspect
from planrunner.measure.records import Maximum, Observation, Pose
from planrunner.measure.station import Station

_BETWEEN_POLLS = 0.3  # seconds


class Leg(Observation, frozen=True, kw_only=True, tag="search-leg"):
    """A move to a pose, or the decision that a suspect has its maximum there."""

    pose: Pose
    tracks: tuple[Track, ...] = ()
    maximum: Maximum | None = None


def travel(station: Station, end: Pose, suspects: Sequence[Suspect]) -> Leg:
    """Go to a pose, and read there all the suspects; on the way, as many as a pass can carry."""
    meter, clock = station.meter, station.context.rig.clock
    riders = _riders(station, suspects)
    each_time = DWELL + meter.abilities.reading_overhead
    at_once = min(max(round(_BETWEEN_POLLS / each_time), 1), len(riders))
    in_turn = cycle(riders)
    readings: dict[int, list[tuple[float, ...]]] = {s.target.number: [] for s in suspects}

    def read_some() -> list[tuple[Suspect, float, float]]:
        began, taken = clock.now(), []
        for suspect in [next(in_turn) for _ in range(at_once)]:
            level = meter.peak(suspect.frequency, DWELL)
            taken.append((suspect, clock.now() - DWELL / 2, level))
        clock.sleep(max(began + _pace(station, riders) * at_once / len(riders) - clock.now(), 0.0))
        return taken

    for stretch in station.motion.glide(end, read_some):
        for suspect, instant, level in stretch.value:
            if stretch.seconds <= 2 * max(_crossing(station, suspect), _BETWEEN_POLLS):
                readings[suspect.target.number].append((*stretch.place_at(instant), level))
    rest = station.motion.pose()
    for suspect in suspects:
        level = meter.peak(suspect.frequency, DWELL)
        readings[suspect.target.number].append((rest.azimuth or 0.0, rest.height or 0.0, level))
    tracks = (
        Track(number, *map(tuple, np.round(rows, 3).T.tolist()))
        for number, rows in readings.items()
    )
    return Leg(vantage=station.vantage.key, pose=end, tracks=tuple(tracks))


def _riders(station: Station, suspects: Sequence[Suspect]) -> Sequence[Suspect]:
    """As many of the first suspects as can each be read twice in a lobe and in a fringe."""
    each_time = DWELL + station.meter.abilities.reading_overhead
    riders = list(suspects[:1])
    for suspect in suspects[1:]:
        if (len(riders) + 1) * each_time <= min(_crossing(station, s) for s in (*riders, suspect)):
            riders.append(suspect)
    return riders


def _pace(station: Station, riders: Sequence[Suspect]) -> float:
    return min(_crossing(station, each) for each in riders) / 3


def _crossing(station: Station, suspect: Suspect) -> float:
    """The least time in which the motors can cross half a lobe or half a fringe."""
    vantage, grid = station.vantage, suspect.grid
    turntable, mast = vantage.job.abilities.turntable, vantage.job.abilities.mast
    axes = ((turntable, grid.azimuths, grid.lobe), (mast, grid.heights, grid.fringe))
    times = (width / axis.speed for axis, at, width in axes if len(at) > 1 and not axis.manual)
    return min(times, default=0.0) / 2
