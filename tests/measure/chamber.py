"""Scenes in a line each, and runs of them in memory."""

from dataclasses import replace

from benchmarks import truth
from benchmarks.chamber import class_b_plan, default_bench, measure, one_path_bench
from planrunner.mocks.twin import mock_twin
from planrunner.program.compile import compile_plan
from planrunner.runs.memory import run_in_memory
from planrunner_hal.mock.scene import Emitter, Scene
from planrunner_hal.registry import declared
from planrunner_hal.terms import Polarisation

H, V = Polarisation
LOW_BAND = {"from": "30 MHz", "to": "300 MHz"}
PREAMPLIFIED = ({"kind": "antenna", "value": "12 dB/m"}, {"kind": "preamplifier", "value": "20 dB"})


def emission(megahertz, over, distance=3, **keys):
    """A source whose true quasi-peak maximum is `over` class B by so many dB."""
    keys = {"height": 1.0, "azimuth": 100, "beamwidth": 90, **keys}
    (source,) = truth.placed([Emitter(frequency=megahertz * 1e6, erp=0, **keys)], distance, over)
    return source


def run(*emitters, ambient=(), distance=3, bench=None, abilities=None, seed=0, **keys):
    """The result of the plan's only test."""
    plan = class_b_plan(distance, **keys)
    scene = Scene(emitters=emitters, ambient=tuple(ambient))
    return measure(plan, scene, seed=seed, bench=bench, abilities=abilities).tests[0]


def run_with(change, *emitters, bench=None, **keys):
    """The same, on a rig in which `change` has replaced some instruments."""
    bench = bench or default_bench()
    rig = mock_twin(bench, Scene(emitters=emitters), seed=0)
    program = compile_plan(class_b_plan(**keys), bench, declared(bench.specs))
    return run_in_memory(program, replace(rig, **change(rig)))


def slow_bench(**latencies):
    instruments = {
        role: {"driver": "mock", "latency": latencies.get(role, "0 ms")}
        for role in ("receiver", "turntable", "mast")
    }
    return one_path_bench(*PREAMPLIFIED, instruments=instruments)


def final_at(test, megahertz, within=0.06):
    (final,) = (f for f in test.finals if abs(f.frequency_hz / 1e6 - megahertz) <= within)
    return final


def codes(test):
    return {doubt.code for doubt in test.doubts}


class Through:
    """Stands in for an instrument, passing on whatever a subclass doesn't catch."""

    def __init__(self, inner):
        self.inner = inner

    def __getattr__(self, name):
        return getattr(self.inner, name)
