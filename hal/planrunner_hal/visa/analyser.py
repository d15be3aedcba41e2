"""A swept analyser as a receiver. Each make supplies a table of its own commands."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from planrunner_hal.errors import UnsupportedError
from planrunner_hal.guards import require_samples, require_sweep, require_tuning
from planrunner_hal.protocols import FrontEnd, Reading, Samples, Sweep, Trace, Tuning
from planrunner_hal.terms import Detector
from planrunner_hal.visa import scpi
from planrunner_hal.visa.receiver import Levels, ScpiReceiver, binary_levels, text_levels
from planrunner_hal.visa.scpi import Setting
from planrunner_hal.visa.wire import Wire

# Three times the bandwidth or more, so that the video filter takes nothing off a pulse.
_VIDEO_BANDWIDTHS = {200.0: 1e3, 9e3: 30e3, 120e3: 1e6, 1e6: 3e6}
_FILTER_SETTLING = 3.0  # k of CISPR 16-2-3, equation 1
_SHORTEST_SWEEP = 0.01
_SHORTEST_ZERO_SPAN = 0.001
_SHORTEST_QUASI_PEAK = 0.05  # at each point, where that is set: the maker's default
_FEWEST_POINTS = 101
_SWEEP_TIME_SLACK = 0.1  # seconds: an analyser has a least sweep time of its own
_PREAMPLIFIER_GAIN = 20.0
_DBM = 107.0  # dBµV
NO_EMI_OPTION = "Is its EMI option installed?"
NO_PREAMPLIFIER = "If it has no preamplifier, set the option preamplifier to false."


@dataclass(frozen=True, kw_only=True)
class Dialect:
    set_up: tuple[Setting, ...]  # after a reset: single sweeps, dBµV, EMI filters, trace format
    detector: str
    detectors: Mapping[Detector, tuple[str, ...]]  # the keyword, then other replies that mean it
    sample_detector: str = "SAMPle"
    bandwidth: str
    video_bandwidth: str
    attenuation: str
    preamplifier: str
    subsystem: str = ""  # what comes before FREQ and SWE
    points: int = 1001
    sets_points: bool = False
    start: str = "INIT:IMM"
    polled: bool = False  # whether it answers while it sweeps
    trace: str
    binary: bool = True
    overload: tuple[str, int] | None = None  # a query, and the bits of its reply that say so
    quasi_peak_dwell: str | None = None  # sets its time at each point
    # With no overload flag: its reference level, and the most that may be in dBm at the mixer.
    reference_level: tuple[str, float] | None = None


class Analyser(ScpiReceiver):
    dialect: ClassVar[Dialect]

    def sweep(self, sweep: Sweep) -> Trace:
        """Sweep in as many spans as keep the points within a step of each other."""
        require_sweep(self.abilities, sweep)
        steps = math.ceil(sweep.span.width / sweep.step - 1e-9)
        spans = math.ceil(steps / (self.dialect.points - 1))
        kept, pooled = self._layout(math.ceil(steps / spans))
        frequencies = np.linspace(sweep.span.start, sweep.span.stop, spans * kept + 1)
        levels, overloaded = np.full(frequencies.shape, -np.inf), False
        for first in range(0, spans * kept, kept):
            part = slice(first, first + kept + 1)
            raw, over = self._sweep_span(sweep, frequencies[part], kept * pooled + 1)
            levels[part] = np.maximum(levels[part], _pool(raw, pooled, sweep.detector))
            overloaded |= over
        return Trace(frequencies=frequencies, levels=levels, overloaded=overloaded)

    def read(self, tuning: Tuning) -> Reading:
        """Watch the frequency in zero span for the dwell, with each detector in turn."""
        require_tuning(self.abilities, tuning)
        levels, overloaded = {}, False
        for detector in dict.fromkeys(tuning.detectors):
            trace, over = self._zero_span(tuning, detector, self.dialect.points)
            levels[detector] = float(_combine(trace, detector))
            overloaded |= over
        return Reading(levels=levels, overloaded=overloaded)

    def sample(self, tuning: Tuning, count: int) -> Samples:
        require_samples(self.abilities, tuning, count)
        points = self._points_for(count)
        trace, overloaded = self._zero_span(tuning, None, points)
        return Samples(levels=trace[np.arange(count) * points // count], overloaded=overloaded)

    def _points_for(self, samples: int) -> int:
        return max(samples, _FEWEST_POINTS) if self.dialect.sets_points else self.dialect.points

    def _layout(self, steps: int) -> tuple[int, int]:
        """How many steps one span gives, and how many of the analyser's points make each.

        Points to spare are pooled, so that the dwell is not paid for every one of them.
        """
        if self.dialect.sets_points:
            return steps, math.ceil((_FEWEST_POINTS - 1) / steps)
        gaps = self.dialect.points - 1
        kept = next(each for each in range(steps, gaps + 1) if gaps % each == 0)
        return kept, gaps // kept

    def _sweep_span(self, sweep: Sweep, kept: Levels, points: int) -> tuple[Levels, bool]:
        start, stop, prefix = float(kept[0]), float(kept[-1]), self.dialect.subsystem
        settling = _FILTER_SETTLING * (stop - start) / sweep.bandwidth**2
        dwell = dwell_for(sweep.dwell, [sweep.detector])
        seconds = max(dwell * len(kept), settling, _SHORTEST_SWEEP)
        where = self._edges(f"{prefix}FREQ", start, stop, alone=True)
        return self._measure(sweep, sweep.detector, points, seconds, where)

    def _zero_span(
        self, tuning: Tuning, detector: Detector | None, points: int
    ) -> tuple[Levels, bool]:
        prefix = self.dialect.subsystem
        where = [
            scpi.number(f"{prefix}FREQ:SPAN", 0),
            scpi.frequency(f"{prefix}FREQ:CENT", tuning.frequency, alone=True),
        ]
        seconds = max(dwell_for(tuning.dwell, [detector]), _SHORTEST_ZERO_SPAN)
        return self._measure(tuning, detector, points, seconds, where)

    def _measure(
        self,
        request: Sweep | Tuning,
        detector: Detector | None,
        points: int,
        seconds: float,
        where: list[Setting],
    ) -> tuple[Levels, bool]:
        """One trace. No detector means instantaneous samples."""
        dialect = self.dialect
        if detector is Detector.QUASI_PEAK and request.bandwidth > 120e3:
            raise UnsupportedError("an analyser has no quasi-peak detector above 120 kHz bandwidth")
        timing, point_by_point = [], 0.0
        if detector is Detector.QUASI_PEAK and dialect.quasi_peak_dwell:
            at_each = max(seconds / points, _SHORTEST_QUASI_PEAK)
            timing.append(dwell_setting(dialect.quasi_peak_dwell, at_each))
            point_by_point = at_each * points
        longest = 2 * max(seconds, point_by_point) + _SWEEP_TIME_SLACK
        total = scpi.at_least(f"{dialect.subsystem}SWE:TIME", seconds, most=longest, alone=True)
        lowest = request.span.start if isinstance(request, Sweep) else request.frequency

        def exchange(wire: Wire) -> tuple[Levels, bool]:
            settings = [*self._settings(request, detector, points), *timing, *where, total]
            most = max(float(self._apply(wire, settings, lowest)[total.header]), point_by_point)
            self._run(wire, dialect.start, least=seconds, most=most, polled=dialect.polled)
            overloaded = self._outcome(wire)
            if dialect.binary:
                levels = binary_levels(wire.block(dialect.trace), points)
            else:
                levels = text_levels(wire, wire.query(dialect.trace), points)
            off_screen = bool(levels.max() > self._top_of_screen(request.front_end))
            return self._fresh(levels), overloaded or off_screen

        return self._attempt(exchange)

    def _set_up(self) -> Sequence[Setting]:
        return [*self.dialect.set_up, *self._input()]

    def _settings(
        self, request: Sweep | Tuning, detector: Detector | None, points: int
    ) -> list[Setting]:
        dialect, front_end = self.dialect, request.front_end
        keywords = dialect.detectors[detector] if detector else (dialect.sample_detector,)
        settings = [*self._set_up(), scpi.number(dialect.attenuation, front_end.attenuation)]
        if self.abilities.has_preamplifier:
            settings.append(
                scpi.switch(dialect.preamplifier, front_end.preamplifier, hint=NO_PREAMPLIFIER)
            )
        if dialect.sets_points:
            settings.append(scpi.number(f"{dialect.subsystem}SWE:POIN", points))
        if dialect.reference_level:  # it isn't read back, as its unit follows the trace's
            top = f"{self._top_of_screen(front_end) - _DBM:g} DBM"
            settings.append(Setting(dialect.reference_level[0], top))
        return [
            *settings,
            scpi.number(dialect.bandwidth, request.bandwidth, hint=NO_EMI_OPTION),
            scpi.word(dialect.detector, *keywords, hint=NO_EMI_OPTION),
            scpi.at_least(dialect.video_bandwidth, _VIDEO_BANDWIDTHS[request.bandwidth]),
        ]

    def _top_of_screen(self, front_end: FrontEnd) -> float:
        """In dBµV. A level above it may be clipped."""
        if not self.dialect.reference_level:
            return math.inf
        gain = _PREAMPLIFIER_GAIN if front_end.preamplifier else 0.0
        return _DBM + self.dialect.reference_level[1] + front_end.attenuation - gain

    def _outcome(self, wire: Wire) -> bool:
        """Whether the measurement was overloaded. Raises if it has left an error."""
        if not self.dialect.overload:
            if self.has_error_queue:
                scpi.require_no_error(wire, "a measurement")
            return False
        query, bits = self.dialect.overload
        count = query.count(";") + 1
        reply = wire.query(f"{query};:{scpi.NEXT_ERROR}" if self.has_error_queue else query)
        fields = reply.split(";", count)
        if len(fields) != count + self.has_error_queue:
            raise wire.unexpected(reply, "its status")
        if self.has_error_queue:
            scpi.require_no_error(wire, "a measurement", fields[count])
        return any(int(wire.as_number(field)) & bits for field in fields[:count])


def dwell_setting(header: str, seconds: float, *, alone: bool = False) -> Setting:
    """Any reply beyond what rounding explains is the last dwell, kept since this was refused."""
    return scpi.at_least(header, seconds, most=1.25 * seconds, alone=alone)


def dwell_for(dwell: float, detectors: Sequence[Detector | None]) -> float:
    """Below 20 ms, R&S instruments give a plain average in place of the CISPR average."""
    return max(dwell, 0.02) if Detector.CISPR_AVERAGE in detectors else dwell


def _pool(levels: Levels, size: int, detector: Detector) -> Levels:
    """Every `size`-th point, combined with its neighbours. The end points look inward."""
    firsts = np.clip(np.arange(0, len(levels), size) - size // 2, 0, len(levels) - size)
    return _combine(levels[firsts[:, np.newaxis] + np.arange(size)], detector)


def _combine(levels: Levels, detector: Detector) -> Levels:
    """What the detector would have read over all the points along the last axis."""
    scale = {Detector.AVERAGE: 20, Detector.RMS: 10}.get(detector)
    combined = scale * np.log10(np.mean(10 ** (levels / scale), -1)) if scale else levels.max(-1)
    return np.asarray(combined)
