"""Finding the peaks of a prescan: lines, humps and ambients (8.4).

Points are half a bandwidth apart. A carrier lifts the three nearest, and a strong one a few more.
"""

import math
from collections.abc import Iterator
from dataclasses import astuple
from itertools import pairwise

import numpy as np

from planrunner.measure.analysis.noise import STEADY_ADVANTAGE
from planrunner.measure.analysis.traces import (
    NOTHING,
    Flags,
    amplitude,
    decibels,
    runs,
    spread,
    vertex,
)
from planrunner.measure.records import Character, Pose, Sighting
from planrunner.measure.setup.limits import ceiling, strictest, transitions
from planrunner.measure.setup.model import Vantage
from planrunner.measure.stages.merged import Panorama
from planrunner.results.levels import Floats
from planrunner_hal.terms import Span

PROMINENCE = 6.0  # of a line over its surroundings
PIECE = 1.25  # a hump is cut into pieces whose ends are at most this ratio apart
ROUGHNESS = 1.5  # dB that a site's ripple, or a source off the table's axis, may add to the loss
_REACH = 3  # points from a line's top to its foot


def find_sightings(vantage: Vantage, panorama: Panorama) -> list[Sighting]:
    """Everything that stands out of the noise, in order of frequency, scan edges included."""
    finder = _Finder(vantage, panorama)
    found = [*finder.masked(), *finder.lines(), *finder.bursts(), *finder.rest()]
    return sorted(found, key=lambda sighting: sighting.frequency)


def describe(vantage: Vantage, panorama: Panorama, span: Span, *, exact: bool) -> Sighting:
    """A sighting at a frequency that somebody named, or at the worst point of a span."""
    finder = _Finder(vantage, panorama)
    first, last = np.searchsorted(panorama.grid, (span.start, span.stop))
    first = min(int(first), len(panorama.grid) - 1)
    index = finder.worst_point(slice(first, max(int(last), first + 1)))
    frequency = span.start if exact else float(panorama.grid[index])
    return finder.sighting(index, Span(frequency, frequency), "steady", frequency)


