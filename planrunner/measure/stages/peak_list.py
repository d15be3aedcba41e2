"""The peaks of a set-up's prescan, each with its position and the most that it can be (8.4)."""

import math
from collections.abc import Iterator
from dataclasses import astuple
from functools import cached_property

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from planrunner.measure.analysis.lines import PROMINENCE, REACH
from planrunner.measure.analysis.noise import STEADY_ADVANTAGE
from planrunner.measure.analysis.patterns import turn_top
from planrunner.measure.analysis.peaks import find_peaks, worst_point
from planrunner.measure.analysis.spikes import Spikes
from planrunner.measure.analysis.traces import NOTHING, around, beside, spread
from planrunner.measure.records import Peak, Position, SignalType
from planrunner.measure.setup.bounds import ROUGHNESS, over_all_heights
from planrunner.measure.setup.limits import input_limit, strictest, transitions
from planrunner.measure.setup.model import Setup
from planrunner.measure.stages.merged import Merged
from planrunner.measure.stored import as_prescanned
from planrunner_hal.terms import Polarisation, Span

_THREE_SWEEPS = 3.0  # dB by which the lowest of three sweeps may lie under the highest
_SURROUNDINGS = 60  # points on each side
_NEARBY = 10  # points
_LONG_HOLD = 3.0  # dB by which noise favours the timing check, which stood still for many sweeps


def list_peaks(setup: Setup, merged: Merged) -> list[Peak]:
    """Everything that stands out of the noise, in order of frequency, scan edges included."""
    lister = _Lister(setup, merged)
    peaks = list(lister.ambients())
    excluded = (edge for each in setup.job.test.reduction.exclude for edge in astuple(each.range))
    edges = {*transitions(setup), *excluded}
    found, lister.in_lines = find_peaks(
        merged, lister.spikes, lister.over_limit, lister.occupied, edges
    )
    for each in found:
        peaks.append(peak := lister.peak(*each))
        if not peak.span.width:  # a line
            peaks += lister.limit_steps(peak.frequency)
    return sorted(peaks, key=lambda peak: peak.frequency)


def describe(setup: Setup, merged: Merged, span: Span, *, exact: bool) -> Peak:
    """A peak at a frequency that somebody named, or at the worst point of a span."""
    lister = _Lister(setup, merged)
    first, last = np.searchsorted(merged.grid, (span.start, span.stop))
    first = min(int(first), len(merged.grid) - 1)
    points = slice(first, max(int(last), first + 1))
    index = worst_point(lister.over_limit, merged.high > merged.threshold, points)
    frequency = span.start if exact else float(merged.grid[index])
    return lister.peak(index, Span(frequency, frequency), "steady", frequency)


def seen_again(setup: Setup, merged: Merged, peak: Peak) -> Peak:
    """A peak of an earlier prescan, at the level and position that this one shows."""
    lister, index = _Lister(setup, merged), merged.index(peak.frequency)
    now = lister.peak(index, peak.span, peak.signal_type, peak.frequency)
    return replace(now, seen_at_rest=peak.seen_at_rest, beside=peak.beside)


