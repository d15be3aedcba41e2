"""A slice of the verdict campaign: each kind of emission three times."""

import pytest

from benchmarks import campaign_scenes
from benchmarks.campaign import trial


@pytest.mark.parametrize("seed", range(30))
def test_the_verdict_agrees_with_brute_force(seed):
    outcome = trial(seed, plain=True)
    assert not outcome.wrong_pass
    assert not outcome.wrong_fail
    assert not outcome.needlessly_inconclusive


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(41323, id="slow pulses under fast impulses"),
        pytest.param(53694, id="pulses whose main lobe no sweep met"),
        pytest.param(56883, id="a pulsed line with impulses around it"),
        pytest.param(60095, id="a carrier that drifts into the band of a weak ambient"),
        pytest.param(69941, id="a carrier beside an ambient's bursts"),
        pytest.param(147578, id="rare impulses that the sweeps met only in the weak polarisation"),
        pytest.param(70684, id="bursts beside an ambient's bursts"),
        pytest.param(78018, id="frequent impulses under rare ones"),
        pytest.param(81764, id="bursts under an ambient, in a null at the prescan's height"),
        pytest.param(91235, id="a carrier that wanders under noise"),
        pytest.param(102224, id="bursts under impulses, whose maximum only the prescan met"),
    ],
)
def test_a_hidden_emission_over_the_limit_fails(seed):
    outcome = trial(seed)
    assert (outcome.excess > 1, outcome.verdict) == (True, "fail")


def test_pulses_under_impulses_and_a_weak_ambient_do_not_pass():
    """Where the impulses are highest, they and the ambient reach the limit together."""
    outcome = trial(101493)
    assert (outcome.excess > 2, outcome.verdict != "pass") == (True, True)


@pytest.mark.parametrize("seed", [101335, 106445])
def test_a_carrier_that_wanders_is_not_hidden_by_its_own_peaks_in_the_prescan(seed):
    outcome = trial(seed)
    assert outcome.measured == pytest.approx(outcome.excess, abs=0.7)


def test_a_line_just_above_a_step_may_fail_at_the_step():
    """46 kHz off tune, the filter takes 3.54 dB off a line that is 3.43 dB under 37 dBµV/m."""
    assert campaign_scenes.case(92742).most == pytest.approx(37 - 3.43 - 3.54 - 30, abs=0.02)


def test_a_search_that_never_settles_under_an_ambient_gives_no_narrow_pass(monkeypatch):
    """The level goes up and down by 4.7 dB in 81 s, inside the band of a weak ambient."""
    shares = dict.fromkeys(campaign_scenes.FEATURES, 0) | {"intermittent ambient": 1}
    monkeypatch.setattr(campaign_scenes, "FEATURES", shares)
    outcome = trial(201596)
    assert (outcome.excess > 2, outcome.verdict != "pass") == (True, True)
