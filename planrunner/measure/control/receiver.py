"""The receiver as the stages use it: legal sweeps, max hold, and backing off from overload."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import count
from typing import TypeVar

import numpy as np

from planrunner.engine.steps import Context
from planrunner.measure.control.live import Read, Swept
from planrunner.measure.records import Readings
from planrunner.measure.setup.model import Setup
from planrunner.measure.setup.sweeps import more_attenuation, sweep_time
from planrunner.results.levels import Floats
from planrunner_hal.protocols import FrontEnd, Reading, Samples, Sweep, Trace, Tuning
from planrunner_hal.terms import Detector

T = TypeVar("T", Trace, Reading)

_MIXER_LIMIT = 97.0  # dBµV: 6 dB short of the 150 mV of B.2
_PREAMPLIFIER_GAIN = 20.0  # of a typical receiver's own
_PROBE = 0.02  # seconds
_GOLDEN = (math.sqrt(5) - 1) / 2


class ReceiverControl:
    """Publishes each trace and reading. What overloads the receiver is repeated with less gain."""

    def __init__(self, context: Context, setup: Setup, front_end: FrontEnd) -> None:
        rig, self._publish = context.rig, context.publish
        self._receiver, self._clock = rig.receiver, rig.clock
        self._setup = setup
        self._terms: Iterator[int] | None = None
        self._phases = count(int(rig.clock.now()))
        self.abilities = rig.receiver.abilities
        self.front_end = front_end
        self.overloaded = False  # with no attenuation left to add

    @cached_property
    def delay(self) -> float:
        """How much longer a reading takes than its settings say, in seconds."""
        took = []
        for _ in range(3):
            began = self._clock.now()
            self.peak(self._setup.span.start, _PROBE)
            took.append(self._clock.now() - began)
        usual = self.abilities.dwell.clamp(_PROBE) + self.abilities.reading_overhead
        return round(max(min(took) - usual, 0.0), 3)

    def read(
        self,
        frequency: float,
        dwell: float,
        detectors: tuple[Detector, ...] = (Detector.PEAK,),
        bandwidth: float | None = None,
    ) -> Readings:
        def once() -> Reading:
            tuning = Tuning(
                frequency=float(frequency),
                bandwidth=bandwidth or self._setup.bandwidth,
                dwell=self.abilities.dwell.clamp(dwell),
                detectors=detectors,
                front_end=self.front_end,
            )
            reading = self._receiver.read(tuning)
            self._publish(Read(self._setup, tuning, reading))
            return reading

        levels = dict(self._unloaded(once, lambda got: max(got.levels.values())).levels)
        if (rest := dwell - self.abilities.dwell.stop) > 0:
            later = self.read(frequency, rest, detectors, bandwidth)
            return {detector: max(level, later[detector]) for detector, level in levels.items()}
        return levels

    def peak(self, frequency: float, dwell: float) -> float:
        return self.read(frequency, dwell)[Detector.PEAK]

    def sweep(self, sweep: Sweep) -> Trace:
        def once() -> Trace:
            trace = self._receiver.sweep(replace(sweep, front_end=self.front_end))
            self._publish(Swept(self._setup, sweep, trace))
            return trace

        return self._unloaded(once, lambda trace: float(trace.levels.max()))

    def sweeps(self, sweep: Sweep, seconds: float, least: int = 1) -> Iterator[Trace]:
        """Sweep again and again for a time, with varied starts (B.8)."""
        each = sweep_time(sweep, self.abilities)
        # Time is counted from the settings, which a slow link or computer can't shorten.
        spent, done = 0.0, 0
        while spent < seconds or done < least:
            if done:
                spent += self.pause(each / 2)
            yield self.sweep(sweep)
            spent, done = spent + each, done + 1

    def hold(self, sweep: Sweep, seconds: float, least: int = 1) -> tuple[Floats, Floats, Floats]:
        """Frequencies, max hold and min hold."""
        traces = self.sweeps(sweep, seconds, least)
        first = next(traces)
        high = low = first.levels
        for trace in traces:
            high, low = np.maximum(high, trace.levels), np.minimum(low, trace.levels)
        return first.frequencies, high, low

    def sample(self, tuning: Tuning, count: int) -> Samples:
        """The envelope in zero span. An overload is left to the caller."""
        return self._receiver.sample(tuning, count)

    def pause(self, longest: float) -> float:
        """Wait for an uneven time, so that readings can't fall into step with a pulse train."""
        # Each turn of a prescan starts elsewhere in the sequence, or turns could keep step.
        self._terms = self._terms or count(int(self._clock.now()))
        seconds = longest * uneven(next(self._terms))
        self._clock.sleep(seconds)
        return seconds

    def wait_for_another_phase(self, cycle: float) -> None:
        """Far from the last one. Pauses can't do that, as they even out over a few sweeps."""
        self._clock.sleep((cycle * uneven(next(self._phases)) - self._clock.now()) % cycle)

    def _unloaded(self, measure: Callable[[], T], highest: Callable[[T], float]) -> T:
        while True:
            result = measure()
            if not result.overloaded and spares_the_mixer(highest(result), self.front_end):
                return result
            if not self._back_off():
                self.overloaded = True
                return result

    def _back_off(self) -> bool:
        if self.front_end.preamplifier:
            self.front_end = replace(self.front_end, preamplifier=False)
            return True
        attenuation = more_attenuation(self.abilities, self.front_end.attenuation, 10.0)
        if attenuation == self.front_end.attenuation:
            return False
        self.front_end = FrontEnd(attenuation=attenuation)
        return True


def spares_the_mixer(level: float, front_end: FrontEnd) -> bool:
    gain = _PREAMPLIFIER_GAIN if front_end.preamplifier else 0.0
    return level + gain - front_end.attenuation <= _MIXER_LIMIT


def uneven(index: int) -> float:
    """The terms of a sequence between 0 and 1 that falls into step with no period."""
    return index * _GOLDEN % 1
