"""One-test plans in a few lines, run in memory on the default bench."""

from dataclasses import replace

import yaml

from benchmarks.chamber import default_bench
from planrunner.documents.load import load_plan
from planrunner.mocks.twin import mock_twin
from planrunner.program.compile import compile_plan
from planrunner.runs.memory import run_in_memory
from planrunner_hal.errors import InstrumentError
from planrunner_hal.mock.scene import Scene
from planrunner_hal.registry import declared
from planrunner_hal.terms import Polarisation
from tests.measure.chamber import Through

H, V = Polarisation
# A level this far under its limit passes, and one this far over it fails.
EITHER_SIDE = [(-1.0, "pass"), (1.0, "fail")]


def flat(test, level, **keys):
    """A test with one level as its limit, all over its range."""
    return test | {"limit": {**test["range"], "level": level, **keys}}


def span(start, stop):
    return {"from": start, "to": stop}


def write_plan(folder, test, eut=None):
    document = {
        "planrunner": 1,
        "name": "A plan",
        "eut": {"name": "An EUT", **(eut or {})},
        "tests": [{"id": "only", **test}],
    }
    path = folder / "plan.yaml"
    path.write_text(yaml.safe_dump(document), encoding="utf-8")
    return path


def run(folder, test, *emitters, eut=None, ambient=(), bench=None, abilities=None, change=None):
    """The test's result. `change` may put other instruments into the rig, by role."""
    plan, bench = load_plan(write_plan(folder, test, eut)), bench or default_bench()
    abilities = abilities or declared(bench.specs)
    scene = Scene(emitters=emitters, ambient=tuple(ambient))
    rig = mock_twin(bench, scene, seed=0, abilities=abilities)
    rig = replace(rig, **change(rig)) if change else rig
    return run_in_memory(compile_plan(plan, bench, abilities), rig).tests[0]


def worst(result):
    """Its worst final, once every final has been seen to add up."""
    for final in result.finals:
        assert abs(sum(term.db for term in final.terms) - final.correction_db) < 1e-9
        assert abs(final.reading_dbuv + final.correction_db - final.level) < 1e-9
        assert abs(final.limit - final.level - final.margin_db) < 1e-9
    return min(result.finals, key=lambda final: final.margin_db)


def term(final, kind):
    return sum(each.db for each in final.terms if each.kind == kind)


class Operator(Through):
    """Notes each instruction, and breaks the run off at the first arrangement that `stops`."""

    def __init__(self, inner, stops=lambda arrangement: False):
        super().__init__(inner)
        self.stops, self.told = stops, []

    def arrange(self, arrangement, instruction):
        if self.stops(arrangement):
            raise InstrumentError("the run was cut short")
        self.told.append(instruction)
        self.inner.arrange(arrangement, instruction)


def cut_short(stops):
    return lambda rig: {"operator": Operator(rig.operator, stops)}
