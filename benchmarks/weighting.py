"""Quasi-peak against peak in band C/D, by stepping the detector's equations through time."""

import math
from functools import cache

import numpy as np

BANDWIDTH = 120e3
IMPULSE_BANDWIDTH = 1.064 * BANDWIDTH
CHARGE, DISCHARGE, METER = 1e-3 / 4.07, 0.55, 0.1
_STEP = 1e-3  # the meter's; the envelope is sampled more finely wherever it is on


def quasi_peak_weight(signal, frequency):
    """The quasi-peak reading of a signal, in dB against its `erp`."""
    if signal.kind == "cw":
        return 0.0
    if signal.kind == "broadband" and not signal.rate:
        return -4.4  # Gaussian noise
    return _weight(signal, frequency if signal.kind == "spread-spectrum" else 0.0)


@cache
def _weight(signal, frequency):
    period, lengths, envelope = _one_period(signal, frequency)
    if period < 2e-3:
        return 20 * math.log10(_balance(period, lengths, envelope) / _CARRIER)
    voltage = pointer = speed = highest = elapsed = 0.0
    while elapsed < 3 + 2 * period:
        for length, e in zip(lengths.tolist(), envelope.tolist(), strict=True):
            pieces = math.ceil(length / (CHARGE / 2 if e else _STEP))
            dt = length / pieces
            for _ in range(pieces):
                voltage += dt * (_charging(voltage, e) - voltage / DISCHARGE)
                speed += dt * (voltage - pointer - 2 * METER * speed) / METER**2
                pointer += dt * speed
                highest = max(highest, pointer)
        elapsed += period
    return 20 * math.log10(highest / _CARRIER)


def _charging(voltage, envelope):
    if envelope <= voltage:
        return 0.0
    angle = math.acos(voltage / envelope)
    return envelope * (math.sin(angle) - angle * math.cos(angle)) / (math.pi * CHARGE)


def _balance(period, lengths, envelope):
    """The voltage at which charge and discharge cancel, for a period too short to ripple."""
    low, high = 0.0, 1.0
    for _ in range(40):
        voltage = (low + high) / 2
        charge = sum(t * _charging(voltage, e) for t, e in zip(lengths, envelope, strict=True))
        low, high = (voltage, high) if charge > period * voltage / DISCHARGE else (low, voltage)
    return voltage


def _one_period(signal, frequency):
    """The period, and the envelope over it as stretches of constant amplitude."""
    if signal.kind == "am":
        depth = signal.depth / 100
        passed = depth * 2 ** -((2 * signal.rate / BANDWIDTH) ** 2)
        envelope = (1 - passed * np.cos(np.linspace(0, 2 * np.pi, 40, False))) / (1 + depth)
        return 1 / signal.rate, np.full(40, 1 / signal.rate / 40), envelope
    if signal.kind in ("pulsed", "intermittent"):
        return signal.period, *_keyed(signal.period, signal.duration)
    period, height, width = 1 / signal.rate, 1.0, 1 / IMPULSE_BANDWIDTH
    if signal.kind == "spread-spectrum":
        sweep = 2 * signal.spread / 100 * frequency * signal.rate
        period /= 2
        height = (1 + (sweep / IMPULSE_BANDWIDTH**2) ** 2) ** -0.25
        width = math.hypot(IMPULSE_BANDWIDTH / sweep, 1 / IMPULSE_BANDWIDTH)
    on = min(period, 4 * width)
    times = (np.arange(21) - 10) * on / 21
    powers = sum(np.exp(-2 * np.pi * ((times + n * period) / width) ** 2) for n in range(-3, 4))
    envelope = np.minimum(height * np.sqrt(powers), 1.0)
    return period, np.append(np.full(21, on / 21), period - on + 1e-12), np.append(envelope, 0.0)


def _keyed(period, duration):
    """The filter rounds each edge, which costs a pulse of 20 µs up to 1 dB."""
    edge = 2.5 / IMPULSE_BANDWIDTH
    assert edge <= duration <= period - edge, "the edges would overlap"
    times = np.linspace(-edge / 2, edge / 2, 41)[1::2]
    rise = [(1 + math.erf(math.sqrt(math.pi) * IMPULSE_BANDWIDTH * each)) / 2 for each in times]
    edges = [edge / 20] * 20
    lengths = [*edges, duration - edge, *edges, period - duration - edge]
    return np.array(lengths), np.array([*rise, 1.0, *rise[::-1], 0.0])


_CARRIER = _balance(1.0, [1.0], [1.0])
