"""Many emissions of mixed kinds: shared moves, few rows, and benches that answer slowly."""

from statistics import median

import pytest

from benchmarks.chamber import class_b_plan, measure
from benchmarks.products import product, unlisted
from benchmarks.workload import workload
from planrunner_hal.mock.scene import Harmonics, Scene, Signal
from tests.adaptive.scenes import abilities, worst_shortfall
from tests.measure.chamber import (
    LOW_BAND,
    H,
    Through,
    V,
    emission,
    final_at,
    run,
    run_with,
    slow_bench,
)


def worst(test):
    return -min(final.margin_db for final in test.finals)


def test_an_ordinary_product_gets_its_verdict_from_a_few_rows():
    drawn = product(3000)  # it has no solved patterns
    result = measure(class_b_plan(drawn.distance), drawn.scene)
    (test,) = result.tests
    assert result.verdict == ("fail" if drawn.excess > 0 else "pass")
    assert drawn.excess - 1 < worst(test) < drawn.excess + 2  # emissions that overlap add up
    assert 6 <= len(test.finals) < len(test.peaks) / 2
    assert result.duration_s < 30 * 60


@pytest.mark.parametrize("over", [-6, 2])
def test_pulses_that_few_sweeps_met_are_searched_all_round_and_no_longer(over):
    pulses = Signal(kind="pulsed", period=0.1, duration=0.03)
    scene = Scene(emitters=(emission(930, over, 10, signal=pulses, beamwidth=30),))
    results = [measure(class_b_plan(10), scene, seed=seed) for seed in range(3)]
    for result in results:
        assert worst(result.tests[0]) == pytest.approx(over, abs=1)
        assert result.verdict == ("fail" if over > 0 else "pass")
    assert median(result.duration_s for result in results) < 14 * 60


def test_the_default_cap_cuts_nothing_that_could_fail():
    crowd = [emission(40 + 5.5 * n, -1.8, azimuth=100, beamwidth=140) for n in range(42)]
    test = run(*crowd, range=LOW_BAND, final={"dwell_near_limit": "1 s"})
    assert (test.verdict, len(test.finals)) == ("pass", 42)


def test_a_stated_cap_keeps_what_was_seen_before_what_might_have_been_missed():
    maybe = [emission(700 + 30 * n, -5) for n in range(3)]
    test = run(emission(50, 2), *maybe, reduction={"max_frequencies": 1, "min_frequencies": 0})
    assert final_at(test, 50).verdict == "fail"


def test_the_six_highest_are_six_different_emissions():
    comb = emission(1.2, -12, harmonics=Harmonics(highest=40, roll_off=0))
    lines = [emission(100 + 30 * n, -18) for n in range(5)]
    test = run(comb, *lines, range=LOW_BAND)
    megahertz = [round(final.frequency_hz / 1e6) for final in test.finals]
    assert megahertz[-5:] == [100, 130, 160, 190, 220]
    assert 1 <= len(megahertz[:-5]) <= 3


@pytest.mark.parametrize("seed", [9, 36, 51, 66])  # they have no solved patterns
def test_a_high_emission_that_the_prescan_ranks_too_low_gets_its_row(seed):
    drawn = product(seed)
    (test,) = measure(class_b_plan(drawn.distance), drawn.scene).tests
    assert unlisted(drawn, test.finals) == []


@pytest.mark.parametrize("seed", [513, 573])
def test_pulses_that_two_or_three_sweeps_met_just_over_the_noise_get_their_row(seed):
    drawn = product(seed)
    (test,) = measure(class_b_plan(drawn.distance), drawn.scene, seed=seed).tests
    assert unlisted(drawn, test.finals) == []


def test_a_plan_can_ask_for_the_highest_in_each_polarisation():
    sources = [emission(60 + 40 * n, -12 - n, polarisation=(H, H, V, V)[n]) for n in range(4)]
    test = run(
        *sources, range=LOW_BAND, reduction={"min_frequencies": 2, "each_polarisation": True}
    )
    found = {(round(final.frequency_hz / 1e6), final.polarisation) for final in test.finals}
    assert (test.verdict, found) == ("pass", {(60, H), (100, H), (140, V), (180, V)})


