"""The class for each kind of signal, and the order in which they are tried."""

from planrunner.measure.control.station import Station
from planrunner.measure.records import ReceiverSettings
from planrunner.measure.signals.broadband import Broadband
from planrunner.measure.signals.buried import Buried, BuriedPulses, BuriedWandering
from planrunner.measure.signals.drifting import Drifting
from planrunner.measure.signals.pulsed import Pulsed
from planrunner.measure.signals.signal import Signal
from planrunner.measure.signals.steady import Steady
from planrunner.measure.signals.study import Study
from planrunner.measure.signals.under_ambient import UnderAmbient
from planrunner.measure.signals.wandering import Wandering
from planrunner_hal.terms import Detector

_KINDS: dict[str, type[Signal]] = {
    each.code: each
    for each in (Steady, Pulsed, Wandering, Drifting, Broadband, Buried, UnderAmbient)
}


def signal_for(station: Station, settings: ReceiverSettings) -> Signal:
    if settings.detector is Detector.QUASI_PEAK:
        return BuriedPulses(station, settings)
    if settings.wanders:
        return BuriedWandering(station, settings)
    return _KINDS[settings.signal_type](station, settings)


def recognise(study: Study) -> ReceiverSettings:
    """Watch a suspect from where the axes are, and choose settings that can't miss it."""
    settings = (
        Buried.recognise(study)
        or UnderAmbient.recognise(study)
        or Wandering.recognise(study)
        or Broadband.recognise(study)
        or Pulsed.recognise(study)
    )
    return Drifting.confirm(study.signal(settings)) if settings.drifts else settings
