"""Bursts that keep step with the sweeps of the prescan, or with the readings of a slow receiver."""

import pytest

from benchmarks.chamber import class_b_plan, default_bench, measure, slowed
from benchmarks.products import product
from planrunner.measure.search.adaptive import moves
from planrunner.measure.search.adaptive.gated import in_a_null
from planrunner_hal.mock.scene import Signal
from tests.measure.chamber import emission, run, slow_bench


def bursts(period, duty=0.35):
    return Signal(kind="intermittent", period=period, duration=duty * period)


@pytest.mark.parametrize(("period", "azimuth", "seed"), [(1, 60, 3), (1, 120, 4), (1.1, 120, 14)])
def test_a_lobe_that_the_sweeps_skipped_is_sought(period, azimuth, seed):
    narrow = emission(500, 1.3, signal=bursts(period), azimuth=azimuth, beamwidth=30)
    wide = emission(500, -3, signal=bursts(period), azimuth=azimuth + 150, beamwidth=60)
    assert run(narrow, wide, seed=seed).verdict == "fail"


@pytest.mark.parametrize(("period", "seed"), [(1.1, 0), (1.1, 3), (0.9, 1)])
def test_the_steps_of_a_turn_do_not_keep_to_the_gaps_of_a_stated_cycle(period, seed):
    line = emission(500, 1.3, signal=bursts(period), azimuth=60, beamwidth=30)
    carrier = emission(500, -3, azimuth=210, beamwidth=60)
    eut = {"cycle_time": f"{period} s", "shortest_burst": f"{0.35 * period:.3f} s"}
    assert run(line, carrier, eut=eut, seed=seed).verdict == "fail"


@pytest.mark.parametrize("seed", range(1, 4))
def test_a_slow_watch_does_not_join_several_bursts_into_one(monkeypatch, seed):
    taken_for = []

    def spy(settings, *readings):
        taken_for.append(settings.burst)
        return in_a_null(settings, *readings)

    monkeypatch.setattr(moves, "in_a_null", spy)
    line = emission(315, -4, signal=bursts(0.5, duty=0.485))
    bench = slow_bench(receiver="150 ms", turntable="300 ms", mast="300 ms")
    (final,) = run(line, seed=seed, bench=bench).finals
    assert final.margin_db == pytest.approx(4, abs=0.7)
    assert max(taken_for) < 0.5 * 0.485 + 0.1  # the search allows for one reading's error


def test_faint_bursts_on_a_spread_clock_are_settled_by_a_slow_bench():
    drawn = product(54)  # 8 dB under the limit, with no solved patterns
    plan = class_b_plan(drawn.distance)
    assert measure(plan, drawn.scene, seed=54, bench=slowed(default_bench())).verdict == "pass"
