"""A signal that lies under the peaks of pulses."""

import math
from collections.abc import Sequence
from dataclasses import astuple
from typing import ClassVar

import numpy as np
from msgspec.structs import replace

from planrunner.measure.analysis import lines
from planrunner.measure.analysis.intervals import Series
from planrunner.measure.analysis.noise import STEADY_ADVANTAGE
from planrunner.measure.analysis.steadiness import drifts
from planrunner.measure.analysis.traces import NOTHING, amplitude, decibels, running_mean, runs
from planrunner.measure.control.station import Station
from planrunner.measure.records import (
    Maximum,
    Measurement,
    Peak,
    QualityFlag,
    ReceiverSettings,
    SignalType,
    SuspectList,
    Target,
)
from planrunner.measure.setup.bounds import ROUGHNESS
from planrunner.measure.setup.limits import (
    fails_every_limit,
    final_detectors,
    input_limit_at,
    input_limit_over,
)
from planrunner.measure.setup.model import Setup
from planrunner.measure.signals.buried_wandering import following, has_moved, line_near
from planrunner.measure.signals.pulsed import with_duty
from planrunner.measure.signals.signal import LONGEST_BRIEF, Signal, first_settings
from planrunner.measure.signals.study import Study, paced, unbroken
from planrunner.measure.signals.together import SLOW
from planrunner.measure.signals.under_ambient import rises_over_ambient
from planrunner.measure.signals.wandering import Wandering
from planrunner.measure.stored import StoredTurn, as_prescanned
from planrunner.results.levels import Floats
from planrunner.standard.bands import band_of
from planrunner.standard.lobes import step_loss
from planrunner_hal.protocols import Sweep
from planrunner_hal.terms import Detector, Span

_BESIDE = 3.0  # bandwidths: clear of the carrier's own skirts
_NOISE_POINTS = 15  # on each side
_OVER_THE_NOISE = 2.5  # dB: a carrier 9 dB under it adds this much
_PULSE_WAIT = 2.0  # seconds
_AS_STRONG = 3.0  # dB under the carrier at which pulses would mislead a peak reading
_PULSED = 1.0  # dB between the detectors of a final, which read a carrier alike
_BRIEF_PULSES = 6.0  # dB of the RMS over the average, at a duty of 25%
_SETTLED = 5  # time constants of the meter, which then reads 0.4 dB low


class Buried(Signal):
    """Impulses hardly move the RMS, so that detector follows the pattern of what is under them."""

    code: ClassVar[SignalType] = "buried"

    @classmethod
    def recognise(cls, study: Study) -> ReceiverSettings | None:
        station, kind = study.station, study.peak.signal_type
        buried = study.is_buried or (kind == "steady" and _pulses_beside(station, study.peak))
        if not buried or (detector := _slow_detector(station.setup)) is None:
            return None
        slow = replace(study.first, signal_type=cls.code, detector=detector)
        before = line_near(study, slow)
        # Whatever the prescan took it for, the pulses hid whether it has gaps of its own.
        settings, series = _watched(study, slow)
        seen = [each for each in (before, line_near(study, slow)) if each]
        if has_moved(study, seen):
            return following(study, slow, seen)
        if kind != "unsteady":
            return settings
        contrast = series.top - _beside(study, settings)
        if narrow := _in_a_narrow_filter(study, settings, max(contrast, 0.0) + _AS_STRONG):
            return _by_quasi_peak(study, narrow) or narrow
        if contrast >= _AS_STRONG:
            return _by_quasi_peak(study, settings) or settings
        if seen or settings.drifts:  # it has left this frequency, or passes through it
            return following(study, slow, seen)
        return replace(settings, signal_type="absent", part_of_another=True)

    def read(self) -> float:
        """A mean over a long reading would take in the gaps."""
        if not self.is_gated:
            return super().read()
        count = math.ceil(self.settings.hold / self.brief_time)
        return max(self.read_briefly() for _ in range(count))

    def _max_hold(self, sweep: Sweep, seconds: float) -> tuple[Floats, Floats]:
        """A mean over a sweep's dwell would take in more of a gap at one point than at the next."""
        if not self.is_gated or sweep.detector is Detector.PEAK:
            return super()._max_hold(sweep, seconds)
        span = sweep.span
        frequencies = np.linspace(span.start, span.stop, math.ceil(span.width / sweep.step) + 1)
        tuned = (replace(self.settings, frequency=each) for each in frequencies.tolist())
        return frequencies, np.array([type(self)(self.station, each).read() for each in tuned])

    def _zoom_sweep(self) -> Sweep:
        settings = self.settings
        if settings.bandwidth < self.setup.bandwidth:
            return self._legal(settings.bandwidth / 2, dwell=settings.hold, seconds=0.0)
        return self.sweep if settings.sweeps else super()._zoom_sweep()

    def check_final(
        self, peak: Peak, maximum: Maximum, levels: list[float], noise: float
    ) -> QualityFlag:
        """The prescan read the pulses. The search's detector never reads over the peak."""
        return "lost" if maximum.reading > max(*levels, noise) + _AS_STRONG else ""


