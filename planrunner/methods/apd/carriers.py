"""A carrier that pulses hide from the peak detector (the note to 7.3.6.5.1)."""

from planrunner.engine.steps import Context
from planrunner.measure.control.station import Station
from planrunner.measure.records import (
    Measurement,
    Observation,
    Position,
    ReceiverSettings,
    SuspectList,
    Target,
)
from planrunner.measure.search import thorough
from planrunner.measure.setup.model import Setup
from planrunner.measure.signals.kinds import signal_for
from planrunner.standard.detectors import AVERAGES
from planrunner.units import format_frequency
from planrunner_hal.terms import Detector

_SKIRTS = 2.0  # bandwidths on each side of an emission


class Carrier(Observation, frozen=True, kw_only=True, tag="apd-carrier"):
    """Where the average is highest under an emission's peaks."""

    emission: float  # the frequency of the final that it belongs to
    frequency: float
    position: Position


def average_detector(setup: Setup) -> Detector | None:
    return min(AVERAGES & setup.job.abilities.receiver.detectors, default=None)


def find_carrier(
    setup: Setup, context: Context, measured: Measurement, detector: Detector
) -> Carrier:
    (suspect_list,) = context.inputs.all(SuspectList)
    peak = suspect_list.peak_of(measured.number)
    settings = ReceiverSettings(
        frequency=measured.frequency,
        span=setup.around(peak.span, _SKIRTS),
        bandwidth=setup.bandwidth,
        signal_type="buried",
        detector=detector,
        sweeps=True,
    )
    activity = f"looking for a carrier under {format_frequency(measured.frequency)}"
    station = Station(context, setup, measured.front_end, activity)
    target = Target(setup=setup.key, number=measured.number, peak=peak, settings=settings)
    position = thorough.maximise(station, target).position
    station.positioners.go_to(position)
    return Carrier(
        setup=setup.key,
        emission=measured.frequency,
        frequency=signal_for(station, settings).zoom()[0],
        position=position,
    )
