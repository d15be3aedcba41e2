"""A signal that is pulsed, intermittent or modulated."""

from msgspec.structs import replace

from planrunner.measure.records import ReceiverSettings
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
        settings = paced(settings, series, "broadband" if study.is_wide else cls.code)
        continuous = not (study.is_wide or settings.hold)
        if continuous and is_bare_carrier(station, frequency, study.noise, series.top):
            # It is no pulse train, so what marked it out may be a drift too slow for this watch.
            settings = replace(settings, drifts=True)
        elif not (settings.drifts or settings.hold):
            settings = unbroken(settings, series)
        settings = replace(settings, frequency=study.signal(settings).zoom()[0])
        if study.is_wide or not 0 < settings.hold < _LONG_GAP:
            return settings
        duty = duty_of(station, settings.frequency, 3 * settings.hold)
        # Readings in a row that each catch a short pulse look like one burst. Their mean is lower.
        lasts = (duty or 0.0) >= _OF_ITS_SHARE * settings.burst / (settings.burst + settings.hold)
        return replace(settings, duty=duty, burst=settings.burst if lasts else 0.0)
