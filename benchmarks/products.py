"""Ordinary products: a converter's broadband emission, clock combs, a spread clock and a bus."""

import math
import random
from dataclasses import dataclass, replace

from benchmarks import truth
from benchmarks.full_wave.workload import patterned, wire_fields
from benchmarks.scenes import sources
from planrunner_hal.mock.scene import Scene, Signal

CLOCKS = (25e6, 33.333e6, 48e6, 50e6, 66.666e6, 74.25e6, 100e6, 125e6, 148.5e6)
BUSES = ((1e-3, 2.5e-4), (1.25e-4, 5e-5), (1e-2, 2e-3), (0.1, 0.03), (1.0, 0.4))  # period, on


@dataclass(frozen=True)
class Product:
    distance: int
    scene: Scene
    keys: dict  # of the plan
    excess: float  # of its worst emission over class B


def product(seed):
    """From 2 dB to 10 dB under the limit, or one time in four with one emission 2 dB over it.

    Two in three have patterns from the wire models.
    """
    draw, distance = random.Random(f"product {seed}"), (3, 10)[seed % 2]
    eut, fields = wire_fields(seed) if seed % 3 else ({}, ())
    emissions = []
    for frequency, signal, over in _parts(draw):
        (source,) = sources(draw, frequency, 1, signal=signal)
        source = replace(source, height=draw.uniform(0.8, 1.2))
        (source,) = truth.placed([patterned(source, fields) if fields else source], distance, over)
        emissions.append((source, over))
    change = draw.uniform(-10, -2) - max(over for _, over in emissions)
    change = min(change, -truth.together(emissions))  # where some overlap, they still pass
    emissions = [(truth.louder(source, change), over + change) for source, over in emissions]
    if draw.random() < 0.25:
        source, over = emissions.pop(draw.randrange(len(emissions)))
        emissions.append((truth.louder(source, 2 - over), 2.0))
    scene = Scene(emitters=tuple(source for source, _ in emissions))
    return Product(distance, scene, {"eut": eut}, max(over for _, over in emissions))


def unlisted(drawn, finals):
    """Those of the six highest emissions that are over 1 dB above the seventh, and have no row."""
    levels = {each: truth.excess((each,), drawn.distance) for each in drawn.scene.emitters}
    seventh = max(sorted(levels.values())[:-6], default=-math.inf)
    return [
        source
        for source, level in levels.items()
        if level > seventh + 1 and not any(_covers(source, each.frequency_hz) for each in finals)
    ]


def _covers(source, frequency):
    signal = source.signal
    reach = 240e3 + signal.spread / 100 * source.frequency
    if signal.kind == "broadband":
        reach = 0.75 * signal.bandwidth
    return abs(frequency - source.frequency) <= reach


def _parts(draw):
    """Frequency, signal, and level in dB against the limit, before all are moved together."""
    for low, high in ((35e6, 70e6), (110e6, 220e6))[: draw.randint(1, 2)]:
        centre, rate = draw.uniform(low, high), draw.choice((0, 0, 100, 1000))
        signal = Signal(kind="broadband", bandwidth=centre * draw.uniform(0.25, 0.6), rate=rate)
        yield centre, signal, draw.uniform(-6, 0)
    for clock in draw.sample(CLOCKS, draw.randint(1, 3)):
        top = draw.uniform(-4, 0)
        for order in range(int(30e6 // clock) + 1, int(999e6 // clock) + 1):
            yield order * clock, Signal(), top - draw.uniform(0, 16)
    spread = Signal(kind="spread-spectrum", spread=draw.choice((0.5, 1, 2)), rate=32e3)
    period, duration = draw.choice(BUSES)
    bus = Signal(
        kind="pulsed" if period < 0.5 else "intermittent", period=period, duration=duration
    )
    for signal in (spread, bus):
        clock = round(draw.uniform(240e6, 490e6), -5)
        for order in range(1, int(990e6 // clock) + 1):
            yield order * clock, signal, draw.uniform(-10, 0)
