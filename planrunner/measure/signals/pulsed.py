"""A signal that is pulsed, intermittent or modulated."""

from msgspec.structs import replace

from planrunner.measure.analysis.intervals import Series
from planrunner.measure.control.station import Station
from planrunner.measure.records import ReceiverSettings
from planrunner.measure.setup.sweeps import READING
from planrunner.measure.signals.checks import duty_of, is_bare_carrier
from planrunner.measure.signals.signal import Signal
from planrunner.measure.signals.study import Study, paced, unbroken
from planrunner_hal.terms import Span

_LONG_GAP = 5.0  # seconds; quick pulses don't fall out of step with a watch for so long
_OF_ITS_SHARE = 0.75


class Pulsed(Signal):
    """A reading stays at one frequency, and outlasts the longest gap."""

    code = "unsteady"

    @classmethod
    def recognise(cls, study: Study) -> ReceiverSettings:
        """A receiver that stays put catches all pulses, so what it doesn't see is absent."""
        station, peak, swept = study.station, study.peak, study.swept
        frequency = swept.settings.frequency if swept.present else peak.frequency
        span = peak.span if study.is_wide else station.setup.around(Span(frequency, frequency), 1.0)
        settings = replace(swept.settings, frequency=frequency, span=span, sweeps=False)
        series = study.watch(settings, study.expected)
        repeats = series.seconds >= 2 * series.interval or series.smooth
        if series.top < study.expected or not repeats:
            return replace(settings, signal_type="absent")
        settings = paced(settings, series, "broadband" if study.is_wide else cls.code, study.noise)
        continuous = not (study.is_wide or settings.hold)
        if continuous and is_bare_carrier(station, frequency, study.noise, series.top):
            # It is no pulse train, so what marked it out may be a drift too slow for this watch.
            settings = replace(settings, drifts=True)
        elif not (settings.drifts or settings.hold):
            settings = unbroken(settings, series)
        settings = replace(settings, frequency=study.signal(settings).zoom()[0])
        return settings if study.is_wide else with_duty(station, settings, series)


def with_duty(station: Station, settings: ReceiverSettings, series: Series) -> ReceiverSettings:
    """For a line that the peak detector reads."""
    if not 0 < settings.hold < _LONG_GAP:
        return settings
    duty = duty_of(station, settings.frequency, 3 * settings.hold, settings.bandwidth)
    burst, share = settings.burst, duty or 0.0
    # Readings in a row that each catch a short pulse look like one burst. Their mean is lower.
    if share < _OF_ITS_SHARE * burst / (burst + settings.hold):
        burst = 0.0
    elif burst and share < 1:  # slow readings join bursts too, but a dark one lay in a real gap
        burst = min(burst, series.gap * share / (1 - share) + READING)
    return replace(settings, duty=duty, burst=burst)
