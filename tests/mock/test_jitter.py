"""A level that varies at random with time."""

import math

import numpy as np
import pytest

from planrunner_hal.mock.jitter import KEYS, wobble
from planrunner_hal.mock.maths import ARRAYS, FLOATS
from planrunner_hal.protocols import FrontEnd, Tuning
from planrunner_hal.terms import Detector
from tests.mock.bench import FREQUENCY, giving, read, rig_of


def test_its_bound_spread_and_correlation():
    values = wobble(KEYS - 5, np.arange(0, 20_000, 0.05), ARRAYS)
    assert 0.99 < abs(values).max() <= 1
    assert values.mean() == pytest.approx(0, abs=0.015)
    # A uniform value has a variance of 1/3, and ∫(1 − x)² + x² dx is 2/3.
    assert values.std() == pytest.approx(math.sqrt(2 / 9), abs=0.01)
    for ticks, expected in ((1, 0.25), (2, 0), (16, 0)):  # ∫x(1 − x) dx is a quarter of 2/3
        found = np.corrcoef(values[: -20 * ticks], values[20 * ticks :])[0, 1]
        assert found == pytest.approx(expected, abs=0.025)
    assert wobble(KEYS - 5, 50.25, FLOATS) == pytest.approx(values[1005])


def levels_at(times, seed=0):
    chamber = rig_of(giving(80, jitter=2, jitter_time=1), seed=seed).chamber
    tuning = Tuning(frequency=FREQUENCY, bandwidth=9e3, dwell=1e-3, detectors=(Detector.RMS,))
    return [chamber.reading(tuning, time).levels[Detector.RMS] for time in times]


def test_an_instant_has_one_level_however_it_is_read():
    times = np.arange(0, 60, 0.37)
    levels = levels_at(times)
    assert 78 <= min(levels) < 78.5 < 81.5 < max(levels) <= 82
    assert levels_at(times[::-1])[::-1] == pytest.approx(levels, abs=1e-3)
    chamber = rig_of(giving(80, jitter=2, jitter_time=1)).chamber
    frequencies = FREQUENCY + np.arange(len(times)) * 1e-3 + 1e-3
    trace = chamber.levels(frequencies, times, 1e-3, 9e3, Detector.RMS, FrontEnd())
    assert trace.levels == pytest.approx(levels, abs=1e-3)
    assert levels_at(times, seed=1) != pytest.approx(levels, abs=0.5)


def test_a_long_dwell_holds_its_crest_on_peak_and_averages_it_out_on_average():
    rig = rig_of(giving(80, jitter=1))
    assert 80.8 < read(rig, dwell=30) < 81.02
    assert read(rig, Detector.AVERAGE, dwell=30) == pytest.approx(80, abs=0.12)
