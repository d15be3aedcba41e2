"""A carrier that stays at one frequency and one level."""

import numpy as np

from planrunner.measure.analysis.drift import has_crested
from planrunner.measure.analysis.steadiness import differ
from planrunner.measure.records import (
    Maximum,
    Peak,
    QualityFlag,
)
from planrunner.measure.setup.bounds import TOLERANCE
from planrunner.measure.setup.limits import (
    input_limit_at,
    seen_excess,
)
from planrunner.measure.signals.checks import is_steady
from planrunner.measure.signals.signal import SETTLING, Signal
from planrunner.results.levels import Floats
from planrunner.standard.detectors import AVERAGES
from planrunner.standard.microwave import MICROWAVE
from planrunner.standard.timing import WATCH
from planrunner_hal.terms import Detector

MOVED = 0.4  # bandwidths: further than a prescan's estimate of a steady line can be out

_FALLEN = 0.3  # dB: more than a receiver's readings differ
_ONE_MORE_LOOK = 1.0  # dB, off the 2 dB by which a final may fall short of the prescan
_MISLEADS = 2.0  # dB that a search can lose by a cycle that it took for the pattern
_FOR_A_TREND = 5.0  # seconds
_NEAR_THE_AVERAGE_LIMIT = 1.5  # dB, for the scatter of a peak reading


class Steady(Signal):
    """The prescan recognises it. Its search takes brief readings, so its final checks that."""

    code = "steady"

    def tune_for_final(
        self, peak: Peak, maximum: Maximum, noise: float
    ) -> tuple[float, QualityFlag]:
        if maximum.reading <= noise:
            return maximum.frequency, ""
        frequency = self.zoom()[0]
        moved = abs(frequency - maximum.frequency) > MOVED * self.settings.bandwidth
        if moved and not peak.is_shoulder:
            return frequency, "moved"
        # The timing check may have stood in a null of its pattern. Then it is made up for here.
        unchecked = not peak.seen_at_rest and seen_excess(self.setup, peak) > 0
        steady = is_steady(self.station, frequency, noise, maximum.reading, WATCH * unchecked)
        return frequency, "" if steady else "unsteady"

    def least_dwell(self, peak: Peak, maximum: Maximum, noise: float) -> float:
        """Position or time may have changed it since the prescan. A few readings tell which."""
        if _has_fallen(peak, maximum, noise):
            return WATCH
        return _FOR_A_TREND if differ(maximum.reading, peak.reading, noise) else 0.0

    def may_drift(self, peak: Peak, maximum: Maximum, noise: float) -> bool:
        """It does if it has outgrown all that the prescan allowed for."""
        if _has_fallen(peak, maximum, noise) and seen_excess(self.setup, peak) > 0:
            return True  # it may be in the trough of a slow cycle
        return self.settings.drifts or differ(maximum.reading, max(peak.worst.values()), noise)

    def needed(self, detectors: tuple[Detector, ...], frequency: float) -> tuple[Detector, ...]:
        """Above 1 GHz the average is measured only where the peak nears its limit (7.3.6.4)."""
        setup = self.setup
        if setup.job.test.final.detectors or not MICROWAVE.covers(setup.span):
            return detectors
        level = self.receiver.peak(frequency, SETTLING) + _NEAR_THE_AVERAGE_LIMIT
        polarisation = self.station.positioners.polarisation()
        return tuple(
            each
            for each in detectors
            if each not in AVERAGES or level > input_limit_at(setup, frequency, polarisation, each)
        )

    @property
    def final_reading_time(self) -> float:
        return self._short_reading

    def check_final(
        self, peak: Peak, maximum: Maximum, levels: list[float], noise: float
    ) -> QualityFlag:
        earlier = [] if peak.is_shoulder else [maximum.reading]
        if differ(max(levels), min(levels + earlier), noise):
            return "unsteady"
        # Near its crest a slow cycle hardly moves, but it has misled the search.
        misled = _has_fallen(peak, maximum, noise) and seen_excess(self.setup, peak) > 0
        limit = input_limit_at(self.setup, maximum.frequency, maximum.position.polarisation)
        if (
            (misled or limit - _MISLEADS < max(levels) <= limit + TOLERANCE)
            and not self.settings.drifts
            and len(levels) > 4
            and has_crested(np.array(levels))
        ):
            return "unsteady"
        # The prescan may have met a second signal there. A study at that place tells.
        stricter = _ONE_MORE_LOOK if misled else 0.0
        return super().check_final(peak, maximum, [max(levels) - stricter], noise)

    def _leniency(self, limit: Floats) -> Floats:
        """It is measured at its own frequency, whatever the limit beside it."""
        return np.zeros_like(limit)


def _has_fallen(peak: Peak, maximum: Maximum, noise: float) -> bool:
    """A max hold of noise alone is over any one reading of it."""
    own = peak.reading > noise and not peak.is_shoulder
    return own and maximum.reading < peak.reading - _FALLEN