def test_a_clean_range_reports_its_noise_floor_and_margin():
    test = run(range=LOW_BAND)
    (note,) = (each for each in test.notes if "noise floor" in each)
    level, margin = (float(note.split(word)[-1].split()[0]) for word in ("it is ", "margin of "))
    assert level + margin in (pytest.approx(40, abs=0.1), pytest.approx(47, abs=0.1))


def test_a_burst_under_the_max_hold_of_noise_is_found():
    noise = emission(120, -1.5, signal=Signal(kind="broadband", bandwidth=8e6), beamwidth=60)
    bursts = emission(
        120, 2, azimuth=280, signal=Signal(kind="intermittent", period=1, duration=0.4)
    )
    test = run(noise, bursts, range={"from": "100 MHz", "to": "140 MHz"})
    assert final_at(test, 120).verdict == "fail"


def test_a_laxer_limit_is_searched_for_though_a_stricter_one_has_failed():
    # Class A is 10 dB over class B. The pulses fail only class B, and their peaks hide the carrier.
    pulses = emission(120, 2, signal=Signal(kind="broadband", bandwidth=10e6, rate=20))
    keys = {"limit": ["cispr32-class-b", "cispr32-class-a"], "range": LOW_BAND}
    test = run(pulses, emission(120, 12, azimuth=280), **keys)
    assert {f.limit for f in test.finals if f.verdict == "fail"} == {40, 50}


def test_a_time_domain_receiver_watches_neighbours_in_one_capture():
    scene = Scene(emitters=tuple(emission(100 + 4 * n, -3) for n in range(3)))
    quick = abilities(receiver={"time_domain_span": 30e6})
    plan = class_b_plan(range=LOW_BAND)
    shared, alone = (measure(plan, scene, abilities=each) for each in (quick, None))
    assert [f.margin_db for f in shared.tests[0].finals] == pytest.approx([3] * 3, abs=0.5)
    assert all(final.dwell_s >= 15 for final in shared.tests[0].finals)
    assert shared.duration_s < alone.duration_s - 15


def test_slow_replies_cost_half_as_much_again_at_most():
    load = workload(1002)
    plan = class_b_plan(load.distance)
    slow = measure(
        plan, load.scene, bench=slow_bench(receiver="150 ms", turntable="300 ms", mast="300 ms")
    )
    assert worst_shortfall(load, slow) < 1
    assert slow.duration_s < 1.5 * measure(plan, load.scene, bench=slow_bench()).duration_s


@pytest.mark.parametrize(
    "keys",
    [
        {"bench": slow_bench(turntable="300 ms", mast="300 ms")},  # a poll takes all the spare time
        {"abilities": abilities(turntable={"speed": 24.0})},  # it stops for each sweep
    ],
)
def test_impulses_are_no_lines_though_each_sweep_takes_the_same_time(keys):
    impulses = Signal(kind="broadband", bandwidth=40e6, rate=100)
    test = run(emission(150, -4, signal=impulses), **keys)
    assert test.verdict == "pass"
    assert len(test.peaks) < 15


@pytest.mark.parametrize(
    "keys",
    [
        {"jitter": 1.0},
        {"signal": Signal(kind="intermittent", period=2, duration=0.7)},
        {"signal": Signal(kind="broadband", bandwidth=5e6)},
    ],
)
def test_a_signal_that_varies_raises_no_linearity_alarm(keys):
    test = run(emission(120, -4, **keys), range={"from": "110 MHz", "to": "130 MHz"})
    assert (test.verdict, test.doubts) == ("pass", ())


def test_a_pad_is_fitted_once_for_a_path_with_the_antenna_within_reach():
    class Fitter(Through):
        def __init__(self, rig):
            super().__init__(rig.operator)
            self.mast, self.pad = rig.mast, 0

        def arrange(self, arrangement, *more):
            if arrangement.pad != self.pad:
                heights.append(self.mast.position())
            self.pad = arrangement.pad
            return self.inner.arrange(arrangement, *more)

    heights, source = [], emission(60, -3, polarisation=H)  # strongest at about 2.5 m
    keys = {"range": LOW_BAND, "eut": {"modes": ["idle", "busy"]}}
    result = run_with(lambda rig: {"operator": Fitter(rig)}, source, **keys)
    assert result.verdict == "pass"
    assert result.tests[0].finals[0].height_m > 2
    assert len(heights) == 2  # in, and out again
    assert max(heights) < 1.55
