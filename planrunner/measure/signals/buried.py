"""A carrier that lies under the peaks of pulses."""

from dataclasses import astuple

from msgspec.structs import replace

from planrunner.measure.control.station import Station
from planrunner.measure.records import (
    Maximum,
    Measurement,
    Peak,
    QualityFlag,
    ReceiverSettings,
    SuspectList,
    Target,
)
from planrunner.measure.setup.limits import excess, input_limit_over
from planrunner.measure.setup.model import Setup
from planrunner.measure.signals.signal import Signal
from planrunner.measure.signals.study import Study
from planrunner_hal.terms import Detector

_BESIDE = 3.0  # bandwidths: clear of the carrier's own skirts
_PULSE_WAIT = 2.0  # seconds
_AS_STRONG = 3.0  # dB under the carrier at which pulses would mislead a peak reading


class Buried(Signal):
    """Pulses hardly move the average, so that detector follows the carrier's own pattern."""

    code = "buried"
    prescanned = False

    @classmethod
    def recognise(cls, study: Study) -> ReceiverSettings | None:
        station, kind = study.station, study.peak.signal_type
        buried = kind == "buried" or (kind == "steady" and _pulses_beside(station, study.peak))
        if not buried or Detector.AVERAGE not in station.receiver.abilities.detectors:
            return None
        return replace(study.first, signal_type=cls.code, detector=Detector.AVERAGE)

    def check_final(
        self, peak: Peak, maximum: Maximum, levels: list[float], noise: float
    ) -> QualityFlag:
        """The earlier readings were of the pulses, or on another detector."""
        return ""


def carrier_under(
    setup: Setup, suspect_list: SuspectList, target: Target, measured: Measurement
) -> Target | None:
    """A second search of a suspect, by the average detector, if its peaks could hide a failure.

    The first went by the peak. Pulses may pass with their peak far over the limit, and a carrier
    that is over it at another angle would then never have been the highest.
    """
    settings, polarisation = target.settings, measured.position.polarisation
    broadband = settings.signal_type == "broadband"
    span = settings.span if broadband else setup.around(target.peak.span, 2)
    over = measured.readings[Detector.PEAK] - input_limit_over(setup, span, polarisation)
    if (
        Detector.AVERAGE not in setup.job.abilities.receiver.detectors
        or over <= 1
        or settings.signal_type in ("masked", "buried")
        or excess(setup, measured) > 0
    ):
        return None
    settings = replace(
        settings,
        span=span,
        signal_type="buried",
        detector=Detector.AVERAGE,
        sweeps=True,
        hold=0.0,
        dwell=0.0,
        lift=None,
        scatter=0.0,
    )
    return replace(target, number=suspect_list.carrier_number(target.number), settings=settings)


def _pulses_beside(station: Station, peak: Peak) -> bool:
    sides = astuple(station.setup.around(peak.span, _BESIDE))
    return all(station.receiver.peak(f, _PULSE_WAIT) > peak.reading - _AS_STRONG for f in sides)
