"""One suspect: where its maximum seems to be, and which other positions could still beat that."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from planrunner.measure.analysis.traces import vertex
from planrunner.measure.records import Position, Target
from planrunner.measure.search.adaptive.allowance import LIFTED, ROOM, Allowance
from planrunner.measure.search.adaptive.coverage import Candidate, Coverage
from planrunner.measure.search.adaptive.estimate import Estimate
from planrunner.measure.search.adaptive.grid import Grid, position_at
from planrunner.measure.search.adaptive.samples import (
    Track,
    from_prescan,
    from_track,
    is_covered,
    mean_noise,
    power,
)
from planrunner.measure.search.adaptive.ties import first_highest
from planrunner.measure.setup.bounds import TOLERANCE
from planrunner.measure.setup.limits import input_limit_at, input_limit_over
from planrunner.measure.signals.signal import Signal
from planrunner.measure.stored import StoredTurn, as_prescanned
from planrunner.results.levels import Floats
from planrunner.standard.timing import INTERMITTENT
from planrunner_hal.terms import Detector, Polarisation, Span

SURE = 2.0  # standard deviations by which every position must fall short of the best plus TOLERANCE
SURE_OF_A_PASS = 4.0  # and of the limit plus TOLERANCE, if the maximum is under it
MAY_YET_PASS = 1.0  # dB over it; a final's quasi-peak can be that far under an estimated peak
# dB under it from which a line is read at every height. The prescan tells less of pulses.
CLOSE = {"steady": 2.0, "unsteady": 5.0}
MISFIT = 3.0  # standard deviations; a steady carrier on a rough site seldom reaches 1
_IF_FAR = 1.0  # dB, in place of TOLERANCE, for a maximum that is outside the margin
_SURE_IF_WARY = 3.0
_SURE_OF_A_BOUND = 3.0  # a bound is used with a margin of its own
_OVER_THE_BOUND = 2.0  # dB; a tall rack can be 3 dB over the prescan's, and a verdict may be 1 out
_NO_ROOM = 1.5  # lobes or fringes
_SELDOM = 0.16  # of the time; a dozen sweeps across a lobe then all miss it one time in eight
_MEAN_OF_PULSES = 12.0  # dB by which the RMS of pulses with a duty of 6% is under their peak
_NOT_WORTH_A_MOVE = 0.12  # dB
_UNDER_THRESHOLD = 6.0  # dB: with noise on top, a carrier this weak just reaches the threshold
_IN_DOUBT = 0.5  # of what a reading that settles a strong candidate is worth, at a weaker one
_MOST_LOBES = 2
_MOST_CANDIDATES = 4  # at a time; more would guide the motors no better


class Suspect:
    def __init__(
        self,
        target: Target,
        signal: Signal,
        turns: Sequence[StoredTurn],
        threshold: float,
        wary: bool = False,
    ) -> None:
        """`signal` says how the suspect is read. Its own station takes no readings.

        A `wary` search allows for a lobe as high as the limit at any azimuth.
        """
        setup, settings = as_prescanned(signal.setup, turns), target.settings
        self.target, self.signal, self.threshold = target, signal, threshold
        self.frequency, self.grid = settings.frequency, Grid.at(setup, settings.frequency)
        rotations = from_prescan(setup, turns, target)
        self._noise = mean_noise(rotations) * math.sqrt(settings.bandwidth / setup.bandwidth)
        span = settings.span if settings.sweeps else Span(self.frequency, self.frequency)
        self.limits = {p: input_limit_over(setup, span, p) for p in setup.polarisations}
        rotations = rotations if signal.prescanned else []
        self._allowance = Allowance(
            target,
            signal,
            rotations,
            threshold=threshold,
            limit=min(self.limits.values()),
            seldom_met=self._is_seldom_met,
            wary=wary,
        )
        faintest = max(threshold - _UNDER_THRESHOLD, signal.floor)
        scatter = power(settings.scatter) - 1
        self.estimate = Estimate(self.grid, rotations, faintest, self._allowance.at_first, scatter)
        self._limit = min(self.estimate.gains[p] * power(self.limits[p]) for p in self.limits)
        self._coverage = Coverage(self.grid, gated=signal.is_gated)
        self._sure = _SURE_IF_WARY if wary else SURE
        self._fixed: Position | None = None
        self.may_decide = True  # the test's verdict
        self.gave_up = False  # its candidates are no longer sought
        self._review()

    def learn(self, track: Track, end: Position) -> None:
        samples = from_track(self.signal, track, end, self._noise)
        self.estimate.learn(samples)
        if self._allowance.awaits_a_round:
            self._coverage.count_try(end)
        self._coverage.add(samples, end)
        self._allowance.review(self.estimate, self._coverage, self._most_read)
        self._review()

    def give_up(self, *, for_good: bool = False) -> None:
        """Given up for good, it is measured where it read highest, whatever the estimate says."""
        self.gave_up = True
        self._review()
        if for_good:
            self._fixed = self.best = self._fixed or self.estimate.highest_reading

    def no_longer_decides(self) -> None:
        self.may_decide = False
        vars(self).pop("candidates", None)

    @property
    def fails(self) -> bool:
        """A carrier that the search has read well over the limit."""
        read = self.signal.code == "steady" and bool(self.estimate.moves)
        return read and self.over_limit >= MAY_YET_PASS

    @property
    def is_erratic(self) -> bool:
        """A buried line whose readings fit no pattern. Its watch may have seen only its cover."""
        misfits = self.signal.code == "buried" and self.estimate.misfit > MISFIT
        crest = max(self.over_limit + INTERMITTENT, -_MEAN_OF_PULSES)
        return misfits or (self.shows and self.proven_excess > crest)

    @property
    def proven_excess(self) -> float:
        """The most dB over the limit that a mean has read. The quasi-peak is no lower."""
        if self.signal.code != "buried" or self.target.settings.detector is Detector.PEAK:
            return -math.inf
        return self._most_read

    @property
    def _most_read(self) -> float:
        excesses = (e.levels.max() - self.limits[e.polarisation] for e in self.estimate.moves)
        return float(max(excesses, default=-math.inf))

    @property
    def over_limit(self) -> float:
        """Of its maximum as it is estimated, in dB."""
        return 10 * math.log10(max(self._highest, 1e-20) / self._limit)

    @property
    def shows(self) -> bool:
        return self._highest > 2 * self.estimate.floor

    @cached_property
    def worst(self) -> dict[Polarisation, float]:
        """The most that it can read in each polarisation."""
        estimate = self.estimate
        spread = np.sqrt(np.maximum(estimate.variance, 0.0)) * max(estimate.misfit, 1.0)
        tops = (self._mean + _SURE_OF_A_BOUND * spread).reshape(len(self.limits), -1).max(axis=1)
        return {
            side: 10 * math.log10(max(top, estimate.floor) / gain) + self.grid.setup.other_loss
            for top, (side, gain) in zip(tops, estimate.gains.items(), strict=True)
        }

    @property
    def worst_excess(self) -> float:
        return max(self.worst[side] - limit for side, limit in self.limits.items())

    def stays_under(self, excess: float) -> bool:
        """By the estimate, and by the prescan too: a search may have lost what that one saw."""
        return self.worst_excess < excess and self._prescanned <= excess + LIFTED

    @property
    def likely(self) -> float:
        """Its dB over the limit, for ranking. An estimate from few readings is too flat."""
        return max(self.over_limit, self._prescanned)

    @cached_property
    def _prescanned(self) -> float:
        """The dB over the limit that the prescan read, if that reading was its own."""
        peak, setup = self.target.peak, self.grid.setup
        if not self.signal.prescanned or self.signal.code == "buried" or peak.is_shoulder:
            return -math.inf
        return peak.reading - input_limit_at(setup, peak.frequency, peak.position.polarisation)

    @property
    def sides_to_scan(self) -> list[Polarisation]:
        """That of its maximum, and one in which a line may come near the limit.

        The estimate allows too little for a source at an unlikely height.
        """
        if self.gave_up:
            return []
        worst = self.target.peak.worst
        room = (p for p, limit in self.limits.items() if worst[p] > limit - _OVER_THE_BOUND)
        return [self.best.polarisation, *(room if self._is_line and self.over_limit <= 0 else ())]

    @property
    def longest_gap(self) -> float:
        """The most time from one of its readings to the next, on the move."""
        gap = (
            self.grid.crossing_time
        )  # of the narrowest lobe; a usual one gets two or three readings
        if self.signal.is_gated:
            gap = min(gap, max(self.signal.settings.burst / 2, self.signal.brief_time))
        return gap

    @property
    def shows_its_nulls(self) -> bool:
        """Whether its gaps are known, and too short for a lobe to pass in one of them."""
        settings = self.target.settings
        return settings.duty is not None and settings.hold <= _NO_ROOM * self.grid.crossing_time

    @property
    def loudness(self) -> float:
        """Its greatest power at the receiver."""
        return self._highest / self.estimate.gains[self.best.polarisation]

    def as_good_as_best(self, position: Position) -> bool:
        if position == self.best or self._highest < self.estimate.floor:
            return True
        if self.is_erratic:
            return False
        there = self._mean[self.grid.cell(position)]
        shares = self.grid.setup.job.abilities.receiver.time_domain_span  # a capture, and its 15 s
        return bool(there * power(_NOT_WORTH_A_MOVE * (2 if shares else 1)) >= self._highest)

    @cached_property
    def candidates(self) -> list[Candidate]:
        """The strongest candidates, leaving out those that stand or fall with a stronger one."""
        if self.gave_up:
            return [] if self._fixed else self.rest_of_the_mast()
        estimate, top, variance = self.estimate, self._top, self.estimate.variance
        with_top, spread, safety = self._against_top
        safety = safety.copy()
        candidates: list[Candidate] = []
        while len(candidates) < _MOST_CANDIDATES and safety[cell := first_highest(-safety)] < 1:
            shared = (estimate.covariance_with(cell) - with_top) / spread[cell]
            # A cell read off its centre still promises relief, which a return won't give.
            explained = self._coverage.unread * shared**2 / (variance + estimate.reading_variance)
            needed = max(1 - safety[cell] ** 2, 0.5)
            candidates.append(
                Candidate(self.grid.position(cell), np.minimum(explained / needed, 1.0))
            )
            safety[(shared - shared[top]) / spread > 0.5] = safety[cell] = np.inf
        if candidates and self._allowance.awaits_a_round:  # there is less to allow for after it
            return self._coverage.rest_of_the_round() or candidates
        return candidates or self._where_it_was_seen() or self.rest_of_the_mast()

    def _where_it_was_seen(self) -> list[Candidate]:
        """The estimate of a covered line leaves out the prescan, which may have met its maximum."""
        if not is_covered(self.target) or self.target.settings.sweeps:
            return []
        return self._coverage.visit(self.grid.cell(self.target.peak.position))

    def rest_of_the_mast(self) -> list[Candidate]:
        """Near the limit, a line is read at every height, at each polarisation's worst angle (8.5).

        The estimate carries a height pattern over from other angles, where it may be another.
        """
        if not (self.may_decide and self._is_line and self.over_limit < MAY_YET_PASS):
            return []
        tops = self.estimate.tops_over(self._limit * power(-CLOSE[self.signal.code]))
        return next(filter(None, map(self._coverage.rest_of_the_mast, tops)), [])

    @property
    def other_lobes(self) -> tuple[Position, ...]:
        """Of a carrier, where the trough of a level cycle could hide a failure."""
        if self.signal.code != "steady":
            return ()
        return tuple(self.estimate.other_lobes(self._limit * power(-ROOM))[:_MOST_LOBES])

    @property
    def is_in_doubt(self) -> bool:
        *_, safety = self._against_top
        return not self.gave_up and bool(safety.min() < 1)

    def need_at(self, position: Position) -> float:
        """How much a reading there is worth, up to 1."""
        if self._allowance.awaits_a_round:
            return 1.0
        *_, safety = self._against_top
        in_doubt = safety[self.grid.cell(position)] < 1
        return max(self.relief_at(position), _IN_DOUBT * in_doubt)

    def relief_at(self, position: Position) -> float:
        cell = self.grid.cell(position)
        return max((float(each.relief[cell]) for each in self.candidates), default=0.0)

    @property
    def _is_line(self) -> bool:
        return self.signal.code in CLOSE

    @property
    def _is_seldom_met(self) -> bool:
        """Whether the sweeps may have missed its main lobe, which the search can make up for."""
        duty, paced = self.target.settings.duty, self.grid.setup.job.plan.eut.cycle_time
        return duty is not None and duty < _SELDOM and not paced and self.shows_its_nulls

    @cached_property
    def _against_top(self) -> tuple[Floats, Floats, Floats]:
        """Each cell's covariance with the top, its spread from it, and its safety.

        A cell with a safety under 1 could be higher than the top.
        """
        estimate, top = self.estimate, self._top
        variance, with_top = estimate.variance, estimate.covariance_with(top)
        spread = np.sqrt(np.maximum(variance + variance[top] - 2 * with_top, 1e-6 * variance.max()))
        return with_top, spread, self._greatest_spread() / spread / max(estimate.misfit, 1.0)

    def _greatest_spread(self) -> Floats:
        """How uncertain each cell may be, and still be no candidate."""
        # The estimate of the other kinds is rougher than it knows, and has no precision to spare.
        far = self.likely < -max(self.grid.setup.margin, ROOM)
        tolerance = _IF_FAR if far and self.signal.code in ("steady", "broadband") else TOLERANCE
        bar = max(self._highest * power(tolerance), self.estimate.floor)
        if not (self.signal.prescanned or self.shows):  # only a level near the limit is sought
            bar = max(bar, self._limit / 2)
        allowed = (bar - self._mean) / self._sure
        if self._highest >= self._limit * power(MAY_YET_PASS):
            return allowed
        wrong_pass = max(max(self._limit, self._highest) * power(TOLERANCE), self.estimate.floor)
        return np.minimum(allowed, (wrong_pass - self._mean) / SURE_OF_A_PASS)

    def _review(self) -> None:
        grid, self._mean = self.grid, self.estimate.mean
        self._top = first_highest(self._mean)
        self._highest = float(self._mean[self._top])
        side, turn, climb = map(int, np.unravel_index(self._top, grid.shape))
        surface = self._mean.reshape(grid.shape)[side]
        azimuth, _ = vertex(grid.azimuths, surface[:, climb], turn)
        height, _ = vertex(grid.heights, surface[turn], climb)
        self.best = position_at(grid.setup, azimuth, height, grid.setup.polarisations[side])
        if self.is_erratic:  # the estimate is a mean of its crests and troughs
            self.best = self.estimate.highest_reading
        for stale in ("candidates", "worst", "_against_top"):
            vars(self).pop(stale, None)
