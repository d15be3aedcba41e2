"""The workload of the search: steady carriers near class B, and how far a pose is from the best."""

import random
from dataclasses import dataclass, field

from benchmarks import truth
from benchmarks.scenes import frequencies, sources
from planrunner_hal.mock.scene import Ripple, Scene


@dataclass(frozen=True)
class Emission:
    sources: tuple
    maximum: float  # the true one, in dBµV/m

    @property
    def frequency(self):
        return self.sources[0].frequency


@dataclass(frozen=True)
class Workload:
    distance: float
    ripple: Ripple | None
    emissions: tuple[Emission, ...]
    keys: dict = field(default_factory=dict)  # of the plan

    @property
    def scene(self):
        return Scene(emitters=sum((e.sources for e in self.emissions), ()), ripple=self.ripple)

    def shortfall(self, emission, azimuth, height, polarisation):
        """How far the true field at a pose is under an emission's true maximum, in dB."""
        place = (self.distance, azimuth, height, str(polarisation), self.ripple)
        there = truth.field(emission.sources, emission.frequency, *place)
        return max(emission.maximum - float(there), 0.0)


def workload(seed, count=10, *, rough=False):
    """Emissions of 1–3 sources, from 6 dB under to 3 dB over class B, at 3 m or 10 m by turns.

    A rough site has up to 2 dB of ripple, and sources up to 0.5 m off the turntable's axis.
    """
    draw = random.Random(seed)
    distance = (3, 10)[seed % 2]
    ripple = Ripple(amplitude=draw.uniform(0.5, 2), seed=seed) if rough else None
    emissions = []
    for frequency in frequencies(draw, count):
        group = sources(draw, frequency, draw.randint(1, 3), off_centre=rough)
        over = draw.uniform(-6, 3)
        placed = truth.placed(group, distance, over, ripple)
        emissions.append(Emission(placed, truth.class_b(frequency, distance) + over))
    return Workload(distance, ripple, tuple(emissions))
