"""The example scenes, and the default one, through the whole procedure."""

import pytest

from planrunner.documents.load import load_bench, load_plan
from planrunner.documents.scene import load_scene
from planrunner.mocks.default_scene import scene_for
from planrunner.mocks.twin import DEFAULT_BENCH, mock_twin
from planrunner.program.compile import compile_plan
from planrunner.resources import PLANS
from planrunner.runs.memory import run_in_memory
from planrunner_hal.registry import declared

PLAN = PLANS / "class-b-3m.yaml"


def measured(scene):
    bench = load_bench(DEFAULT_BENCH)
    program = compile_plan(load_plan(PLAN), bench, declared(bench.specs))
    return run_in_memory(program, mock_twin(bench, scene, seed=0))


@pytest.mark.parametrize("name", ["passes", "fails", "inconclusive", "awkward"])
def test_each_example_reaches_the_verdict_it_expects(name):
    scene = load_scene(PLANS / "scenes" / f"{name}.yaml")
    assert measured(scene).verdict == scene.expect


def test_the_default_scene_passes_by_3_db():
    result = measured(scene_for(load_plan(PLAN)))
    margins = [each.margin_db for each in result.tests[0].finals if each.detector == "quasi-peak"]
    assert result.verdict == "pass"
    assert sorted(margins)[:4] == pytest.approx([3] * 4, abs=0.5)
