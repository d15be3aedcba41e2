from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

from planrunner.measure.analysis.intervals import Series
from planrunner.measure.search.adaptive.coverage import Coverage
from planrunner.measure.search.adaptive.gated import caught, in_a_null
from planrunner.measure.search.adaptive.moves import _that_count
from planrunner.measure.search.adaptive.route import short_tour
from planrunner.measure.search.adaptive.surface import Surface
from planrunner.measure.search.adaptive.ties import first_highest


def test_a_tour_does_the_near_side_first_rather_than_the_nearest_stop():
    places = np.array([0, 1, 3, -2, 8, 10])
    order = short_tour(np.abs(places[:, None] - places).astype(float))
    assert sorted(order) == list(range(6))
    assert sum(abs(places[a] - places[b]) for a, b in pairwise(order)) == 2 + 12


@pytest.mark.parametrize(
    ("scores", "first"),
    [([0.1, 0.3, 0.1 + 0.2], 1), ([-np.inf, -0.1 - 0.2, -0.3], 1), ([0.3, 0.3001], 1), ([0, 0], 0)],
)
def test_rounding_does_not_choose_between_equal_scores(scores, first):
    assert first_highest(np.array(scores)) == first


@pytest.mark.parametrize(("apart", "weak"), [(0.2, True), (0.5, False)])
def test_a_gap_is_no_null_but_a_whole_interval_of_close_readings_with_nothing_is(apart, weak):
    bursts = SimpleNamespace(hold=0.8, burst=0.4, switches=True)  # on for 0.4 s in each second
    instants = np.arange(0.05, 8, apart)
    levels = np.where((instants % 1 < 0.4) & (instants < 4), 30.0, 0.0)  # a null from 4 s on
    assert (caught(bursts, levels, instants, 10.0) == (levels > 0)).all()
    nulls = in_a_null(bursts, levels, instants, 10.0)
    assert not nulls[instants < 3.5].any()
    assert set(nulls[(instants > 4.5) & (instants < 7)]) == {weak}


@pytest.mark.parametrize("start", [0.0, 1.0, 2.0, 3.5])
@pytest.mark.parametrize("seconds", [2, 6, 20])
@pytest.mark.parametrize("apart", [0.1, 0.45])
def test_what_shows_in_the_gaps_does_not_count_however_a_move_is_cut(start, seconds, apart):
    bursts = SimpleNamespace(hold=4.4, burst=0.7, switches=True)  # on for 0.75 s in each 5 s
    instants = np.arange(start + 0.05, start + seconds, apart)
    on = instants % 5 < 0.75
    assert (caught(bursts, np.where(on, 50.0, 35.0), instants, 10.0) == on).all()


def test_a_gap_that_flickers_over_the_noise_is_no_burst():
    bursts = SimpleNamespace(hold=0.8, burst=0.3, switches=True)
    instants = np.array([0.0, 0.2, 0.4, 0.9, 1.1, 1.3, 1.5])  # a poll took the place of a burst
    assert not caught(bursts, np.array([28, 28, 27, 27.2, 26, 25, 26]), instants, 26.9).any()


def test_faint_bursts_in_a_null_count_with_their_own_level():
    bursts = SimpleNamespace(hold=0.8, burst=0.4, switches=True)
    suspect = SimpleNamespace(
        target=SimpleNamespace(settings=bursts), threshold=27.0, shows_its_nulls=True
    )
    rows = [(0.0, 1.0, 26.0 if t % 1 < 0.4 else 22.0, t) for t in np.arange(0.05, 6, 0.1)]
    assert {level for _, _, level, _ in _that_count(suspect, rows)} == {26.0}


@pytest.mark.parametrize(
    ("levels", "switches"),
    [(np.tile([30.0, 30, 23, 23, 23], 20), True), (27 + 3 * np.sin(np.arange(100)), False)],
)
def test_a_weak_line_switches_if_its_gaps_are_in_the_noise(levels, switches):
    assert Series(levels, look=0.1).switches(noise=27.0) is switches


def test_a_surface_agrees_with_conditioning_its_whole_covariance():
    draw = np.random.default_rng(0)
    turns, climbs = draw.normal(size=(5, 3)), draw.normal(size=(4, 2))
    grid = SimpleNamespace(azimuths=np.arange(5.0), heights=np.arange(4.0))
    azimuths, heights, powers = np.array([0, 3, 4]), np.array([1, 1, 2]), np.array([1.0, 2.0, 0.5])
    surface = Surface(grid, turns, climbs)
    for part in (slice(0, 2), slice(2, 3)):
        errors = 0.1 * np.eye(len(powers[part]))
        surface.learn(azimuths[part], heights[part], powers[part], errors)

    prior, read = np.kron(turns @ turns.T, climbs @ climbs.T), azimuths * 4 + heights
    gain = prior[:, read] @ np.linalg.inv(prior[np.ix_(read, read)] + 0.1 * np.eye(3))
    posterior = prior - gain @ prior[read]
    assert surface.mean.ravel() == pytest.approx(gain @ powers)
    assert surface.variance.ravel() == pytest.approx(posterior.diagonal())
    assert surface.covariance_with(2, 3).ravel() == pytest.approx(posterior[11])


@pytest.mark.parametrize("decibels", [50, 90])
def test_a_surface_takes_readings_that_are_far_more_exact_than_what_it_expected(decibels):
    """Under an ambient, a narrow filter's noise lies far under the limit."""
    draw, size = np.random.default_rng(0), 10 ** (decibels / 10)
    grid = SimpleNamespace(azimuths=np.arange(30.0), heights=np.arange(9.0))
    turns, climbs = draw.normal(size=(30, 8)) * size, draw.normal(size=(9, 4))
    surface, true = Surface(grid, turns, climbs), np.outer(turns[:, 0], climbs[:, 1])
    for _ in range(40):
        azimuths, heights = draw.integers(30, size=20), draw.integers(9, size=20)
        surface.learn(azimuths, heights, true[azimuths, heights], 1e-4 * np.eye(20))
    assert surface.mean == pytest.approx(true, abs=1e-5 * size)


def test_the_rest_of_the_mast_is_read_in_one_move_from_where_the_antenna_is():
    grid = SimpleNamespace(shape=(1, 3, 10), position=lambda cell: cell % 10)
    coverage = Coverage(grid, gated=False)
    coverage.unread.reshape(grid.shape)[0, 1, [0, 1, 9]] = False
    coverage._last = 19  # at the top, and the maximum is at the bottom
    assert [each.position for each in coverage.rest_of_the_mast(10)] == [2]
