"""Whatever the EUT emits in a band that an ambient occupies (annex A)."""

from collections.abc import Mapping

import numpy as np
from msgspec.structs import replace

from planrunner.measure.analysis.steadiness import differ, scatter
from planrunner.measure.analysis.traces import (
    NOTHING,
    Flags,
    amplitude,
    decibels,
)
from planrunner.measure.control.station import Station
from planrunner.measure.records import (
    AmbientBand,
    Maximum,
    Measurement,
    NarrowReading,
    Peak,
    QualityFlag,
    ReceiverSettings,
    ambient_band_at,
)
from planrunner.measure.setup.sweeps import ambient_sweep
from planrunner.measure.signals.checks import DRIFT_REACH
from planrunner.measure.signals.signal import Signal
from planrunner.measure.signals.steady import Steady
from planrunner.measure.signals.study import Study, paced
from planrunner.results.levels import Floats
from planrunner.standard.timing import WATCH
from planrunner_hal.terms import Detector, Polarisation, Span

_WORTH_WAITING = 3.0  # dB; a noisy ambient has smaller highs of its own


class UnderAmbient(Signal):
    """A reading gives what the EUT adds to the ambient.

    That only steers the search: no level that is reported has had a trace taken off it.
    """

    code = "masked"
    retunes = True
    prescanned = False

    def __init__(self, station: Station, settings: ReceiverSettings) -> None:
        super().__init__(station, settings)
        inputs = station.context.inputs
        self._band = band = ambient_band_at(inputs.all(AmbientBand), settings.frequency)
        self._background: Mapping[str, Floats] = {}
        if band and band.background:
            self._background = inputs.load(band.background)
            highest = max(levels.max() for levels in self._background.values())
            self.floor = float(highest + decibels(scatter(band.carrier)))
            self.sweep = ambient_sweep(self.setup, band.span, settings.bandwidth)
            # A narrow filter would lose pulses, unless the plan vouches that there are none.
            vouched = self.setup.job.test.ambient.narrowband
            self.provable = vouched or settings.bandwidth == self.setup.bandwidth

    @classmethod
    def recognise(cls, study: Study) -> ReceiverSettings | None:
        peak, setup = study.peak, study.station.setup
        if peak.signal_type != cls.code:
            return None
        band = ambient_band_at(study.ambient_bands, peak.frequency)
        settings = replace(
            study.first,
            blanked=study.others_in(setup.around(peak.span, DRIFT_REACH)),
            bandwidth=(band and band.bandwidth) or setup.bandwidth,
            sweeps=True,
        )
        if not (study.signal(settings).provable or rises_over_ambient(peak)):
            return settings
        series = study.watch(settings, _added_in_prescan(band, peak) - 3 if band else NOTHING)
        varies = np.ptp(series.levels) > _WORTH_WAITING
        return paced(settings, series, cls.code) if varies else settings

    def zoom(self) -> tuple[float, float]:
        if not self._background:
            return super().zoom()
        frequencies, levels = self.held(self.sweep, max(2 * self.settings.hold, 5 * self.time))
        if levels.max() <= self.floor + 0.01:  # the EUT adds nothing that shows
            return self.settings.frequency, float(levels.max())
        return self._top(frequencies, levels)

    @property
    def final_reading_time(self) -> float:
        if self.settings.drifts:
            return self._short_reading
        return max(WATCH / 3, 3 * self.settings.hold)

    def check_final(
        self, peak: Peak, maximum: Maximum, levels: list[float], noise: float
    ) -> QualityFlag:
        """The search gave what the EUT adds, which can't be less than it added in the prescan."""
        lost = self._band and differ(_added_in_prescan(self._band, peak), maximum.reading, noise)
        return "lost" if lost else ""

    def completed(self, final: Measurement, frequencies: list[float]) -> Measurement:
        narrow = self._narrow_reading(final.frequency)
        return replace(final, under=self.settings.frequency, narrow=narrow)

    def _own(self, levels: Floats, clear: Flags, polarisation: Polarisation) -> Floats:
        if self._background:
            added = amplitude(levels) - amplitude(self._background[polarisation])
            levels = np.maximum(decibels(added), self.floor)
        return levels[clear]

    def _narrow_reading(self, frequency: float) -> NarrowReading | None:
        """Read the emission again where a narrower filter sets it apart (A.4.3, A.4.4)."""
        abilities, bandwidth = self.receiver.abilities, self.settings.bandwidth
        if Detector.AVERAGE not in abilities.detectors:
            return None
        if bandwidth == self.setup.bandwidth:
            narrower = [each for each in abilities.bandwidths if each <= bandwidth / 10]
            if not narrower:
                return None
            bandwidth, span = narrower[-1], self.setup.around(Span(frequency, frequency), 0.125)
            fine = ReceiverSettings(
                frequency=frequency, span=span, bandwidth=bandwidth, signal_type="steady"
            )
            frequency = Steady(self.station, fine).zoom()[0]
        dwell, both = max(WATCH, 3 * self.settings.hold), (Detector.PEAK, Detector.AVERAGE)
        readings = self.receiver.read(frequency, dwell, both, bandwidth)
        return NarrowReading(frequency=frequency, bandwidth=bandwidth, readings=readings)


def rises_over_ambient(peak: Peak) -> bool:
    """Whether the prescan saw more than the ambient's own highs."""
    return peak.ambient is None or peak.reading > peak.ambient + _WORTH_WAITING


def _added_in_prescan(band: AmbientBand, peak: Peak) -> float:
    """The least that the EUT added to the ambient."""
    ambient = amplitude(peak.ambient or peak.reading) * (1.1 + 2 * scatter(band.carrier))
    return float(decibels(amplitude(peak.reading) - ambient))
