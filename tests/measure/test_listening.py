"""Following a run as it goes: what a live view is built on."""

import pytest

from benchmarks.chamber import class_b_plan, default_bench
from planrunner.engine.executor import Executor
from planrunner.engine.journal import Journal
from planrunner.measure.control.live import Listed, Measured, Read, Swept
from planrunner.measure.records import Position
from planrunner.mocks.twin import mock_twin
from planrunner.program.compile import compile_plan
from planrunner.runs.memory import opening
from planrunner_hal.errors import AbortedError
from planrunner_hal.mock.scene import Scene, Signal
from planrunner_hal.registry import declared
from tests.measure.chamber import LOW_BAND, emission, slow_bench


def execute(*emitters, bench=None, **listeners):
    bench, journal = bench or default_bench(), Journal.in_memory()
    program = compile_plan(class_b_plan(range=LOW_BAND), bench, declared(bench.specs))
    rig = mock_twin(bench, Scene(emitters=emitters), seed=0)
    journal.append(opening(program, rig))
    stop = Executor(rig, journal, only_path=program.only_path, **listeners).run(program.steps)
    return stop, journal.history


def test_a_listener_hears_traces_and_readings_and_changes_nothing():
    heard, source = [], emission(100, -3)
    _, history = execute(source, listen=heard.append)
    assert {Swept, Read, Position, Listed, Measured} <= set(map(type, heard))
    assert history.elapsed == execute(source)[1].elapsed


def test_a_listener_can_stop_a_run():
    def stopping(_event):
        raise AbortedError("the operator stopped the run")

    stop, _ = execute(listen=stopping)
    assert isinstance(stop.error, AbortedError)


def shown_and_true_time_left(bench=None, over=-3.5):
    shown = []
    sources = (emission(50 + 40 * n, over, azimuth=60 * n) for n in range(6))
    _, history = execute(*sources, bench=bench, watch=shown.append)
    first = next(each for each in shown if each.step.stage == "zoom")
    return first.time_left, history.elapsed - first.elapsed


@pytest.mark.parametrize("over", [-3, -1])  # the higher ones are read at every height
def test_after_the_prescan_the_time_left_is_about_right(over):
    shown, true = shown_and_true_time_left(over=over)
    assert 0.75 < shown / true < 1.25


def test_the_time_left_keeps_up_with_a_search_that_proves_long():
    shown, pulses = [], Signal(kind="pulsed", period=0.1, duration=0.03)
    sources = (emission(90 + 90 * n, -2.5, azimuth=120 * n, signal=pulses) for n in range(3))
    _, history = execute(*sources, watch=shown.append)
    searching = [each for each in shown if each.detail == "maximising"]
    assert searching[-1].elapsed - searching[0].elapsed > 100
    for each in searching:
        true = history.elapsed - each.elapsed
        # One move can settle several candidates at once, and so end a search early.
        assert true / 2 < each.time_left < true + 120


@pytest.mark.parametrize("role", ["receiver", "turntable"])
def test_the_time_left_allows_for_slow_replies(role):
    quick, _ = shown_and_true_time_left(slow_bench())
    shown, true = shown_and_true_time_left(slow_bench(**{role: "200 ms"}))
    assert shown > 1.1 * quick
    assert true < shown < 1.5 * true  # a few smooth lobes lose less time than a product does
