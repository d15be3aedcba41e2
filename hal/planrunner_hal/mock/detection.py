"""What a detector makes of the sources in its filter during one dwell."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planrunner_hal.mock.bands import Band
from planrunner_hal.mock.envelope import STEADY, Envelope
from planrunner_hal.mock.maths import Values
from planrunner_hal.mock.signals import Response
from planrunner_hal.mock.sources import Broadcast, Look, Source
from planrunner_hal.terms import Detector

_INSTANT = 0.1  # seconds in which neither a position nor a drift changes much
_MOST_INSTANTS = 300
_EUT, _AMBIENT, _NOISE = range(3)
_METERED = (Detector.QUASI_PEAK, Detector.CISPR_AVERAGE)


class Heard(NamedTuple):
    """A source that reaches into the filter."""

    source: Source
    response: Response
    points: slice | None = None  # those of a sweep that it reaches


def detect(look: Look, heard: Sequence[Heard], detector: Detector, band: Band) -> list[Values]:
    """The squared readings of the EUT and of the ambients, and the power of noise-like emissions.

    A long dwell is taken in parts if an axis moves or a source drifts.
    """
    parts = 1
    if look.dwell > _INSTANT and _changes(look, heard):
        parts = min(math.ceil(look.dwell / _INSTANT), _MOST_INSTANTS)
    if parts == 1:
        return _part(look, heard, detector, band, 0.0, look.dwell)
    length = look.dwell / parts
    totals = _part(look, heard, detector, band, 0.0, length)
    for done in range(1, parts):
        more = _part(look, heard, detector, band, done * length, length)
        totals = [_join(look, detector, *pair, done) for pair in zip(totals, more, strict=True)]
    return totals


def _changes(look: Look, heard: Sequence[Heard]) -> bool:
    moves = not (look.turntable.still and look.mast.still)
    return any(moves or each.source.drifts for each in heard)


def _join(look: Look, detector: Detector, so_far: Values, more: Values, done: int) -> Values:
    if detector is Detector.RMS:
        return (so_far * done + more) / (done + 1)
    if detector is Detector.AVERAGE:
        return ((so_far**0.5 * done + more**0.5) / (done + 1)) ** 2
    return look.xp.maximum(so_far, more)


def _part(
    look: Look, heard: Sequence[Heard], detector: Detector, band: Band, delay: float, length: float
) -> list[Values]:
    totals: list[Values] = [0.0, 0.0, 0.0]
    for source, response, points in heard:
        near = look if points is None else look.at(points)
        power = source.field(near, near.start + (delay + length / 2), response)
        if response.is_noise:
            kind = _NOISE
        else:
            kind = _AMBIENT if isinstance(source, Broadcast) else _EUT
            envelope, fill = response.envelope, response.fill
            if fill is not STEADY:
                power = power * _weight(near, source, fill, detector, band, delay, length)
            # A steady envelope only stands for the meter's rise, which a fill has allowed for.
            if envelope is not STEADY or (detector in _METERED and fill is STEADY):
                power = power * _weight(near, source, envelope, detector, band, delay, length)
        if points is None:
            totals[kind] = totals[kind] + power
        else:
            if not isinstance(totals[kind], np.ndarray):
                totals[kind] = np.zeros(len(look.frequency))
            totals[kind][points] += power
    return totals


def _weight(
    look: Look,
    source: Source,
    envelope: Envelope,
    detector: Detector,
    band: Band,
    delay: float,
    length: float,
) -> Values:
    """The squared reading of an envelope whose peak value is 1."""
    xp = look.xp
    phase = envelope.phase(look.start + delay, source.phase)
    if detector is Detector.RMS:
        return envelope.mean(2, phase, length, xp)
    if detector is Detector.AVERAGE:
        return envelope.mean(1, phase, length, xp) ** 2
    peak = envelope.peak(phase, length, xp)
    if detector is Detector.PEAK:
        return peak**2
    whole = envelope.metered(
        detector, band, envelope.phase(look.start, source.phase), look.dwell, xp
    )
    return xp.minimum(whole, peak) ** 2