class _Lister:
    def __init__(self, setup: Setup, merged: Merged) -> None:
        self._setup, self._merged, grid = setup, merged, merged.grid
        scanned = as_prescanned(setup, merged.turns)
        self._losses = {p: scanned.worst_loss(grid, p) + ROUGHNESS for p in merged.held}
        self.occupied, self.in_lines = np.zeros((2, len(grid)), dtype=bool)
        self.over_limit = np.max(
            [held - input_limit(setup, grid, each) for each, held in merged.held.items()], axis=0
        )

    @cached_property
    def spikes(self) -> Spikes:
        return Spikes.of(self._merged)

    def ambients(self) -> Iterator[Peak]:
        """One peak for each ambient band. A line that rises clear of it is not the ambient's."""
        merged = self._merged
        rise = merged.high - spread(merged.ambient, REACH + 1)
        for band in merged.ambient_bands:
            # One too weak to have been searched under can hide only what is weak too.
            clear = 2 * PROMINENCE if band.background else min(self._setup.margin, PROMINENCE)
            own = (band.span.start <= merged.grid) & (merged.grid <= band.span.stop)
            own &= rise <= clear
            self.occupied |= own
            if len(points := np.flatnonzero(own)):
                index = int(points[self.over_limit[points].argmax()])
                peak = self.peak(index, band.span, "masked", band.frequency)
                yield self._where_the_eut_shows(peak, points)

    def _where_the_eut_shows(self, peak: Peak, points: NDArray[np.intp]) -> Peak:
        """It may stand clear in the polarisation in which the ambient is weak, and nowhere else."""
        merged = self._merged
        if peak.ambient is None or peak.reading > peak.ambient + PROMINENCE / 2:
            return peak
        for side, ambient in merged.backgrounds.get(peak.frequency, {}).items():
            top = int(points[merged.held[side][points].argmax()])
            if (reading := float(merged.held[side][top])) > ambient + PROMINENCE:
                position, _ = self._best_position(around(top), side)
                return replace(peak, reading=reading, ambient=ambient, position=position)
        return peak

    def limit_steps(self, frequency: float) -> Iterator[Peak]:
        """Where the limit steps down on a line's skirt."""
        setup, bandwidth = self._setup, self._setup.bandwidth
        for step in transitions(setup):
            beyond = setup.span.clamp(step + math.copysign(bandwidth / 2, step - frequency))
            here, there = strictest(setup, np.array([frequency, beyond]))
            if bandwidth / 8 < abs(step - frequency) < REACH / 2 * bandwidth and there < here - 1:
                span = Span(*sorted((step, beyond)))
                yield self.peak(self._merged.index(step), span, "steady", step)

    def peak(
        self, index: int, span: Span, signal_type: SignalType, frequency: float | None = None
    ) -> Peak:
        merged, near = self._merged, around(index)
        wide = slice(*np.searchsorted(merged.grid, (span.start, span.stop)) + np.array([0, 1]))
        points = wide if span.width else near
        levels = {each: held[points] for each, held in merged.held.items()}
        if signal_type == "buried":  # its max hold shows the pulses
            levels = dict.fromkeys(levels, merged.steady[points] + _THREE_SWEEPS)
        own = self.occupied[points] == (signal_type == "masked")
        if signal_type == "broadband":
            own &= ~self.in_lines[points]
        own = own if own.any() else ~own
        worst = {
            p: float((held + self._losses[p][points])[own].max()) for p, held in levels.items()
        }
        if signal_type in ("steady", "unsteady", "broadband"):
            shown = self._shown(points.start + np.flatnonzero(own))
            worst = {side: min(most, shown[side]) for side, most in worst.items()}
        if signal_type == "broadband":  # one point may have had no pulse at its best angle
            nearby = points.start + np.flatnonzero(own)
            nearby = nearby[np.abs(nearby - index) <= _NEARBY]
            highest = int(nearby[merged.high[nearby].argmax()]) if len(nearby) else index
            near = slice(highest, highest + 1)
        position, sweeps = self._best_position(near)
        around_it = NOTHING
        if signal_type == "broadband":  # pulses are met at another frequency in each sweep
            sweeps = self._best_position(points)[1]
        elif signal_type == "unsteady" and span.width <= self._setup.bandwidth * 1.5:
            sides = np.r_[beside(index, REACH + 1, _SURROUNDINGS)]
            sides = sides[sides < len(merged.grid)]
            sides = sides[~(self.in_lines | self.occupied)[sides]]
            around_it = float(merged.high[sides].max(initial=NOTHING))
            position = self._clearest_position(index, around_it) or position
        at_rest = merged.at_rest[near].max()
        ambient = float(merged.ambient[points].max())
        under_ambient = merged.ambient_bands and ambient > merged.threshold[index] - 1
        return Peak(
            frequency=frequency or span.clamp(self._setup.rounded(merged.grid[index])),
            span=span,
            reading=float((merged.steady if signal_type == "buried" else merged.high)[near].max()),
            position=position,
            signal_type=signal_type,
            worst=worst,
            sweeps=sweeps,
            seen_at_rest=bool(at_rest > merged.threshold[index] - STEADY_ADVANTAGE),
            beside=around_it if around_it > merged.threshold[index] else None,
            ambient=ambient if under_ambient else None,
        )

    def _shown(self, points: NDArray[np.intp]) -> dict[Polarisation, float]:
        """The most that the turns leave room for, if every sweep met the emission."""
        setup, merged = self._setup, self._merged
        ends = {float(merged.grid[points[0]]), float(merged.grid[points[-1]])}
        frequencies = {*ends, sum(ends) / len(ends)} if len(points) > REACH else {max(ends)}
        lobe, bounds = float(setup.lobe(max(ends))), {}
        for side in merged.held:
            own = [turn for turn in merged.turns if turn.record.polarisation is side]
            tops = {
                turn.record.height: turn_top(
                    turn.highest_of(merged.grid, points), turn.widest_step, lobe
                )
                for turn in own
                if setup.azimuths and all(end in turn.span for end in ends)
            }
            at_rest = (
                high[points].max() for c, high in merged.checks if c.position.polarisation is side
            )
            most = (
                max(over_all_heights(setup, f, side, tops) for f in frequencies) if tops else np.inf
            )
            bounds[side] = max([most, *at_rest]) + setup.off_tune_loss + setup.other_loss
        return bounds

    def _clearest_position(self, index: int, around_it: float) -> Position | None:
        """Where a pulsed line showed best. The max hold there may be another emission's."""
        spikes, merged = self.spikes, self._merged
        if (best := spikes.highest_near(index, around_it)) is None:
            return None
        turn, frequency = merged.turns[spikes.turns[best]], merged.grid[index]
        azimuth = float(turn.pattern(frequency, frequency)[0][spikes.sweeps[best]])
        record = turn.record
        return Position(
            azimuth if self._setup.azimuths else None, record.height, record.polarisation
        )

    def _best_position(
        self, points: slice, side: Polarisation | None = None
    ) -> tuple[Position, int]:
        """Where some points read highest, and how many sweeps saw anything there."""
        merged = self._merged
        threshold = merged.threshold[points].max()
        seen = [(high[points].max() - _LONG_HOLD, check.position) for check, high in merged.checks]
        sweeps = sum(level + _LONG_HOLD > threshold for level, _ in seen)
        for number, azimuths, levels in merged.patterns(points):
            record = merged.turns[number].record
            azimuth = float(azimuths[levels.argmax()]) if self._setup.azimuths else None
            seen.append((levels.max(), Position(azimuth, record.height, record.polarisation)))
            sweeps += (levels > threshold).sum()
        own = (each for each in seen if side in (None, each[1].polarisation))
        return max(own, key=lambda each: each[0])[1], int(sweeps)
