"""A slice of the verdict campaign: each kind of emission three times."""

import pytest

from benchmarks.campaign import trial


@pytest.mark.parametrize("seed", range(30))
def test_the_verdict_agrees_with_brute_force(seed):
    outcome = trial(seed, plain=True)
    assert not outcome.wrong_pass
    assert not outcome.wrong_fail
    assert not outcome.needlessly_inconclusive
