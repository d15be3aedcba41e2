"""What readings can have missed, against patterns and filters that are worked out here."""

import numpy as np
import pytest

from planrunner.measure.analysis.filters import least_loss, most_loss
from planrunner.measure.analysis.patterns import turn_top
from planrunner.measure.analysis.steadiness import differ, drifts, is_constant
from planrunner.standard.lobes import narrowest_lobe, step_loss
from tests.analysis.test_peaks import FILTERS

AZIMUTHS = np.arange(0, 360, 0.25)


def scattered(seed, frequency, width):
    """The pattern, in dB, of twelve sources of random phase within a circle."""
    draw = np.random.default_rng(seed)
    places = width / 2 * np.sqrt(draw.random(12)) * np.exp(2j * np.pi * draw.random(12))
    paths = (places[:, None] * np.exp(-1j * np.radians(AZIMUTHS))).real
    phases = paths * frequency / 3e8 + draw.random((12, 1))
    return 20 * np.log10(np.abs(np.exp(2j * np.pi * phases).sum(axis=0)))


def test_the_narrowest_lobe_is_that_of_a_line_as_long_as_the_set_up():
    # 0.886 λ / L, with 0.4 m of chassis and two cables that count for two wavelengths each.
    assert narrowest_lobe(1e9, 0.4, (1.5, 1.5)) == pytest.approx(9.5, abs=0.1)
    assert narrowest_lobe(1e9, 0.4, (0.3, 0.3)) == pytest.approx(15.2, abs=0.1)
    assert narrowest_lobe(30e6, 0.4, (1.5, 1.5)) == 60


@pytest.mark.parametrize("frequency", [200e6, 600e6, 1e9, 4e9])
@pytest.mark.parametrize("step", [5, 15, 45])
def test_a_turn_seldom_misses_more_than_its_bound(frequency, step):
    lobe = float(narrowest_lobe(frequency, 1.6, ()))
    patterns = [scattered(seed, frequency, 1.6) for seed in range(100)]
    assumed = [p.max() - p[:: 4 * step].max() - step_loss(step, np.array(lobe)) for p in patterns]
    measured = [p.max() - turn_top(p[:: 4 * step], step, lobe) for p in patterns]
    assert max(assumed) < 0.5
    assert np.percentile(measured, 97) < 0.5


def test_a_smooth_pattern_leaves_little_room_between_readings():
    levels = 20 * np.log10(2 + np.cos(np.radians(np.arange(0, 360, 15) - 7)))
    assert turn_top(levels, 15, lobe=10) == pytest.approx(20 * np.log10(3), abs=0.05)


@pytest.mark.parametrize("shape", FILTERS)
def test_filters_lie_between_the_bounds(shape):
    offsets = np.linspace(0, 3, 61)
    loss = -20 * np.log10(FILTERS[shape](offsets))
    assert (loss >= least_loss(offsets) - 0.05).all()
    assert (loss <= most_loss(offsets) + 0.05)[offsets <= 0.5].all()


def test_readings_differ_by_over_2_db_unless_noise_explains_it():
    assert differ(62.5, 60, noise=20)
    assert not differ(61.5, 60, noise=20)
    assert not differ(24, 20, noise=20)


def test_scatter_is_neither_a_gap_nor_a_drift():
    levels = 50 + np.random.default_rng(0).normal(0, 0.2, 100)
    assert is_constant(levels)
    assert not drifts(levels)
    assert not is_constant(np.append(levels, 40))
    assert drifts(levels + np.linspace(0, 1, 100))
