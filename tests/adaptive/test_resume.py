"""A search that is cut short goes on from its journal."""

from dataclasses import replace

import pytest

from benchmarks.chamber import class_b_plan, default_bench
from benchmarks.workload import workload
from planrunner.engine.executor import Executor
from planrunner.engine.journal import Journal
from planrunner.measure.search.adaptive.moves import Move
from planrunner.measure.signals.signal import BRIEF
from planrunner.mocks.twin import mock_twin
from planrunner.program.compile import compile_plan
from planrunner.runs.memory import opening
from planrunner.runs.result import conclude
from planrunner_hal.errors import InstrumentError
from planrunner_hal.registry import declared
from tests.adaptive.scenes import worst_shortfall
from tests.measure.chamber import Through

LOAD = workload(1010, 3)


class Failing(Through):
    def __init__(self, inner, after):
        super().__init__(inner)
        self.left = after

    def read(self, tuning):
        self.left -= tuning.dwell == BRIEF
        if self.left < 0:
            raise InstrumentError("the receiver went quiet")
        return self.inner.read(tuning)


def sitting(journal, readings):
    """Each one begins with the motors at their end stops."""
    bench = default_bench()
    program = compile_plan(class_b_plan(LOAD.distance), bench, declared(bench.specs))
    rig = mock_twin(bench, LOAD.scene, seed=0, start_time=journal.history.elapsed)
    if not journal.history.events:
        journal.append(opening(program, rig))
    rig = replace(rig, receiver=Failing(rig.receiver, readings))
    stop = Executor(rig, journal, only_path=program.only_path).run(program.steps)
    legs = journal.history.records([step.id for step in program.steps], Move)
    return stop, legs, program


@pytest.fixture(scope="module")
def unbroken():
    return sitting(Journal.in_memory(), 10**9)[1]


@pytest.mark.parametrize("part", [0.1, 0.9])
def test_only_the_leg_in_progress_is_repeated_and_it_has_the_same_end(unbroken, part):
    readings = sum(len(track.levels) for leg in unbroken for track in leg.tracks)
    journal = Journal.in_memory()
    stop, before, _ = sitting(journal, int(part * readings))
    assert stop.event.status == "fault"
    assert before == unbroken[: len(before)]

    stop, legs, program = sitting(journal, 10**9)
    assert stop is None
    assert legs[: len(before)] == before
    assert legs[len(before)].position == unbroken[len(before)].position
    result = conclude(program.plan, program.bench, journal.history, journal.store)
    assert worst_shortfall(LOAD, result) < 0.5
