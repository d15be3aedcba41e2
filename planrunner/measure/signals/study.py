"""Watching a suspect with the axes at rest, to learn what kind of signal it is (8.3.1)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from msgspec.structs import replace

from planrunner.measure.analysis.drift import has_trend
from planrunner.measure.analysis.intervals import Series, watch
from planrunner.measure.analysis.lines import top_of
from planrunner.measure.analysis.traces import NOTHING
from planrunner.measure.control.station import Station
from planrunner.measure.records import (
    AmbientBand,
    Peak,
    ReceiverSettings,
    SignalType,
)
from planrunner.measure.setup.limits import (
    ranked_by_margin,
)
from planrunner.measure.signals.checks import DRIFT_REACH
from planrunner.measure.signals.signal import LONGEST_BRIEF, Signal, first_settings
from planrunner_hal.terms import Detector, Span

_SLOW = 5.0  # seconds: a smooth change that takes longer is a drift, not a modulation
_WIDE = 4.0  # bandwidths: more than the skirts of one line
_SKIRTS = 2.0  # bandwidths on each side of a line
_IN_VIEW = 0.75  # bandwidths; the prescan places a signal to within half of one
_CLEAR_OF_AMBIENT = 12.0  # dB
_SEEN_AGAIN = 6.0  # dB under the prescan's reading, which noise may have lifted


@dataclass(frozen=True, kw_only=True)
class Swept:
    """What repeated sweeps around a peak showed."""

    settings: ReceiverSettings  # of those sweeps, tuned to the top of their max hold
    series: Series  # the top of each
    present: bool
    frequency: float  # of the max hold's top
    latest: float
    visited: Span  # the frequencies at which single sweeps had their tops
    narrow: bool  # each sweep saw one line


@dataclass(frozen=True, kw_only=True)
class Study:
    station: Station
    peak: Peak
    noise: float  # the level that noise doesn't reach there
    lines: Sequence[Peak]  # other carriers, which are known to stay where they are
    is_buried: bool  # it is a line, and a broadband emission there is about as strong
    signal: Callable[[ReceiverSettings], Signal]

    @property
    def first(self) -> ReceiverSettings:
        return first_settings(self.station.setup, self.peak)

    @property
    def ambient_bands(self) -> Sequence[AmbientBand]:
        return self.station.context.inputs.all(AmbientBand)

    @property
    def is_line(self) -> bool:
        return self.peak.span.width <= 2 * DRIFT_REACH * self.station.setup.bandwidth

    @property
    def is_wide(self) -> bool:
        return self.peak.span.width > _WIDE * self.station.setup.bandwidth

    @property
    def expected(self) -> float:
        """The least level that counts as seeing it again."""
        return max(self.peak.reading - _SEEN_AGAIN, self.noise - 1)

    def others_in(self, span: Span, over: float = NOTHING) -> tuple[Span, ...]:
        """The ambients, and the lines `over` a level, that a sweep must not take for it."""
        setup, peak = self.station.setup, self.peak
        here = Span(peak.frequency, peak.frequency)
        own = peak.span if peak.signal_type == "masked" else setup.around(here, _IN_VIEW)
        # What rises clear of an ambient is not searched for under it, so it must stay in view.
        least = NOTHING if peak.signal_type == "masked" else peak.reading - _CLEAR_OF_AMBIENT
        taken = [
            *(band.span for band in self.ambient_bands if band.readings[Detector.PEAK] > least),
            *(setup.around(each.span, _SKIRTS) for each in self.lines if each.reading > over),
        ]
        return tuple(part for each in taken for part in each.gaps([own]) if part.overlap(span))

    def watch(self, settings: ReceiverSettings, expected: float) -> Series:
        signal = self.signal(replace(settings, hold=max(settings.hold, self._delay)))
        return watch(signal.read, signal.time, self._delay, expected, self._cycle_time)

    @cached_property
    def swept(self) -> Swept:
        setup, peak = self.station.setup, self.peak
        span = setup.around(peak.span, DRIFT_REACH if self.is_line else 0.0)
        settings = replace(self.first, span=span, sweeps=True, blanked=self.others_in(span))
        signal, tops = self.signal(settings), []

        def read() -> float:
            tops.append(top_of(*signal.held(signal.sweep, 0.0), setup.bandwidth))
            return tops[-1].level

        polarisation = self.station.positioners.polarisation()
        expected = ranked_by_margin(setup, self.expected, peak.frequency, span, polarisation)
        series = watch(read, signal.time, self._delay, expected, self._cycle_time)
        levels, frequencies, alone = np.array(tops).T
        strong, frequency = levels >= series.top - 3, float(frequencies[levels.argmax()])
        return Swept(
            settings=replace(settings, frequency=setup.rounded(frequency)),
            series=series,
            present=series.top >= expected,
            frequency=frequency,
            latest=float(frequencies[-1]),
            visited=Span(float(frequencies[strong].min()), float(frequencies[strong].max())),
            narrow=bool(alone[strong].mean() > 0.7),
        )

    @property
    def _delay(self) -> float:
        return self.station.receiver.delay

    @property
    def _cycle_time(self) -> float | None:
        return self.station.setup.job.plan.eut.cycle_time


def paced(
    settings: ReceiverSettings, series: Series, signal_type: SignalType, noise: float = NOTHING
) -> ReceiverSettings:
    """Settings whose reading outlasts the gaps of a series, unless it only drifts."""
    if series.smooth and (series.interval > _SLOW or has_trend(series.levels)):
        return replace(settings, signal_type=signal_type, drifts=True)
    return replace(
        settings,
        signal_type=signal_type,
        hold=series.interval,
        burst=series.burst,
        switches=series.switches(noise),
    )


def unbroken(settings: ReceiverSettings, series: Series) -> ReceiverSettings:
    """For a series with no gaps. There may be shorter ones, so no reading is shorter than its."""
    dwell = series.look if series.look > LONGEST_BRIEF else settings.dwell
    return replace(settings, hold=series.look, dwell=dwell, burst=0.0)
