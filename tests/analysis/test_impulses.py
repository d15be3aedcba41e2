"""The mean of impulses in sweeps by the average detector."""

import numpy as np
import pytest

from planrunner.measure.analysis.impulses import crowded, greatest_lift, impulse_rate, most_lift
from planrunner_hal.terms import Span

EVERYWHERE = np.ones(300, dtype=bool)


def sweeps():
    """Noise of 1 µV, and 1 µV more around the middle of three sweeps."""
    volts = np.ones((20, 300))
    volts[7:10, 125:176] = 2
    return 20 * np.log10(volts)


def test_the_lift_is_what_the_mean_has_over_the_noise():
    assert greatest_lift(sweeps(), EVERYWHERE, EVERYWHERE) == (pytest.approx(1), 8, 150)


def test_a_narrow_lift_is_placed_at_its_own_middle():
    volts = np.ones((20, 300))
    volts[7:10, 148:153] = 10
    assert greatest_lift(20 * np.log10(volts), EVERYWHERE, EVERYWHERE).point == 150


def test_a_known_signal_lifts_nothing():
    clear = np.abs(np.arange(300) - 150) > 30
    assert greatest_lift(sweeps(), EVERYWHERE, clear) is None
    assert greatest_lift(sweeps(), ~clear, clear) is None


def test_a_train_may_lift_a_little_more_than_its_mean():
    mean = 1000 * 100 / 120e3  # 60 dBµV, 100 times a second, each for one over the bandwidth
    assert mean < most_lift(60, 100, 120e3, 1e-3) < 1.5 * mean


def test_the_rate_follows_from_the_peak_over_the_quasi_peak():
    assert impulse_rate(12, 120e3) == pytest.approx(100)
    assert 20 < impulse_rate(16, 120e3) < 100
    assert impulse_rate(12, 1e6) is None


@pytest.mark.parametrize(("more", "found"), [(0, None), (200, pytest.approx(135, abs=3))])
def test_a_second_train_shows_by_the_count_of_spikes_in_its_part_of_a_span(more, found):
    frequencies = np.r_[np.linspace(100, 160, 600), np.linspace(130, 140, more)]
    levels = 60 - np.abs(frequencies - 135)
    assert crowded(frequencies, levels, Span(100, 160), expected=600) == found
