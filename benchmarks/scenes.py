"""Seeded random emissions, each placed at a known level against class B."""

import math

from planrunner_hal.mock.scene import Emitter, OffCentre
from planrunner_hal.terms import Polarisation


def frequencies(draw, count, apart=2e6):
    """Spread evenly on a log axis from 30 MHz to 1 GHz, no two nearer than `apart`."""
    chosen = []
    while len(chosen) < count:
        frequency = round(math.exp(draw.uniform(math.log(30e6), math.log(1e9))), -3)
        if all(abs(frequency - other) >= apart for other in chosen):
            chosen.append(frequency)
    return chosen


def sources(draw, frequency, count, *, off_centre=False, **shared):
    """Sources of one emission: 0.8–2 m high, with lobes 30–140° wide (90° or more under 200 MHz).

    They are within 6 dB of each other, and still to be placed against the limit.
    """
    return tuple(
        Emitter(
            frequency=frequency,
            erp=draw.uniform(-6, 0),
            height=draw.uniform(0.8, 2.0),
            polarisation=draw.choice(list(Polarisation)),
            azimuth=draw.uniform(0, 360),
            beamwidth=draw.uniform(90 if frequency < 200e6 else 30, 140),
            off_centre=OffCentre(radius=draw.uniform(0, 0.5), azimuth=draw.uniform(0, 360))
            if off_centre
            else None,
            **shared,
        )
        for _ in range(count)
    )
