"""A slice of the verdict campaign: each kind of emission three times."""

import pytest

from benchmarks.campaign import trial


@pytest.mark.parametrize("seed", range(30))
def test_the_verdict_agrees_with_brute_force(seed):
    outcome = trial(seed, plain=True)
    assert not outcome.wrong_pass
    assert not outcome.wrong_fail
    assert not outcome.needlessly_inconclusive


def test_slow_pulses_under_fast_impulses_are_not_passed():
    outcome = trial(41323)
    assert (outcome.excess > 1, outcome.verdict) == (True, "fail")


def test_pulses_whose_main_lobe_no_sweep_met_are_not_passed():
    outcome = trial(53694)
    assert (outcome.excess > 1, outcome.verdict) == (True, "fail")


def test_a_pulsed_line_is_not_taken_for_the_impulses_around_it():
    outcome = trial(56883)
    assert (outcome.excess > 1, outcome.verdict) == (True, "fail")


def test_a_carrier_that_drifts_into_the_band_of_a_weak_ambient_is_not_passed():
    outcome = trial(60095)
    assert (outcome.excess > 1, outcome.verdict) == (True, "fail")