class BuriedWandering(Buried, Wandering):
    """It is read as a buried carrier is, and its final follows it."""


class BuriedPulses(Buried):
    """No quicker detector ranks two trains of pulses as the quasi-peak does."""

    @staticmethod
    def settings_for(setup: Setup, peak: Peak, interval: float) -> ReceiverSettings:
        hold = max(_SETTLED * band_of(setup.span).meter_time, min(interval, _PULSE_WAIT))
        # The position of a broadband peak is that of the higher pulses.
        seen_at = peak.position if peak.signal_type == "unsteady" else None
        first = replace(first_settings(setup, peak), seen_at=seen_at)
        return replace(first, signal_type=Buried.code, detector=Detector.QUASI_PEAK, hold=hold)

    @property
    def is_gated(self) -> bool:
        return False


def _watched(study: Study, settings: ReceiverSettings) -> tuple[ReceiverSettings, Series]:
    """Settings whose reading can't fall into a gap, and the readings that showed it."""
    settings = replace(settings, signal_type=Buried.code, hold=0.0)
    series = study.watch(settings, NOTHING)
    if series.interval:
        return paced(settings, series, Buried.code), series
    return replace(unbroken(settings, series), drifts=drifts(series.levels)), series


def _by_quasi_peak(study: Study, settings: ReceiverSettings) -> ReceiverSettings | None:
    """For brief pulses under peaks over the limit. A mean or a narrow filter reads low."""
    setup, peak, frequency = study.station.setup, study.peak, settings.frequency
    cover = max(peak.reading, peak.beside or NOTHING)
    if (
        Detector.QUASI_PEAK not in final_detectors(setup, frequency)
        or cover < input_limit_at(setup, frequency, peak.position.polarisation)
        or settings.hold > LONGEST_BRIEF
        or not set(SLOW) <= study.station.receiver.abilities.detectors
    ):
        return None
    means = study.station.receiver.read(frequency, _PULSE_WAIT, SLOW)
    if means[Detector.RMS] < means[Detector.AVERAGE] + _BRIEF_PULSES:
        return None
    here = replace(peak, frequency=frequency, span=setup.around(Span(frequency, frequency), 0.5))
    return BuriedPulses.settings_for(setup, here, 0.0)


def _beside(study: Study, settings: ReceiverSettings) -> float:
    ends = astuple(study.station.setup.around(study.peak.span, _BESIDE))
    sides = (study.signal(replace(settings, frequency=each, hold=0.0)) for each in ends)
    return min(max(side.read() for _ in range(10)) for side in sides)


def _in_a_narrow_filter(
    study: Study, slow: ReceiverSettings, contrast: float
) -> ReceiverSettings | None:
    """For a pulsed line that stands so many dB clear in a tenth of the bandwidth: its peak there.

    The RMS loses a line that is seldom on. Such a filter keeps it, and takes 20 dB off impulses
    and 10 dB off noise (A.4.3).
    """
    setup, receiver = study.station.setup, study.station.receiver
    if not (narrower := [e for e in receiver.abilities.bandwidths if e <= slow.bandwidth / 10]):
        return None
    # A sweep may have met its pulses only on a skirt.
    span = setup.around(Span(slow.frequency, slow.frequency), 1.0)
    settings = replace(
        study.first,
        span=span,
        blanked=study.others_in(span),
        signal_type=Buried.code,
        bandwidth=narrower[-1],
        hold=min(slow.hold, _PULSE_WAIT),
    )
    frequency, level = study.signal(settings).zoom()
    beside, detector = _beside(study, settings), slow.detector
    mean = receiver.read(frequency, _PULSE_WAIT, (detector,), narrower[-1])[detector]
    is_pulsed = decibels(amplitude(level) - amplitude(beside)) > mean + _AS_STRONG
    if not is_pulsed or level < beside + contrast:
        return None
    span = setup.around(Span(frequency, frequency), 0.25)
    settings, series = _watched(study, replace(settings, frequency=frequency, span=span))
    if series.top <= level - _AS_STRONG:  # a rare impulse met the zoom
        return None
    gated = settings.hold > LONGEST_BRIEF
    return with_duty(study.station, settings, series) if gated else settings


