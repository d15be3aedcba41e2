"""The search on benches that are slow, quick, late or moved by hand."""

from dataclasses import replace
from itertools import count

import pytest

from benchmarks.chamber import class_b_plan, default_bench
from benchmarks.workload import workload
from planrunner.mocks.twin import mock_twin
from planrunner.program.compile import compile_plan
from planrunner.runs.memory import run_in_memory
from tests.adaptive.scenes import abilities, run, worst_shortfall
from tests.measure.chamber import Through, run_with

HAND_TURNTABLE = {"speed": 30.0, "tolerance": 5.0, "settling": 15.0, "manual": True}
HAND_MAST = {"speed": 0.1, "tolerance": 0.05, "settling": 15.0, "manual": True}
BENCHES = {
    "slow analyser": {"receiver": {"reading_overhead": 0.15}},
    "time domain": {"receiver": {"time_domain_span": 30e6}},
    "quick table, slow mast": {"turntable": {"speed": 60.0}, "mast": {"speed": 0.05}},
    "slow table, quick mast": {"turntable": {"speed": 5.0}, "mast": {"speed": 0.5}},
    "one axis at a time": {"mast": {"one_at_a_time": True}},
    "table by hand": {"turntable": HAND_TURNTABLE},
    "mast by hand": {"mast": HAND_MAST},
}


@pytest.mark.parametrize("name", BENCHES)
def test_it_is_accurate_and_no_slower_than_the_textbook(name):
    load, bench = workload(1004, 3, rough=True), abilities(**BENCHES[name])
    result = run(load, abilities=bench)
    assert worst_shortfall(load, result) < 0.6
    assert result.duration_s < run(load, "textbook", bench).duration_s


class Hand(Through):
    """Notes each prompt that an axis would give, and whether the table was turning at the time."""

    def __init__(self, inner, turntable, prompts):
        super().__init__(inner)
        self.turntable, self.prompts = turntable, prompts

    def start(self, target):
        if target != self.inner.position():
            self.prompts.append(self.turntable.moving())
        self.inner.start(target)

    def polarise(self, polarisation):
        self.prompts.append(self.turntable.moving())
        self.inner.polarise(polarisation)


def prompts_of(load, strategy, **by_hand):
    bench, able, prompts = default_bench(), abilities(**by_hand), []
    rig = mock_twin(bench, load.scene, seed=0, abilities=able)
    hands = {role: Hand(getattr(rig, role), rig.turntable, prompts) for role in by_hand}
    plan = class_b_plan(load.distance, maximisation={"strategy": strategy})
    result = run_in_memory(compile_plan(plan, bench, able), replace(rig, **hands))
    return prompts, result


def test_the_table_never_turns_while_a_person_is_at_the_mast():
    prompts, _ = prompts_of(workload(1006, 2), "adaptive", mast=HAND_MAST)
    assert prompts
    assert not any(prompts)


def test_late_and_slow_polls_mislead_nothing():
    class Late(Through):
        """Answers with where it was when it was asked, and now and then seconds later."""

        def __init__(self, inner, clock):
            super().__init__(inner)
            self.clock, self.polls = clock, count()

        def position(self):
            position = self.inner.position()
            self.clock.sleep(3.0 if next(self.polls) % 17 == 0 else 0.1)
            return position

    load = workload(1008, 4)
    result = run_with(lambda rig: {"mast": Late(rig.mast, rig.clock)}, *load.scene.emitters)
    assert worst_shortfall(load, result) < 0.6


def test_moving_the_axes_between_two_moves_of_the_search_misleads_nothing():
    def meddle(progress):
        if progress.detail.endswith("more to measure") and next(calls) % 3 == 0:
            moved.append(progress)
            for axis, place in ((rig.turntable, 40.0), (rig.mast, 2.2)):
                axis.start(place)
                axis.wait()

    load, bench, calls, moved = workload(1014, 4), default_bench(), count(), []
    rig = mock_twin(bench, load.scene, seed=0)
    program = compile_plan(class_b_plan(load.distance), bench, abilities())
    assert worst_shortfall(load, run_in_memory(program, rig, watch=meddle)) < 0.6
    assert len(moved) > 3


def test_motors_that_stop_short_of_their_targets_cost_no_more_time():
    class Short(Through):
        def start(self, target):
            error = 0.4 * self.abilities.tolerance
            self.inner.start(self.abilities.travel.clamp(target - error))

    def short(rig):
        return {"mast": Short(rig.mast), "turntable": Short(rig.turntable)}

    load = workload(1014, 4)
    result = run_with(short, *load.scene.emitters)
    assert worst_shortfall(load, result) < 0.6
    assert result.duration_s < run(load).duration_s + 60
