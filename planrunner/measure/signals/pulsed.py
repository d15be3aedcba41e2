"""A signal that is pulsed, intermittent or modulated."""

from msgspec.structs import replace

from planrunner.measure.records import ReceiverSettings
from planrunner.measure.signals.checks import is_steady
from planrunner.measure.signals.signal import Signal
from planrunner.measure.signals.study import Study, paced
from planrunner_hal.terms import Span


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
        if continuous and is_steady(station, frequency, study.noise, series.top):
            # It is no pulse train, so what marked it out may be a drift too slow for this watch.
            settings = replace(settings, drifts=True)
        elif not settings.drifts:
            settings = replace(settings, hold=max(settings.hold, series.look))
        return replace(settings, frequency=study.signal(settings).zoom()[0])
