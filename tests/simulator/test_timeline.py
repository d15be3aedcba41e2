"""Simulated time, against a real time that the test winds by hand."""

import pytest

from planrunner_hal.mock.clock import VirtualClock
from planrunner_hal.simulator.timeline import LEEWAY, PATIENCE, Timeline


class Watch:
    def __init__(self, speed, *, on_the_move):
        self.real = 0.0
        self.timeline = Timeline(VirtualClock(), speed, lambda: self.real)
        self.timeline.measuring_on_the_move = lambda: on_the_move

    def command_after(self, seconds, *, working=0.0):
        self.real += seconds
        self.timeline.begin_command()
        self.real += working
        self.timeline.end_command()
        return self.timeline.now


def test_it_runs_at_full_speed_while_nothing_moves():
    assert Watch(1000, on_the_move=False).command_after(0.008) == pytest.approx(8.0)


def test_its_own_arithmetic_takes_no_time():
    watch = Watch(1000, on_the_move=False)
    watch.command_after(0.001, working=0.2)
    assert watch.command_after(0.001) == pytest.approx(2.0)


def test_a_hiccup_on_the_move_is_not_magnified():
    watch = Watch(1000, on_the_move=True)
    assert watch.command_after(0.008) == pytest.approx(LEEWAY)
    assert watch.command_after(0.008) == pytest.approx(LEEWAY + 0.008)


def test_it_is_never_slower_than_real_time():
    watch = Watch(1, on_the_move=True)
    assert [watch.command_after(0.25) for _ in range(3)] == [0.25, 0.5, 0.75]


def test_a_measurement_on_the_move_passes_at_full_speed():
    watch = Watch(1000, on_the_move=True)
    watch.timeline.after(15.0, lambda: None)
    assert watch.command_after(0.010) == pytest.approx(10.0)
    assert watch.command_after(0.050) == pytest.approx(15.0 + LEEWAY)


def test_a_client_that_only_polls_or_sleeps_gets_full_speed():
    watch = Watch(1000, on_the_move=True)
    for _ in range(PATIENCE):
        held = watch.command_after(0.001)
    assert held < 0.2
    assert watch.command_after(0.001) == pytest.approx(held + 1.0)
    assert Watch(100, on_the_move=True).command_after(0.5) == pytest.approx(50.0)


def test_events_happen_in_order_each_at_its_own_time():
    watch, seen = Watch(100, on_the_move=False), []
    timeline = watch.timeline
    for delay in (3.0, 1.0, 200.0):
        timeline.after(delay, lambda: seen.append(timeline.now))
    timeline.cancel(timeline.after(2.0, lambda: seen.append("cancelled")))
    watch.command_after(1.0)
    assert seen == [1.0, 3.0]
