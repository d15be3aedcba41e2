"""How high a suspect may be where the prescan did not show it, before and after a round."""

import math
from collections.abc import Sequence

from planrunner.measure.analysis.traces import NOTHING
from planrunner.measure.records import Target
from planrunner.measure.search.adaptive.coverage import Coverage
from planrunner.measure.search.adaptive.estimate import Estimate
from planrunner.measure.search.adaptive.samples import Samples, capped, is_covered, is_patchy
from planrunner.measure.signals.signal import Signal

ROOM = 6.0  # dB
LIFTED = 3.0  # dB that noise or a neighbour can add to the prescan's reading

_ENOUGH_SWEEPS = 12  # of the prescan; fewer that met a signal say little of its pattern
_UNREAD = 9.0  # dB over what a round has read, as a deviation, for a line that the prescan hid


class Allowance:
    def __init__(
        self,
        target: Target,
        signal: Signal,
        rotations: Sequence[Samples],
        *,
        threshold: float,
        limit: float,
        seldom_met: bool,
        wary: bool,
    ) -> None:
        self._target, self._rotations, self._limit = target, rotations, limit
        settings, kind, reading = target.settings, target.settings.signal_type, target.peak.reading
        self.at_first = NOTHING  # the level that it may have anywhere
        self._after_a_round: float | None = None
        self._capped_at = math.inf
        if not signal.prescanned:
            self.at_first = limit + ROOM
            self._after_a_round = limit if signal.provable else None
        elif wary or seldom_met or settings.bandwidth < signal.setup.bandwidth:
            self.at_first = limit
        elif kind == "unsteady" or (kind != "steady" and reading > threshold + ROOM):
            self.at_first = min(_missed(target, rotations), limit)
            self._after_a_round = reading if self.at_first > reading else None
        if (is_covered(target) or seldom_met) and not wary:
            self._after_a_round = limit - ROOM

    @property
    def awaits_a_round(self) -> bool:
        return self._after_a_round is not None

    def review(self, estimate: Estimate, coverage: Coverage, most_read: float) -> None:
        """After a move. `most_read` is the search's highest reading, in dB over the limit."""
        if self._after_a_round is not None and coverage.is_all_round:
            self._allow_for(estimate, self._after_a_round, most_read)
            self._after_a_round = None
        elif most_read > self._capped_at + LIFTED:  # the round passed through its nulls
            self._allow_for(estimate, self._limit - ROOM, most_read)

    def _allow_for(self, estimate: Estimate, level: float, most_read: float) -> None:
        """And for its own highest reading, as always. A cover says little of a faint line."""
        estimate.rotations, self._capped_at = self._rotations, math.inf
        if is_covered(self._target) and most_read < -ROOM:
            level += min(most_read + ROOM + _UNREAD, 0.0)
            estimate.rotations = capped(self._rotations, level)
            self._capped_at = min(most_read, -ROOM - LIFTED)
        estimate.allow_for(level)


def _missed(target: Target, rotations: Sequence[Samples]) -> float:
    """The level that it may have anywhere, if the sweeps missed it often."""
    peak, counts = target.peak, max(rotations, key=lambda each: each.levels.max()).counts
    missed = counts is not None and counts.sum() <= 1
    # Noise under rare impulses adds to the count of sweeps, though those did not meet them.
    impulses = target.settings.signal_type == "broadband" and is_patchy(target.settings)
    if peak.sweeps < _ENOUGH_SWEEPS or (impulses and missed):
        return peak.reading + ROOM
    return peak.reading if target.settings.signal_type == "unsteady" and missed else NOTHING
