"""Simulated time, against a real time that the test winds by hand."""

import pytest

from planrunner_hal.mock.clock import VirtualClock
from planrunner_hal.simulator.timeline import PATIENCE, Timeline


class Watch:
    def __init__(self, *, run_in_progress=True):
        self.real = 0.0
        self.timeline = Timeline(VirtualClock(), 1000, lambda: self.real)
        self.timeline.run_in_progress = lambda: run_in_progress

    def after(self, seconds):
        self.real += seconds
        self.timeline.catch_up()
        return self.timeline.now


def test_a_pause_between_readings_is_not_magnified():
    assert Watch().after(0.008) == pytest.approx(0.008)


def test_its_own_arithmetic_takes_no_time():
    watch = Watch()
    watch.real += 0.2
    watch.timeline.discount_work()
    assert watch.after(0.001) == pytest.approx(0.001)


def test_a_wait_passes_at_full_speed_and_what_follows_in_real_time():
    watch = Watch()
    watch.timeline.after(15.0)
    assert watch.after(0.010) == pytest.approx(10.0)
    assert watch.after(0.055) == pytest.approx(15.050)


def test_a_move_hurries_only_once_a_run_does_nothing_but_poll():
    watch = Watch()
    watch.timeline.after(30.0, is_arrival=True)
    assert watch.after(0.5) == pytest.approx(0.5)
    for _ in range(PATIENCE):
        watch.timeline.note_poll()
    assert watch.after(0.002) == pytest.approx(2.5)
    watch.timeline.note_measuring()
    assert watch.after(0.5) == pytest.approx(3.0)


def test_a_move_hurries_at_once_for_any_other_client():
    watch = Watch(run_in_progress=False)
    watch.timeline.after(30.0, is_arrival=True)
    assert watch.after(0.020) == pytest.approx(20.0)


def test_events_happen_in_order_each_at_its_own_instant():
    watch, seen = Watch(), []
    timeline = watch.timeline
    for delay in (3.0, 1.0, 200.0):
        timeline.after(delay, lambda: seen.append(timeline.now))
    timeline.cancel(timeline.after(2.0, lambda: seen.append("cancelled")))
    watch.after(0.1)
    assert seen == [1.0, 3.0]
