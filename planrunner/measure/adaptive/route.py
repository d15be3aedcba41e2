"""Where to go next: a short tour of the maxima, and the detours that settle most doubt."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from planrunner.measure.adaptive.grid import Cells, points, pose_at
from planrunner.measure.adaptive.suspect import Suspect
from planrunner.measure.records import Pose
from planrunner.measure.vantage import Vantage
from planrunner.results.levels import Floats
from planrunner_hal.abilities import POLARISATION_TIME, AxisAbilities

_AZIMUTH_STEP = 30.0
_HEIGHT_STEP = 0.5
_ALONG_A_MOVE = np.linspace(0, 1, 21)[1:]
_OTHERS = 0.5  # what another suspect's doubt is worth, against the next one's on the tour
_ONWARD = 0.5  # how much of the way back to the tour counts against a detour
_LEAST = 2.0


@dataclass(frozen=True)
class Poses:
    """Many poses, as arrays with one column."""

    sides: Cells  # indices of polarisations
    azimuths: Floats
    heights: Floats

    @classmethod
    def of(cls, vantage: Vantage, poses: Sequence[Pose]) -> "Poses":
        return cls(
            np.array([[vantage.polarisations.index(each.polarisation)] for each in poses]),
            np.array([[each.azimuth or 0.0] for each in poses]),
            np.array([[each.height or 0.0] for each in poses]),
        )


def travel_times(vantage: Vantage, starts: Poses, ends: Poses) -> Floats:
    """Seconds from each start (a column) to each end (a row)."""
    turntable, mast = vantage.job.abilities.turntable, vantage.job.abilities.mast
    turn = _move_time(turntable, ends.azimuths - starts.azimuths.T)
    climb = _move_time(mast, ends.heights - starts.heights.T)
    # A person who turns the antenna walks in and out, as for any other move.
    swivel = (ends.sides != starts.sides.T) * (POLARISATION_TIME + mast.manual * mast.settling)
    together = np.add if turntable.manual or mast.manual else np.maximum
    return np.asarray(together(turn, swivel + climb))


def tour(vantage: Vantage, here: Pose, stops: Sequence[Pose]) -> list[int]:
    """A short order in which to visit some poses: nearest first, then improved by reversals."""
    poses = Poses.of(vantage, [here, *stops])
    # The tour may end anywhere, so it closes on a last pose that is no distance from any.
    times = np.pad(travel_times(vantage, poses, poses), (0, 1))
    visited, left = [0], list(range(1, len(stops) + 1))
    while left:
        visited.append(left.pop(int(times[visited[-1], left].argmin())))
    order = np.array([*visited, len(visited)])
    while True:
        starts, ends = order[:-1], order[1:]
        legs = times[starts, ends]
        saved = legs[:, None] + legs - times[np.ix_(starts, starts)] - times[np.ix_(ends, ends)]
        saved = np.triu(saved, 2)
        first, last = divmod(int(saved.argmax()), len(legs))
        if saved[first, last] < 1e-6:
            return [int(each) - 1 for each in order[1:-1]]
        order[first + 1 : last + 1] = order[last:first:-1]


def detour(vantage: Vantage, here: Pose, goal: Suspect, suspects: Sequence[Suspect]) -> Pose:
    """The move that lifts most doubt for the time that it adds to the way to a goal."""
    lattice = product(
        points(vantage.azimuths, _AZIMUTH_STEP),
        points(vantage.heights, _HEIGHT_STEP),
        vantage.polarisations,
    )
    stops = [goal.best, *(pose_at(vantage, *each) for each in lattice)]
    for doubt in goal.doubts:
        stops += [doubt.pose, goal.grid.pose(int(doubt.relief.argmax()))]
    start, ends, end = (Poses.of(vantage, each) for each in ([here], stops, [goal.best]))
    onward = travel_times(vantage, end, ends) - travel_times(vantage, start, end)
    seconds = (travel_times(vantage, start, ends) + _ONWARD * onward).ravel() + _LEAST
    way = _way(vantage, start, ends)
    relief = sum((1 if each is goal else _OTHERS) * _relief(each, way) for each in suspects)
    return stops[int(np.argmax(relief / seconds))]


def height_scan(vantage: Vantage, here: Pose, end: Pose, suspects: Sequence[Suspect]) -> Pose:
    """The best azimuth to turn to while the mast goes to a height."""
    stops = [
        pose_at(vantage, azimuth, end.height or 0.0, end.polarisation)
        for azimuth in (here.azimuth or 0.0, *points(vantage.azimuths, _AZIMUTH_STEP))
    ]
    start, ends = Poses.of(vantage, [here]), Poses.of(vantage, stops)
    way = _way(vantage, start, ends)
    relief = sum(_relief(each, way) for each in suspects)
    return stops[int(np.argmax(relief / (travel_times(vantage, start, ends).ravel() + _LEAST)))]


def _relief(suspect: Suspect, way: Poses) -> Floats:
    """How many of a suspect's doubts each way would lift."""
    if not suspect.doubts:
        return np.zeros(len(way.sides))
    cells = suspect.grid.cells(way.sides, way.azimuths, way.heights)
    return np.asarray(sum(doubt.relief[cells].max(axis=1) ** 2 for doubt in suspect.doubts))


def _way(vantage: Vantage, start: Poses, ends: Poses) -> Poses:
    """The poses that can be read on the way to each end, in a row for each."""
    turntable, mast = vantage.job.abilities.turntable, vantage.job.abilities.mast
    turn, climb = ends.azimuths - start.azimuths, ends.heights - start.heights
    head_start = (ends.sides != start.sides) * POLARISATION_TIME  # the turntable's
    turning = (np.abs(turn) / turntable.speed - head_start) * (not turntable.manual)
    seconds = np.maximum(turning, np.abs(climb) / mast.speed * (not mast.manual)) * _ALONG_A_MOVE
    return Poses(
        ends.sides,
        start.azimuths + _progress(turntable, turn, seconds + head_start),
        start.heights + _progress(mast, climb, seconds),
    )


def _progress(axis: AxisAbilities, distance: Floats, seconds: Floats) -> Floats:
    if axis.manual:
        return distance
    return np.asarray(np.clip(distance, -axis.speed * seconds, axis.speed * seconds))


def _move_time(axis: AxisAbilities, distance: Floats) -> Floats:
    distance = np.abs(distance)
    return np.where(distance > axis.tolerance / 2, distance / axis.speed + axis.settling, 0.0)
