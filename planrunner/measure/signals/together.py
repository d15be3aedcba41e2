"""Watching many suspects at once, with the axes at rest (8.3.1).

Most signals that a sweep finds unsteady are only quick: noise, a spread clock, a busy bus. To a
reading of some tens of milliseconds they are as steady as a carrier.
"""

from collections.abc import Mapping
from dataclasses import astuple

import numpy as np
from msgspec.structs import replace

from planrunner.measure.analysis.drift import scatter_of
from planrunner.measure.analysis.steadiness import drifts, is_constant
from planrunner.measure.records import ReceiverSettings
from planrunner.measure.setup.sweeps import READING
from planrunner.measure.signals.checks import duty_of, is_carrier
from planrunner.measure.signals.signal import BRIEF
from planrunner.measure.signals.study import Study
from planrunner.standard.timing import WATCH
from planrunner_hal.terms import Detector, Span

_DWELLS = (BRIEF, 1.1 * READING)  # the longer one is for pulses down to 10 Hz
SLOW = (Detector.RMS, Detector.AVERAGE)
_LEAST_READINGS = 10
_CLEAR = 3.0  # dB over the noise's peaks, and over whatever lies beside a line
_IN_VIEW = 10.0  # dB under its level in the prescan; any lower, it may be another source
_BESIDE = 1.5  # bandwidths: off a line's skirts, and still on a narrow spread clock under it
_NOISE_CREST = 13.0  # dB: the most by which the peak of noise lies over its average


def in_view(study: Study) -> bool:
    """Whether a suspect shows well enough from here to tell what it is."""
    receiver, peak = study.station.receiver, study.peak
    if study.is_buried:
        return _shows_as_a_carrier(study)
    level = receiver.peak(peak.frequency, _DWELLS[-1])
    if level < max(study.noise + _CLEAR, peak.reading - _IN_VIEW):
        return False
    sides = study.station.setup.around(Span(peak.frequency, peak.frequency), _BESIDE)
    beside = (receiver.peak(each, _DWELLS[-1]) for each in (sides.start, sides.stop))
    # At the edge of a broadband emission, one side is quiet whether or not the line shows.
    return study.is_wide or level > (min if peak.beside is None else max)(beside) + _CLEAR


def _shows_as_a_carrier(study: Study) -> bool:
    """Under a broadband emission. The RMS of pulses would lie further over their average."""
    receiver, frequency = study.station.receiver, study.peak.frequency
    if not set(SLOW) <= receiver.abilities.detectors:
        return False
    sides = study.station.setup.around(Span(frequency, frequency), _BESIDE)
    own, *beside = (receiver.read(f, _DWELLS[-1], SLOW) for f in (frequency, *astuple(sides)))
    rest = max(own[Detector.RMS] - _CLEAR, min(each[Detector.RMS] for each in beside) + _CLEAR)
    return own[Detector.AVERAGE] > rest


def watch_together(studies: Mapping[int, Study]) -> dict[int, ReceiverSettings]:
    """Read the suspects in turn for 15 s. Settings for those whose readings all agree."""
    watches = {n: (_BuriedWatch if s.is_buried else _Watch)(s) for n, s in studies.items()}
    while unfinished := [each for each in watches.values() if each.goes_on]:
        for each in unfinished:
            each.read()
    return {number: each.settings() for number, each in watches.items() if each.agrees}


class _Watch:
    def __init__(self, study: Study) -> None:
        self._study, self._receiver = study, study.station.receiver
        self._clock = study.station.context.rig.clock
        both = (Detector.PEAK, Detector.AVERAGE)
        self._detectors: tuple[Detector, ...] = tuple(
            d for d in both if d in self._receiver.abilities.detectors
        )
        self._dwells, self._began = list(_DWELLS), self._clock.now()
        self._levels: list[list[float]] = []  # peak, and average

    @property
    def goes_on(self) -> bool:
        enough = len(self._levels) >= _LEAST_READINGS and self._clock.now() >= self._began + WATCH
        return bool(self._dwells) and not enough

    def read(self) -> None:
        self._receiver.pause(self._dwells[0])
        readings = self._receiver.read(self._study.peak.frequency, self._dwells[0], self._detectors)
        self._levels.append([readings[each] for each in self._detectors])
        # It is checked each time that the count doubles, so a gap is soon given a longer dwell.
        count = len(self._levels)
        if count > 4 and count.bit_count() == 1 and not is_constant(np.array(self._levels)[:, 0]):
            self._dwells, self._levels = self._dwells[1:], []

    @property
    def agrees(self) -> bool:
        if not self._dwells:
            return False
        peaks, averages = np.array(self._levels).T[[0, -1]]
        there = np.median(peaks) >= max(self._study.noise, self._study.peak.reading - _IN_VIEW - 2)
        return bool(
            there and is_constant(peaks) and not drifts(averages if self._is_noise else peaks)
        )

    def settings(self) -> ReceiverSettings:
        study, dwell = self._study, self._dwells[0]
        peaks, averages = np.array(self._levels).T[[0, -1]]
        noise = self._is_noise
        settings = replace(
            study.first,
            dwell=dwell,
            lift=float(np.mean(peaks - averages)) if noise else None,
            scatter=float((averages if noise else peaks).std()),
        )
        if study.is_wide:
            blanked = study.others_in(settings.span)
            return replace(settings, signal_type="broadband", sweeps=True, blanked=blanked)
        here = Span(settings.frequency, settings.frequency)
        span = study.station.setup.around(here, 1.0)
        settings = replace(settings, signal_type="unsteady", span=span, hold=dwell)
        frequency = study.signal(settings).zoom()[0]
        if is_carrier(study.station, frequency, study.noise):
            return replace(study.first, frequency=frequency, span=span, signal_type="steady")
        return replace(settings, frequency=frequency, duty=duty_of(study.station, frequency, 0.0))

    @property
    def _is_noise(self) -> bool:
        """Then its average is the steadier reading, and stands for its peak."""
        peaks, averages = np.array(self._levels).T[[0, -1]]
        steadier = scatter_of(averages) < scatter_of(peaks) / 2
        return bool(steadier and _NOISE_CREST / 2 < np.mean(peaks - averages) < _NOISE_CREST)


class _BuriedWatch(_Watch):
    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self._detectors, self._dwells = SLOW, [_DWELLS[-1]]

    @property
    def agrees(self) -> bool:
        levels = np.array([rms for rms, _ in self._levels])
        return bool(self._dwells) and is_constant(levels) and not drifts(levels)

    def settings(self) -> ReceiverSettings:
        first = self._study.first
        return replace(first, signal_type="buried", detector=Detector.RMS, hold=self._dwells[0])
