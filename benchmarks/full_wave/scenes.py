"""Seeded scenes: solved wire models up to 1 GHz, and dipoles on a box from 1 to 6 GHz."""

import cmath
import math
from dataclasses import dataclass
from random import Random

import numpy as np

from benchmarks.full_wave import cache, setups
from benchmarks.full_wave.dipoles import Dipoles
from benchmarks.full_wave.parts import outline
from benchmarks.full_wave.sampling import Cylinder, sample, tabulate
from benchmarks.scenes import frequencies

# An odd number of turns, so that each kind meets both distances.
KINDS = setups.tabletop, setups.system, setups.tabletop, setups.rack, setups.tabletop
DISTANCES = 3, 10


@dataclass(frozen=True)
class Scene:
    kind: str
    distance: int
    eut: dict
    fields: tuple


def wire_models(seed, count=10):
    """A seed's kind, `eut`, antenna positions and one model a carrier, all still unsolved."""
    draw = Random(f"wires {seed}")
    kind = KINDS[seed % len(KINDS)]
    setup = kind(draw)
    cylinder = Cylinder(DISTANCES[seed % len(DISTANCES)], 1, 4)
    return kind.__name__, setup.eut(), cylinder, setup.models(draw, frequencies(draw, count))


def solved(seed, count=10):
    """A set-up over a ground plane. Raises SolverError if it isn't cached and nec2c is missing."""
    kind, eut, cylinder, models = wire_models(seed, count)
    fields = (
        tabulate(model.frequency, cylinder, *samples)
        for model, samples in zip(models, cache.samples(models, cylinder), strict=True)
    )
    return Scene(kind, cylinder.distance, eut, tuple(fields))


def microwave(seed, count=10):
    """A box on the table, 3 m away in free space. It needs no solver."""
    draw = Random(f"microwave {seed}")
    width = draw.uniform(0.2, 1.0)
    size = np.array([width, width * draw.uniform(0.4, 1), width * draw.uniform(0.15, 1)])
    cylinder = Cylinder(3, setups.TABLE, 2)
    fields = (
        tabulate(frequency, cylinder, *sample(_leaks(draw, frequency, size), cylinder))
        for frequency in _microwave_frequencies(draw, count)
    )
    eut = {"name": "Leaky box", "placement": "tabletop", "size": outline(size)}
    return Scene("tabletop", cylinder.distance, eut, tuple(fields))


def _microwave_frequencies(draw, count, apart=20e6):
    chosen = []
    while len(chosen) < count:
        frequency = round(1e9 * 6 ** draw.random(), -3)
        if all(abs(frequency - other) >= apart for other in chosen):
            chosen.append(frequency)
    return chosen


def _leaks(draw, frequency, size):
    """3 to 30 dipoles, within 20 dB of each other, spread evenly over the box's surface."""
    positions, moments = [], []
    for axis in draw.choices(range(3), weights=size.prod() / size, k=draw.randint(3, 30)):
        place = np.array([draw.random() for _ in range(3)])
        place[axis] = round(place[axis])
        positions.append((place - (0.5, 0.5, 0)) * size + (0, 0, setups.TABLE))
        direction = np.array([draw.gauss(0, 1) for _ in range(3)])
        phasor = cmath.rect(10 ** -draw.random(), draw.uniform(0, math.tau))
        moments.append(phasor * direction / np.linalg.norm(direction))
    return Dipoles(frequency, np.array(positions), np.array(moments))