class _Finder:
    def __init__(self, vantage: Vantage, panorama: Panorama) -> None:
        self.vantage, self.panorama, self.grid = vantage, panorama, panorama.grid
        self.unexplained: Flags = panorama.high > panorama.threshold
        self.masked_points = np.zeros(len(self.grid), dtype=bool)
        self.losses = {p: vantage.worst_loss(self.grid, p) + ROUGHNESS for p in panorama.held}
        self.excess = np.max(
            [held - ceiling(vantage, self.grid, each) for each, held in panorama.held.items()],
            axis=0,
        )

    def masked(self) -> Iterator[Sighting]:
        """One sighting for each ambient, but for any line that rises clear of it."""
        rise = self.panorama.high - spread(self.panorama.ambient, 4)
        for mask in self.panorama.masks:
            # One too weak to have been looked under can hide only what is weak too.
            clear = rise > (
                2 * PROMINENCE if mask.background else min(self.vantage.margin, PROMINENCE)
            )
            inside = (mask.span.start <= self.grid) & (self.grid <= mask.span.stop)
            self.masked_points |= inside & ~clear
            self.unexplained &= ~self.masked_points
            if len(points := np.flatnonzero(inside & ~clear)):
                index = int(points[self.excess[points].argmax()])
                yield self.sighting(index, mask.span, "masked", mask.frequency)

    def lines(self) -> Iterator[Sighting]:
        """Narrow peaks that last for three sweeps or more."""
        high, steady = self.panorama.high, self.panorama.steady
        threshold = self.panorama.threshold - STEADY_ADVANTAGE
        tops = (steady > threshold) & (steady >= spread(steady, _REACH)) & ~self.masked_points
        spikes = self.unexplained & (high > spread(steady, 1) + PROMINENCE)
        for index in (run.start for run in runs(tops)):
            if not self._prominent(steady, index, threshold) or not self._has_skirt(index):
                continue
            frequency = self._line_frequency(index)
            here = Span(frequency, frequency)
            sides = _beside(index, 2 * _REACH, 60)
            if any(self.unexplained[side].any() for side in sides) and not self._recurs(index):
                continue
            pulses = [high[side][spikes[side]] for side in sides]
            among_pulses = all(len(side) for side in pulses)
            if among_pulses and max(side.max() for side in pulses) > steady[index] - 3:
                yield self.sighting(index, here, "buried", frequency)
            elif self._prominent(high, index, self.panorama.threshold):
                self._explain(index, frequency)
                character = self._line_character(index)
                yield self.sighting(index, here, character, frequency)
                if character == "steady":
                    yield from self._shoulders(frequency)

    def _shoulders(self, frequency: float) -> Iterator[Sighting]:
        """What a line's skirts can hide: a second carrier, and a step down in the limit."""
        vantage, bandwidth = self.vantage, self.vantage.bandwidth
        for side in (-1, 1):
            ends = (vantage.span.clamp(frequency + side * n * bandwidth) for n in (0.4, 2.0))
            beside = Span(*sorted(ends))
            if (found := self._second_carrier(frequency, beside)) is not None:
                span = beside.overlap(vantage.around(Span(found, found), 0.5)) or beside
                yield self.sighting(self._index(found), span, "steady", found)
        for step in transitions(vantage):
            beyond = step + math.copysign(bandwidth / 2, step - frequency)
            here, there = strictest(vantage, np.array([frequency, vantage.span.clamp(beyond)]))
            if bandwidth / 8 < abs(step - frequency) < 1.5 * bandwidth and there < here - 1:
                span = Span(*sorted((step, vantage.span.clamp(beyond))))
                yield self.sighting(self._index(step), span, "steady", step)

    def _second_carrier(self, frequency: float, beside: Span) -> float | None:
        """Where, in any one rotation, the level beside a line is too high to be its skirt."""
        found, highest = None, self.panorama.threshold[self._index(frequency)]
        for turn in self.panorama.turns:
            first, last = np.searchsorted(turn.frequencies, (beside.start, beside.stop))
            if first >= last or frequency not in turn.record.span:
                continue
            down = 24 * ((turn.frequencies - frequency) / self.vantage.bandwidth) ** 2
            nearest, points = int(down.argmin()), slice(first, last)
            # Further down than 15 dB, real filters part from the Gaussian curve.
            skirt = turn.steady[nearest] + down[nearest] - np.minimum(down[points], 15)
            levels = np.where(turn.steady[points] > skirt + 4, turn.steady[points], NOTHING)
            if levels.max() > highest:
                index, highest = first + int(levels.argmax()), levels.max()
                found = beside.clamp(vertex(turn.frequencies, turn.steady, int(index))[0])
        return found and self.vantage.rounded(found)

    def _index(self, frequency: float) -> int:
        return int(np.abs(self.grid - frequency).argmin())

    def bursts(self) -> Iterator[Sighting]:
        """Pulsed lines in or beside a hump: far stronger than it, or far more often there."""
        humps = [each for each in self._groups() if not self._line_like(each)]
        if not humps:  # counting hits is slow
            return
        high, hits = self.panorama.high, self.panorama.hits
        tops = (high >= spread(high, _REACH)) & self.unexplained & (spread(hits, 1) >= 2)
        for group in humps:
            for index in (group.start + run.start for run in runs(tops[group])):
                sides = [side for side in _beside(index, _REACH + 1, 30) if len(high[side])]
                usual = max(hits[side].sum() / 6 for side in _beside(index, _REACH + 1, _REACH + 6))
                often = hits[max(index - 1, 0) : index + 2].max() > usual + 4 * math.sqrt(usual) + 3
                if often or high[index] > max(high[side].max() for side in sides) + PROMINENCE:
                    frequency = float(self.grid[index])
                    self._explain(index, frequency)
                    span = self.vantage.around(Span(frequency, frequency), 0.5)
                    yield self.sighting(index, span, "unsteady")

    def rest(self) -> Iterator[Sighting]:
        """What is left: bursts, humps, and the spikes that pulses scatter over a scan."""
        for group in self._groups():
            if self._line_like(group):
                index = group.start + int(self.panorama.high[group].argmax())
                span = Span(float(self.grid[group.start]), float(self.grid[group.stop - 1]))
                yield self.sighting(index, span, "unsteady")
                continue
            for piece in self._pieces(group):
                first, last = np.searchsorted(self.grid, (piece.start, piece.stop))
                points = slice(int(first), int(last) + 1)
                if count := int(self.unexplained[points].sum()):
                    # A few spikes show little of how high the pulses can reach.
                    character: Character = "broadband" if count >= 30 else "unsteady"
                    yield self.sighting(self.worst_point(points), piece, character)

    def worst_point(self, points: slice) -> int:
        excess = self.excess[points] + 100 * self.unexplained[points]
        return int(points.start) + int(excess.argmax())

    def sighting(
        self, index: int, span: Span, character: Character, frequency: float | None = None
    ) -> Sighting:
        panorama = self.panorama
        near = slice(max(index - 1, 0), index + 2)
        wide = slice(*np.searchsorted(self.grid, (span.start, span.stop)) + np.array([0, 1]))
        points = near if span.width == 0 else wide
        levels = {each: held[points] for each, held in panorama.held.items()}
        if character == "buried":  # its max hold shows the pulses; three sweeps lose a little
            levels = dict.fromkeys(levels, panorama.steady[points] + 3)
        own = ~self.masked_points[points] if character != "masked" else self.masked_points[points]
        own = own if own.any() else ~own
        pose, sweeps = self._best_pose(near)
        ambient = float(panorama.ambient[points].max())
        return Sighting(
            frequency=frequency or span.clamp(self.vantage.rounded(self.grid[index])),
            span=span,
            reading=float(
                (panorama.steady if character == "buried" else panorama.high)[near].max()
            ),
            pose=pose,
            character=character,
            worst={
                each: float((held + self.losses[each][points])[own].max())
                for each, held in levels.items()
            },
            sweeps=sweeps,
            ambient=ambient if ambient > panorama.threshold[index] - 1 and panorama.masks else None,
        )

    def _prominent(self, levels: Floats, index: int, threshold: Floats) -> bool:
        """Whether a peak falls away on both sides, as it has done where the scan ends."""
        top = levels[max(index - 1, 0) : index + 2].max()
        foot = max(top - PROMINENCE, threshold[index] - 1)
        sides = (levels[side] for side in _beside(index, 1, _REACH))
        return all(len(side) < _REACH or side.min() <= foot for side in sides)

    def _has_skirt(self, index: int) -> bool:
        """A carrier lifts the next point too. An impulse is over before the sweep gets there."""
        steady = self.panorama.steady
        neighbours = np.concatenate([steady[side] for side in _beside(index, 1, 1)])
        return bool(neighbours.max() > steady[index] - 9)

    def _explain(self, index: int, frequency: float) -> None:
        """Account for the points that lie on a line's skirts."""
        skirt = slice(max(index - 2 * _REACH, 0), index + 2 * _REACH + 1)
        detuning = np.abs(self.grid[skirt] - frequency) / self.vantage.bandwidth
        top = self.panorama.high[max(index - 1, 0) : index + 2].max()
        expected = top + 3 - 24 * np.maximum(detuning - 0.6, 0) ** 2
        bound = decibels(amplitude(expected) + amplitude(self.panorama.threshold[skirt]))
        self.unexplained[skirt] &= self.panorama.high[skirt] > bound

    def _patterns(self, points: slice) -> Iterator[tuple[Pose, Floats, Floats]]:
        frequencies = self.grid[points]
        centre, half = frequencies[len(frequencies) // 2], (self.grid[1] - self.grid[0]) / 2
        for turn in self.panorama.turns:
            if turn.record.span.start - half <= centre <= turn.record.span.stop + half:
                pose = Pose(None, turn.record.height, turn.record.polarisation)
                yield pose, *turn.pattern(frequencies[0] - half, frequencies[-1] + half)

    def _best_pose(self, points: slice) -> tuple[Pose, int]:
        """Where some points read highest, and how many looks saw anything there."""
        threshold = self.panorama.threshold[points].max()
        # The timing check stood still for many sweeps, so noise favours it: it has to win clearly.
        seen = [(high[points].max() - 3, check.pose) for check, high in self.panorama.checks]
        sweeps = sum(level + 3 > threshold for level, _ in seen)
        for pose, azimuths, levels in self._patterns(points):
            azimuth = float(azimuths[levels.argmax()]) if self.vantage.azimuths else None
            seen.append((levels.max(), Pose(azimuth, pose.height, pose.polarisation)))
            sweeps += (levels > threshold).sum()
        return max(seen, key=lambda each: each[0])[1], int(sweeps)

    def _line_frequency(self, index: int) -> float:
        """A line's frequency, from the parabola through its three highest points."""
        tops = []
        for turn in self.panorama.turns:
            near = np.abs(turn.frequencies - self.grid[index]) <= 0.6 * self.vantage.bandwidth
            if len(points := np.flatnonzero(near)):
                top = int(points[turn.steady[points].argmax()])
                tops.append(vertex(turn.frequencies, turn.steady, top))
        return self.vantage.rounded(max(tops, key=lambda top: top[1])[0])

    def _line_character(self, index: int) -> Character:
        """A line is steady if it follows a smooth pattern as the table turns."""
        near = slice(max(index - 1, 0), index + 2)
        if self.panorama.intermittent[near].any():
            return "unsteady"
        threshold = self.panorama.threshold[index]
        for _, azimuths, levels in self._patterns(near):
            clipped, turned = np.maximum(levels, threshold), np.abs(np.diff(azimuths))
            if (np.abs(np.diff(clipped)) > 3 + 1.1 * turned).any():
                return "unsteady"
            # No lobe has a dip or a spike that is a single look wide.
            rise, fall = clipped[1:-1] - clipped[:-2], clipped[1:-1] - clipped[2:]
            kink = np.where(rise * fall > 0, np.minimum(np.abs(rise), np.abs(fall)), 0.0)
            if (kink > 2.5 + 12 * (np.maximum(turned[1:], turned[:-1]) / 30) ** 2).any():
                return "unsteady"
        return "steady"

    def _recurs(self, index: int) -> bool:
        """Whether a level in a hump is there too often to be the hump's luck."""
        panorama = self.panorama
        level = max(panorama.steady[index] - PROMINENCE, panorama.threshold[index] - 4.5)

        def seen(at: int) -> int:
            at = min(max(at, 0), len(self.grid) - 1)
            return sum(int((each > level).sum()) for *_, each in self._patterns(slice(at, at + 1)))

        beside = (seen(index - 2 * _REACH) + seen(index + 2 * _REACH)) / 2
        return seen(index) > beside + 3 * math.sqrt(beside) + 2

    def _groups(self) -> Iterator[slice]:
        """Runs of unexplained points, joined where they seem to belong to one hump."""
        group = previous = None
        for run in runs(self.unexplained, gap=3):
            if group and previous:
                gap = run.start - previous.stop
                spike = min(run.stop - run.start, previous.stop - previous.start) == 1
                far = max(160, 0.05 * self.grid[run.start] / (self.grid[1] - self.grid[0]))
                if gap <= 16 or (spike and gap <= far):
                    group, previous = slice(group.start, run.stop), run
                    continue
                yield group
            group = previous = run
        if group:
            yield group

    def _line_like(self, group: slice) -> bool:
        return bool(group.stop - group.start <= 2 * _REACH + 1)

    def _pieces(self, group: slice) -> Iterator[Span]:
        start, stop = float(self.grid[group.start]), float(self.grid[group.stop - 1])
        excluded = (each.range for each in self.vantage.job.test.reduction.exclude)
        edges = {*transitions(self.vantage), *(edge for each in excluded for edge in astuple(each))}
        steps = sorted(edge for edge in edges if start < edge < stop)
        for low, high in pairwise([start, *steps, stop]):
            count = math.ceil(math.log(high / low) / math.log(PIECE))
            for piece in pairwise(np.geomspace(low, high, count + 1).tolist()):
                yield Span(*piece)


def _beside(index: int, nearest: int, furthest: int) -> tuple[slice, slice]:
    """The points on each side of one."""
    below = slice(max(index - furthest, 0), max(index - nearest + 1, 0))
    return below, slice(index + nearest, index + furthest + 1)