def peak_excess(setup: Setup, span: Span, measured: Measurement) -> float:
    limit = input_limit_over(setup, span, measured.position.polarisation)
    return measured.readings[Detector.PEAK] - limit


def is_wide_cover(setup: Setup, target: Target, measured: Measurement) -> bool:
    """Whether its search went by the peaks of a whole span, as it does for impulses.

    Those that rise over an ambient count too, if they and the ambient pass together.
    """
    settings = target.settings
    if settings.signal_type != "masked":
        return settings.signal_type == "broadband"
    whole = settings.bandwidth == setup.bandwidth
    return whole and rises_over_ambient(target.peak) and not fails_every_limit(setup, measured)


def carrier_under(
    setup: Setup,
    listed: SuspectList,
    prescan: Sequence[StoredTurn],
    studied: Sequence[Target],
    cover: tuple[Target, Measurement],
) -> Target | None:
    """A second search of a suspect, by a slow detector, if its peaks could hide a failure.

    The first went by the peak. Pulses may pass with their peak far over the limit, and a carrier
    that is over it at another angle would then never have been the highest.
    """
    target, measured = cover
    settings = target.settings
    broadband = is_wide_cover(setup, target, measured)
    span = settings.span if broadband else setup.around(target.peak.span, 2)
    # A search allows for a cycle wherever it reads, and so may rank steady pulses over its crest.
    is_pulsed = np.ptp([*measured.readings.values()]) > _PULSED
    if (
        (detector := _slow_detector(setup)) is None
        or peak_excess(setup, span, measured) + settings.swing * is_pulsed <= 1
        or (settings.signal_type in ("steady", "masked", "buried") and not broadband)
        or fails_every_limit(setup, measured)
    ):
        return None
    # A buried carrier that the prescan listed has had such a search of its own.
    own = (e for e in studied if e.peak.signal_type == e.settings.signal_type == Buried.code)
    blanked = (*settings.blanked, *(setup.around(each.peak.span, 2) for each in own))
    settings = replace(settings, span=span, blanked=blanked)
    found = _where_it_may_be(setup, prescan, settings, measured.threshold)
    if found is None:
        return None
    if broadband:
        span = setup.around(found, 2).overlap(span) or span
    settings = ReceiverSettings(
        frequency=span.clamp(settings.frequency),
        span=span,
        bandwidth=settings.bandwidth,
        signal_type="buried",
        detector=detector,
        sweeps=True,
        hold=0.0 if broadband else min(settings.hold, _PULSE_WAIT),  # the gaps may be its own
        blanked=settings.blanked,
        drifts=settings.drifts,  # a level cycle may be its own too
        cycles=settings.cycles,
        swing=settings.swing,
    )
    return replace(target, number=listed.carrier_number(target.number), settings=settings)


def _where_it_may_be(
    setup: Setup, turns: Sequence[StoredTurn], settings: ReceiverSettings, threshold: float
) -> Span | None:
    """The likeliest place. A steady signal shows in three sweeps running, unlike most pulses."""
    setup, span = as_prescanned(setup, turns), settings.span
    ends, found = np.array([span.start, span.stop]), []
    for turn in turns:
        side, own = turn.record.polarisation, turn.points_in(span, settings.blanked)
        loss = setup.worst_loss(ends, side).max() + ROUGHNESS
        loss += step_loss(3 * turn.widest_step, setup.lobe(span.stop)) if setup.azimuths else 0.0
        least = max(input_limit_over(setup, span, side) - loss, threshold - STEADY_ADVANTAGE)
        levels = turn.steady[own]
        if len(levels) < 2:
            continue
        heights = lines.lasting(levels)
        shows = levels > least
        if settings.lift is not None:  # noise lasts too, so a carrier must stand over it
            heights = heights - running_mean(levels, _NOISE_POINTS)
            shows &= heights > _OVER_THE_NOISE
        shows &= heights > NOTHING / 2
        for run in runs(shows, gap=lines.REACH):
            first, last = turn.frequencies[own][[run.start, run.stop - 1]]
            found.append((heights[run].max(), Span(float(first), float(last))))
    return max(found)[1] if found else None


def _slow_detector(setup: Setup) -> Detector | None:
    has = setup.job.abilities.receiver.detectors
    return next((each for each in (Detector.RMS, Detector.AVERAGE) if each in has), None)


def _pulses_beside(station: Station, peak: Peak) -> bool:
    sides = astuple(station.setup.around(peak.span, _BESIDE))
    return all(station.receiver.peak(f, _PULSE_WAIT) > peak.reading - _AS_STRONG for f in sides)
