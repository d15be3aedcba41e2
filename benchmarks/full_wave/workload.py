"""Solved fields as a scene for the mock, each placed at a known level against class B."""

import math
import random
from dataclasses import dataclass
from functools import lru_cache

from benchmarks import truth
from benchmarks.full_wave.fields import Field
from benchmarks.full_wave.scenes import microwave, solved
from planrunner_hal.mock.pattern import Pattern
from planrunner_hal.mock.scene import Emitter, Scene
from planrunner_hal.terms import Polarisation

_solved = lru_cache(maxsize=100)(solved)


@dataclass(frozen=True)
class Carrier:
    field: Field
    maximum: float  # the true one, in dBµV/m
    over: float  # the limit, in dB

    @property
    def frequency(self):
        return self.field.frequency


@dataclass(frozen=True)
class Workload:
    distance: float
    emissions: tuple[Carrier, ...]
    keys: dict  # of the plan

    @property
    def scene(self):
        return Scene(emitters=tuple(emitter(each.field, each.maximum) for each in self.emissions))

    def shortfall(self, emission, azimuth, height, polarisation):
        """How far the true field at a position is under an emission's true maximum, in dB."""
        return -float(emission.field.at(azimuth, height, str(polarisation)))


def emitter(field, maximum, **keys):
    levels = {Polarisation(name): table for name, table in field.levels.items()}
    pattern = Pattern(field.azimuths, field.heights, levels)
    return Emitter(**{"frequency": field.frequency, "level": maximum, "pattern": pattern, **keys})


def wire_fields(seed):
    """The `eut` of a wire model, and the fields of three models of its kind and distance."""
    first = seed // 100_000 * 100_000  # tuning keeps to its own models
    count = 60 if first else 100
    scenes = [_solved(first + (seed + step) % count) for step in (0, 10, 20)]
    return scenes[0].eut, [field for scene in scenes for field in scene.fields]


def patterned(source, fields):
    """A source with the pattern that was solved nearest to its frequency."""
    field = min(fields, key=lambda each: abs(math.log(each.frequency / source.frequency)))
    kept = ("frequency", "signal", "drift", "jitter")
    return emitter(field, 0.0, **{key: getattr(source, key) for key in kept})


def wire_workload(seed, overs=None):
    """Ten carriers from a wire model, by default from 6 dB under to 3 dB over the limit."""
    scene = solved(seed)
    carriers = (
        Carrier(field, truth.class_b(field.frequency, scene.distance) + over, over)
        for field, over in zip(scene.fields, overs or _usual(seed), strict=False)
    )
    return Workload(scene.distance, tuple(carriers), {"eut": scene.eut})


def microwave_workload(seed, overs=None):
    """The same from 1 GHz to 6 GHz, against the average limit.

    The standard keeps the antenna at the EUT's centre, so the true maximum is the one there.
    """
    scene, carriers = microwave(seed), []
    height = round(0.8 + float(scene.eut["size"]["height"].split()[0]) / 200, 2)
    for field, over in zip(scene.fields, overs or _usual(seed), strict=False):
        there = {name: field.at(field.azimuths, height, name)[:, None] for name in field.levels}
        top = max(each.max() for each in there.values())
        levels = {name: (each - top).repeat(2, axis=1) for name, each in there.items()}
        cut = Field(field.frequency, field.azimuths, field.heights[[0, -1]], levels)
        carriers.append(Carrier(cut, truth.class_b_average(field.frequency) + over, over))
    keys = {"eut": scene.eut, "range": {"from": "1 GHz", "to": "6 GHz"}}
    return Workload(scene.distance, tuple(carriers), keys)


def _usual(seed):
    draw = random.Random(f"levels {seed}")
    return [draw.uniform(-6, 3) for _ in range(10)]
