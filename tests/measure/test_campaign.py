"""A slice of the verdict campaign: each kind of emission three times."""

import pytest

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
    ],
)
def test_a_hidden_emission_over_the_limit_fails(seed):
    outcome = trial(seed)
    assert (outcome.excess > 1, outcome.verdict) == (True, "fail")
