"""Sweeps that the standard and the receiver allow, and how long they take."""

import math

from planrunner.measure.setup.model import Setup
from planrunner.standard.bands import shortest_scan
from planrunner_hal.abilities import ReceiverAbilities
from planrunner_hal.protocols import Sweep
from planrunner_hal.terms import Detector, Span

_DRIFT_ROOM = 8.0  # bandwidths beside an ambient, into which an emission may move

READING = 0.1  # seconds: the resolution of a watch
SWEPT_READING = 0.25  # a reading that sweeps has to share its time among frequencies


def legal_sweep(
    span: Span,
    bandwidth: float,
    abilities: ReceiverAbilities,
    *,
    step: float | None = None,
    dwell: float = 0.0,
    seconds: float = 0.0,
    detector: Detector = Detector.PEAK,
) -> Sweep:
    """The quickest sweep that the standard allows, or one that lasts `seconds`."""
    step = step or bandwidth / 2
    seconds = max(seconds, shortest_scan(span, bandwidth, detector))
    dwell = abilities.dwell.clamp(max(dwell, seconds / _points(span, step)))
    return Sweep(span=span, bandwidth=bandwidth, step=step, dwell=dwell, detector=detector)


def sweep_time(sweep: Sweep, abilities: ReceiverAbilities) -> float:
    if sweep.time_domain and abilities.time_domain_span:
        chunks = math.ceil(sweep.span.width / abilities.time_domain_span)
        return chunks * sweep.dwell + abilities.sweep_overhead
    points = _points(sweep.span, sweep.step)
    spans = math.ceil(points / (abilities.points_per_span or points))
    return points * sweep.dwell + spans * abilities.sweep_overhead


def _points(span: Span, step: float) -> int:
    return math.ceil(span.width / step) + 1


def more_attenuation(abilities: ReceiverAbilities, present: float, extra: float) -> float:
    """The first setting that adds `extra` dB, or else the highest."""
    settings = abilities.attenuations
    return next((each for each in settings if each >= present + extra), settings[-1])


def ambient_sweep(setup: Setup, span: Span, bandwidth: float) -> Sweep:
    """The sweep that looks for the EUT under an ambient, the same with the EUT off and on."""
    abilities = setup.job.abilities.receiver
    if bandwidth == setup.bandwidth:
        span = setup.around(span, _DRIFT_ROOM)
    return legal_sweep(span, bandwidth, abilities, step=bandwidth / 4, seconds=SWEPT_READING)
