"""What a swept analyser shows: few points, each standing for a slice of the span and of time."""

import math
from dataclasses import dataclass

import numpy as np

from planrunner_hal.mock.chamber import Chamber, Floats
from planrunner_hal.protocols import FrontEnd, Trace, Tuning
from planrunner_hal.terms import Detector, Span

MOST_LOOKS = 1_000_000  # of one sweep, to bound its memory
_METERS = (Detector.QUASI_PEAK, Detector.CISPR_AVERAGE)


@dataclass(frozen=True, kw_only=True)
class SweptMeasurement:
    span: Span
    points: int
    duration: float
    bandwidth: float  # at −6 dB
    detector: Detector | None  # None takes one instantaneous sample for each point
    front_end: FrontEnd

    def trace(self, chamber: Chamber, start: float) -> Trace:
        axis = np.linspace(self.span.start, self.span.stop, self.points)
        if self.span.width:
            levels, overloaded = self._swept(chamber, start)
        else:
            levels, overloaded = self._zero_span(chamber, start)
        return Trace(frequencies=axis, levels=levels, overloaded=overloaded)

    def _zero_span(self, chamber: Chamber, start: float) -> tuple[Floats, bool]:
        tuning = Tuning(
            frequency=self.span.start,
            bandwidth=self.bandwidth,
            dwell=self.duration,
            detectors=(self.detector or Detector.PEAK,),
            front_end=self.front_end,
        )
        if self.detector is None:
            samples = chamber.samples(tuning, start, self.points)
            return samples.levels, samples.overloaded
        if self.detector in _METERS:  # a meter keeps its charge from point to point
            reading = chamber.reading(tuning, start)
            return np.full(self.points, reading.levels[self.detector]), reading.overloaded
        return self._look(chamber, np.full(self.points, self.span.start), start)

    def _swept(self, chamber: Chamber, start: float) -> tuple[Floats, bool]:
        """The filter passes through every frequency, and each point sums up its own slice."""
        step = self.span.width / (self.points - 1)
        looks = min(math.ceil(4 * step / self.bandwidth), MOST_LOOKS // self.points)
        looks = looks if self.detector else 1
        offsets = ((np.arange(self.points * looks) + 0.5) / looks - 0.5) * step
        frequencies = self.span.start + offsets.clip(0, self.span.width)
        levels, overloaded = self._look(chamber, frequencies, start)
        slices = levels.reshape(self.points, looks) - self._haste()
        if self.detector in (Detector.AVERAGE, Detector.RMS):
            decade = 20 if self.detector is Detector.AVERAGE else 10
            return decade * np.log10((10 ** (slices / decade)).mean(axis=1)), overloaded
        return slices.max(axis=1), overloaded

    def _look(self, chamber: Chamber, frequencies: Floats, start: float) -> tuple[Floats, bool]:
        interval = self.duration / len(frequencies)
        trace = chamber.levels(
            frequencies,
            start + interval * np.arange(len(frequencies)),
            interval if self.detector else min(interval, 1 / self.bandwidth),
            self.bandwidth,
            self.detector or Detector.PEAK,
            self.front_end,
        )
        return trace.levels, trace.overloaded

    def _haste(self) -> float:
        """The dB lost by sweeping faster than a Gaussian filter can follow."""
        rate = self.span.width / self.duration / (self.bandwidth**2 / 2)
        return 5 * math.log10(1 + (2 * math.log(2) / math.pi * rate) ** 2)
