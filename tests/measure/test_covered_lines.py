"""An emission near the limit, under another that points a different way."""

import pytest

from benchmarks.campaign_scenes import case
from benchmarks.chamber import class_b_plan, default_bench, measure
from planrunner.mocks.twin import mock_twin
from planrunner.program.compile import compile_plan
from planrunner.runs.memory import run_in_memory
from planrunner_hal.mock.scene import Drift, Scene, Signal
from planrunner_hal.registry import declared
from tests.measure.chamber import H, V, emission, final_at, run

OVER = 1.2
AT_ITS_MAXIMUM = pytest.approx(-OVER, abs=1)
PULSES = Signal(kind="pulsed", period=0.01, duration=0.001)
STATED = {"cycle_time": "10 ms", "shortest_burst": "1 ms"}


def source(height, polarisation, azimuth, beamwidth, **keys):
    place = {"height": height, "polarisation": polarisation, "azimuth": azimuth}
    return {**place, "beamwidth": beamwidth, **keys}


def broadband(megahertz, rate=0):
    return Signal(kind="broadband", bandwidth=megahertz * 1e6, rate=rate)


def margin(megahertz, distance, line, cover, cover_over, seed, **keys):
    """The worst of a run, which must fail. The range is twice as wide as the cover."""
    reach = cover["signal"].bandwidth / 1e6
    test = run(
        emission(megahertz, OVER, distance, **line),
        emission(megahertz, cover_over, distance, **cover),
        distance=distance,
        range={"from": f"{megahertz - reach:.3f} MHz", "to": f"{megahertz + reach:.3f} MHz"},
        seed=seed,
        **keys,
    )
    assert test.verdict == "fail"
    return min(final.margin_db for final in test.finals)


@pytest.mark.parametrize("seed", [1, 11, 17])
def test_the_covers_lobe_does_not_stand_for_the_lines(seed):
    line = source(1.91, V, 242, 116, signal=Signal(kind="am", rate=2, depth=60))
    cover = source(1.66, V, 37, 104, signal=broadband(35.4, 1000))
    assert margin(187.123, 10, line, cover, -2.7, seed) == AT_ITS_MAXIMUM


@pytest.mark.parametrize("seed", [5, 14, 19])
def test_bursts_that_were_watched_in_a_null_are_watched_again(seed):
    line = source(1.9, V, 309, 86, signal=Signal(kind="intermittent", period=10, duration=6))
    cover = source(1.03, V, 181, 137, signal=broadband(28.4, 20))
    assert margin(432.884, 10, line, cover, -4.7, seed) == AT_ITS_MAXIMUM


@pytest.mark.parametrize("seed", [10, 120992])
def test_modulation_that_was_watched_in_a_null_is_not_averaged_away(seed):
    drawn = case(120992, excess=OVER)
    assert measure(drawn.plan, drawn.scene, seed=seed).verdict == "fail"


@pytest.mark.parametrize("seed", [10])
def test_a_slow_cycle_under_noise_is_followed_to_its_crest(seed):
    line = source(1.13, H, 358, 109, drift=Drift(level=5.4, period=91))
    cover = source(1.48, V, 32, 122, signal=broadband(25.2))
    assert margin(91.297, 10, line, cover, -2.6, seed) == AT_ITS_MAXIMUM


@pytest.mark.parametrize("seed", [9, 10])
def test_impulses_just_under_the_limit_do_not_stand_for_a_cycles_crest(seed):
    line = source(1.41, V, 267, 134, drift=Drift(level=3.6, period=21.7))
    cover = source(1.56, H, 79, 127, signal=broadband(17, 1000))
    assert margin(412.532, 3, line, cover, -4.6, seed) == AT_ITS_MAXIMUM


@pytest.mark.parametrize("seed", [0, 1])
def test_pulses_are_sought_again_if_their_search_ended_on_the_cover(seed):
    line = source(1.71, V, 69, 125, signal=PULSES)
    cover = source(1.79, H, 139, 135, signal=broadband(124.4, 1000))
    assert margin(597.741, 3, line, cover, -1.6, seed, eut=STATED) == AT_ITS_MAXIMUM


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_round_that_shows_nothing_does_not_hold_up_the_search(seed):
    line = source(1.78, V, 133, 106, signal=Signal(kind="intermittent", period=1, duration=0.6))
    cover = source(1.36, H, 349, 73, signal=broadband(109))
    assert margin(707.923, 10, line, cover, -3.9, seed) == AT_ITS_MAXIMUM


@pytest.mark.parametrize("seed", [0, 1])
def test_pulses_under_impulses_have_not_wandered_to_the_carrier_beside_them(seed):
    pulses = emission(250.9, -4, 10, signal=Signal(kind="pulsed", period=0.1, duration=0.03))
    others = emission(250, -12, 10), emission(240, -8, 10, signal=broadband(60, 100))
    plan = class_b_plan(10, range={"from": "231 MHz", "to": "280 MHz"})
    result = measure(plan, Scene(emitters=(pulses, *others)), seed=seed)
    assert result.verdict == "pass"
    assert final_at(result.tests[0], 250.9).margin_db == pytest.approx(4, abs=1)
    assert result.duration_s < 14 * 60  # a search of the neighbour's span takes four more


def test_a_weak_ambient_does_not_keep_the_search_from_a_line_under_impulses():
    drawn = case(108325, excess=OVER)
    assert measure(drawn.plan, drawn.scene, seed=108325).verdict == "fail"


@pytest.mark.parametrize(("rate", "cover_rate"), [(100, 10), (50, 20)])
def test_impulses_too_rare_to_show_in_a_mean_are_found_under_rarer_ones(rate, cover_rate):
    hidden = source(1.6, H, 322, 56, signal=broadband(45.7, rate))
    cover = source(1.1, H, 245, 100, signal=broadband(28.2, cover_rate))
    assert margin(717.617, 10, hidden, cover, -3, seed=0) == AT_ITS_MAXIMUM


@pytest.mark.parametrize("seed", [9, 25])
def test_a_cycle_is_sought_again_if_its_search_ended_on_a_steady_carrier(seed):
    cycle = source(1.3, V, 276, 124, drift=Drift(level=5.9, period=36.5))
    steady = emission(519.897, -4.5, 10, **source(0.9, H, 61, 33))
    span = {"from": "505 MHz", "to": "535 MHz"}
    test = run(emission(519.897, OVER, 10, **cycle), steady, distance=10, range=span, seed=seed)
    assert test.verdict == "fail"


def test_a_carrier_under_impulses_is_not_sought_a_second_time():
    plan = class_b_plan(10, range={"from": "100 MHz", "to": "220 MHz"})
    impulses = emission(153.5, -6.5, 10, signal=broadband(50, 100))
    shown, bench = [], default_bench()
    rig = mock_twin(bench, Scene(emitters=(impulses, emission(166.66, -4, 10))), seed=0)
    program = compile_plan(plan, bench, declared(bench.specs))
    (test,) = run_in_memory(program, rig, watch=shown.append).tests
    assert test.verdict == "pass"
    assert sum((e.detail or "").startswith("measuring 166.") for e in shown) == 1
