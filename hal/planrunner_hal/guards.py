"""Refusals of what an instrument has not declared that it can do, made before anything is sent."""

from planrunner_hal.abilities import AxisAbilities, GeneratorAbilities, ReceiverAbilities
from planrunner_hal.errors import UnsupportedError
from planrunner_hal.protocols import Sweep, Tuning
from planrunner_hal.terms import Detector, Span


def require_within_travel(axis: AxisAbilities, target: float) -> None:
    _within("a position of", target, axis.travel, "")


def require_carrier(generator: GeneratorAbilities, frequency: float, power: float) -> None:
    _within("a frequency of", frequency, generator.span, " Hz")
    _within("a power of", power, generator.power, " dBm")


def require_sweep(receiver: ReceiverAbilities, sweep: Sweep) -> None:
    _within("a frequency of", sweep.span.start, receiver.span, " Hz")
    _within("a frequency of", sweep.span.stop, receiver.span, " Hz")
    if not (sweep.span.width > 0 and sweep.step > 0):
        raise UnsupportedError("a sweep needs a span and a step above zero")
    if sweep.time_domain and receiver.time_domain_span is None:
        raise UnsupportedError("the receiver has no time-domain scan")
    _require_settings(receiver, sweep, (sweep.detector,))


def require_tuning(receiver: ReceiverAbilities, tuning: Tuning) -> None:
    _within("a frequency of", tuning.frequency, receiver.span, " Hz")
    _require_settings(receiver, tuning, tuning.detectors)


def require_samples(receiver: ReceiverAbilities, tuning: Tuning, count: int) -> None:
    require_tuning(receiver, tuning)
    _within("a count of", count, Span(1, receiver.max_samples), " samples")


def _require_settings(
    receiver: ReceiverAbilities, request: Sweep | Tuning, detectors: tuple[Detector, ...]
) -> None:
    front_end = request.front_end
    _within("a dwell of", request.dwell, receiver.dwell, " s")
    for present, what in (
        (request.bandwidth in receiver.bandwidths, f"{request.bandwidth:g} Hz bandwidth"),
        (front_end.attenuation in receiver.attenuations, f"{front_end.attenuation:g} dB setting"),
        (receiver.has_preamplifier or not front_end.preamplifier, "preamplifier"),
        *((detector in receiver.detectors, f"{detector} detector") for detector in detectors),
    ):
        if not present:
            raise UnsupportedError(f"the receiver has no {what}")


def _within(what: str, value: float, span: Span, unit: str) -> None:
    if value not in span:
        raise UnsupportedError(f"{what} {value:g}{unit} is outside {span.start:g} to {span.stop:g}")
