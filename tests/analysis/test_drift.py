"""When a level that drifts has been watched for long enough."""

import numpy as np
import pytest

from planrunner.measure.analysis.drift import follow

LONGEST = 600.0


def watched(level):
    seconds = iter(range(10_000))
    return follow(lambda: level(next(seconds)), 1.0, LONGEST)


@pytest.mark.parametrize("start", [0, 25, 50, 75])
def test_a_cycle_is_watched_to_its_next_crest_even_from_a_slightly_higher_one(start):
    levels = watched(lambda t: 2 * np.cos(2 * np.pi * (t + start) / 100) - 1e-4 * t)
    assert levels.max() == pytest.approx(2, abs=0.02)
    assert len(levels) < 130


def test_a_level_that_keeps_rising_is_watched_to_the_end():
    assert len(watched(lambda t: 0.01 * t)) == LONGEST
