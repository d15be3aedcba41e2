"""Peak finding on spectra that are drawn here, with no mock."""

from itertools import pairwise

import numpy as np
import pytest

from planrunner.measure.analysis.broadband import emissions
from planrunner.measure.analysis.noise import noise_threshold
from planrunner.measure.analysis.peaks import find_peaks
from planrunner.measure.analysis.prescan import MergedPrescan, Turn
from planrunner.measure.analysis.spikes import Spikes, clearest_line
from planrunner_hal.terms import Span

BANDWIDTH, SWEEPS = 120e3, 24
GRID = np.arange(100e6, 220e6, BANDWIDTH / 2)
# Amplitude against the offset in bandwidths. Each is 6 dB down at 0.5.
FILTERS = {
    "gaussian": lambda x: 0.5 ** (4 * x**2),
    "flat top": lambda x: 1 / np.sqrt(1 + 3 * (2 * x) ** 10),
    "tuned circuits": lambda x: (1 + 4 * (2**0.5 - 1) * x**2) ** -2,
}


def noise(shape, seed=0):
    """The highest of eight values of an envelope whose mean power is 0 dB."""
    return np.sqrt(np.random.default_rng(seed).exponential(size=(8, *shape)).max(axis=0))


def carrier(megahertz, level, shape="gaussian"):
    return 10 ** (level / 20) * FILTERS[shape]((GRID - megahertz * 1e6) / BANDWIDTH)


def peaks_of(signals, *, varies=False, edges=()):
    """`signals` are amplitudes: one trace, or a row for each sweep of a turn."""
    levels = 20 * np.log10(np.hypot(noise((SWEEPS, len(GRID))), signals))
    high = levels.max(axis=0)
    steady = np.minimum.reduce([levels[:-2], levels[1:-1], levels[2:]]).max(axis=0)
    angles = 15.0 * np.column_stack([np.arange(SWEEPS), np.arange(SWEEPS) + 1])
    prescan = MergedPrescan(
        grid=GRID,
        bandwidth=BANDWIDTH,
        high=high,
        steady=steady,
        at_rest=levels.min(axis=0),
        threshold=noise_threshold(high),
        ambient=np.full(len(GRID), -200.0),
        intermittent=np.full(len(GRID), varies),
        turns=[Turn(GRID, np.rint(100 * levels).astype(np.int16), angles, steady)],
    )
    return find_peaks(prescan, Spikes.of(prescan), high, np.zeros(len(GRID), bool), edges)[0]


def test_noise_has_no_peaks():
    assert peaks_of(0.0) == []


@pytest.mark.parametrize("shape", FILTERS)
@pytest.mark.parametrize("level", [20, 70])
@pytest.mark.parametrize("megahertz", [150.0, 150.02, 150.045])
def test_a_carrier_is_one_peak_through_any_filter(shape, level, megahertz):
    (peak,) = peaks_of(carrier(megahertz, level, shape))
    assert peak.kind == "steady"
    assert peak.frequency == pytest.approx(megahertz * 1e6, abs=BANDWIDTH / 4)


@pytest.mark.parametrize("shape", FILTERS)
@pytest.mark.parametrize("level", [25, 40])
@pytest.mark.parametrize("megahertz", [150.0, 150.01, 150.02, 150.045])
def test_deep_nulls_make_a_carrier_neither_unsteady_nor_two(shape, level, megahertz):
    pattern = np.abs(np.cos(np.radians(15 * np.arange(SWEEPS)) * 2))[:, None]
    peaks = peaks_of(pattern * carrier(megahertz, level, shape))
    assert [peak.kind for peak in peaks] == ["steady"]


@pytest.mark.parametrize("shape", FILTERS)
@pytest.mark.parametrize("kilohertz", [-45, -30, 30, 45, 60])
@pytest.mark.parametrize("megahertz", [150.0, 150.02])
def test_two_carriers_in_one_filter_are_each_read_in_full_at_some_peak(shape, kilohertz, megahertz):
    front = (np.arange(SWEEPS) < SWEEPS / 2)[:, None]
    other = megahertz + kilohertz / 1e3
    peaks = peaks_of(np.where(front, carrier(megahertz, 40, shape), carrier(other, 36, shape)))
    for each in (megahertz, other):
        gains = [FILTERS[shape]((peak.frequency - each * 1e6) / BANDWIDTH) for peak in peaks]
        assert 20 * np.log10(max(gains)) > -0.5


def test_a_line_that_most_sweeps_miss_is_unsteady_though_three_running_met_it():
    met = np.isin(np.arange(SWEEPS), (2, 6, 7, 8, 13, 17, 21))[:, None]
    assert [peak.kind for peak in peaks_of(met * carrier(150, 40))] == ["unsteady"]


def test_pulses_are_placed_by_their_top_though_three_sweeps_running_met_only_a_skirt():
    met = np.zeros((SWEEPS, len(GRID)), dtype=bool)
    met[[2, 13, 17, 21]] = True
    met[6:9, GRID > 150.06e6] = True
    (peak,) = peaks_of(met * carrier(150, 28), varies=True)
    assert peak.frequency == pytest.approx(150e6, abs=BANDWIDTH / 4)


@pytest.mark.parametrize("seed", range(6))
def test_the_skirts_of_a_carrier_under_impulses_are_no_lines(seed):
    draw = np.random.default_rng(seed)
    impulses = (draw.random((SWEEPS, len(GRID))) < 0.06) * (np.abs(GRID - 150e6) < 15e6) * 200.0
    found = peaks_of(np.hypot(impulses, carrier(150.01 * (1 + seed * 7e-5), 44)))
    assert sum(peak.kind != "broadband" for peak in found) == 1


def test_a_carrier_that_varied_at_rest_is_unsteady():
    assert [peak.kind for peak in peaks_of(carrier(150, 40), varies=True)] == ["unsteady"]


@pytest.mark.parametrize("varies", [False, True])
@pytest.mark.parametrize("level", [30, 36])
def test_a_carrier_on_the_skirt_of_a_stronger_one_is_found(varies, level):
    peaks = peaks_of(carrier(150, 40) + carrier(150.13, level), varies=varies)
    assert any(150.13e6 in peak.span and 150e6 not in peak.span for peak in peaks)


def test_a_burst_in_one_sweep_is_unsteady():
    (peak,) = peaks_of((np.arange(SWEEPS) == 5)[:, None] * carrier(150, 40))
    assert peak.kind == "unsteady"
    assert 150e6 in peak.span


def test_a_hump_is_broadband_and_is_cut_at_a_step_of_the_limit():
    hump = 20 * (np.abs(GRID - 150e6) < 5e6) * noise((SWEEPS, len(GRID)), seed=1)
    lower, upper = peaks_of(hump, edges=[152e6])
    assert (lower.kind, upper.kind) == ("broadband", "broadband")
    ends = (lower.span.start, lower.span.stop, upper.span.start, upper.span.stop)
    assert ends == pytest.approx((145e6, 152e6, 152e6, 155e6), abs=BANDWIDTH)


@pytest.mark.parametrize("step", [0, 8, -8])
@pytest.mark.parametrize("slope", [0, 15])
def test_the_threshold_follows_a_floor_that_slopes_and_steps(step, slope):
    floor = slope * np.linspace(0, 1, 16_000) + step * (np.arange(16_000) > 9_037)
    held = floor + 20 * np.log10(noise((SWEEPS, 16_000)).max(axis=0))
    threshold = noise_threshold(held)
    assert (held < threshold).all()
    # An exponential power exceeds 21.4 times its mean, 13.3 dB, once in 1e7 times 192 values.
    assert np.median(threshold - floor) == pytest.approx(13.3, abs=1.5)


def test_a_wide_emission_is_not_taken_for_the_floor():
    inside = np.abs(np.arange(16_000) - 5_000) < 1_000
    held = 20 * np.log10(noise((SWEEPS, 16_000)).max(axis=0)) + 12 * inside
    assert (held > noise_threshold(held))[inside].mean() > 0.99


def test_pieces_of_a_hump_and_lines_of_a_dense_comb_are_one_emission_each():
    hump = [Span(40e6, 50e6), Span(50e6, 62e6)]
    comb = [Span(f, f) for f in 100e6 + 1e6 * np.arange(5)]
    clock = [Span(f, f) for f in (200e6, 225e6)]
    assert emissions([*hump, *comb, *clock], [40] * 9, BANDWIDTH) == [0, 0, 2, 2, 2, 2, 2, 7, 8]


@pytest.mark.parametrize(
    ("levels", "found"),
    [
        ([44, 56, 37, 46, 66], [0, 0, 0, 3, 3]),
        ([44, 56, 53, 60, 50], [0, 0, 0, 0, 0]),  # ripple
        ([37, 40, 46, 59, 66], [0, 0, 0, 0, 0]),  # one slope
    ],
)
def test_two_humps_that_touch_are_two_emissions(levels, found):
    pieces = [Span(40e6 * 1.25**n, 50e6 * 1.25**n) for n in range(5)]
    assert emissions(pieces, levels, BANDWIDTH) == found


@pytest.mark.parametrize(("sweeps", "found"), [([3], None), ([3, 17], 100)])
def test_a_line_must_stand_over_the_impulses_in_two_sweeps(sweeps, found):
    levels, everywhere = np.zeros((SWEEPS, 200)), np.ones(200, dtype=bool)
    levels[np.arange(60) % SWEEPS, np.arange(60) * 7 % 200] = 20  # impulses
    levels[sweeps, 99:102] = (24, 30, 24)
    assert clearest_line(levels, everywhere, everywhere) == found


def impulses(first_points):
    """A sweep meets one at every 50th point, starting from its own first."""
    met = np.arange(len(GRID)) % 50 == np.array(first_points)[:, None]
    return met * 10 ** (30 / 20)


@pytest.mark.parametrize("line", [False, True])
def test_impulses_with_which_some_sweeps_kept_step_are_no_row_of_lines(line):
    firsts = [7 if sweep % 2 else (20 + 11 * sweep) % 50 for sweep in range(SWEEPS)]
    pulses = (np.arange(SWEEPS) % 2)[:, None] * carrier(150.88, 28) * line
    peaks = peaks_of(impulses(firsts) + pulses)
    lines = [GRID[each.point] for each in peaks if each.span.width <= 2 * BANDWIDTH]
    assert lines == [pytest.approx(150.88e6, abs=BANDWIDTH / 2)] * line


def test_a_weak_line_that_most_sweeps_miss_is_no_carrier():
    met = np.isin(np.arange(SWEEPS), (1, 5, 6, 7, 12, 16, 20))[:, None]
    (peak,) = peaks_of(met * carrier(150.02, 15))
    assert peak.kind == "unsteady"


def test_one_short_burst_over_impulses_is_not_taken_for_one_of_them():
    draw = np.random.default_rng(0)
    scattered = (draw.random((SWEEPS, len(GRID))) < 0.02) * 10 ** (30 / 20)
    scattered[5, 850] = 10 ** (45 / 20)
    assert [each.kind for each in peaks_of(scattered) if each.point == 850] == ["unsteady"]


@pytest.mark.parametrize(("level", "cut"), [(15, False), (40, True)])
def test_a_spread_clock_that_rises_over_a_hump_is_a_piece_of_its_own(level, cut):
    hump = 10 * (np.abs(GRID - 160e6) < 15e6) * noise((SWEEPS, len(GRID)), seed=1)
    peaks = peaks_of(np.hypot(hump, (np.abs(GRID - 160e6) < 1e6) * 10 ** (level / 20)))
    ends = [each.span.stop for each in peaks]
    assert ends == pytest.approx([159e6, 161e6, 175e6] if cut else [175e6], abs=3 * BANDWIDTH)


def test_a_spread_clock_is_an_emission_of_its_own_but_a_narrow_piece_of_a_hump_is_not():
    pieces = [Span(a * 1e6, b * 1e6) for a, b in pairwise((200, 227, 230, 231, 240, 242, 270))]
    assert emissions(pieces, [40] * 6, BANDWIDTH, clocks=[4]) == [0, 0, 0, 0, 4, 0]
    assert emissions(pieces, [40] * 6, BANDWIDTH, clocks=[1, 2]) == [0, 1, 1, 0, 0, 0]
    assert emissions([Span(200e6, 230e6), Span(230e6, 230.3e6)], [40, 20], BANDWIDTH) == [0, 0]


def test_pulses_between_two_points_stand_out_of_impulses_though_their_skirt_is_met_as_often():
    draw = np.random.default_rng(0)
    scattered = (draw.random((SWEEPS, len(GRID))) < 0.02) * 10 ** (26 / 20)
    scattered[:, 840:860] = 0
    pulses = np.isin(np.arange(SWEEPS), (3, 11))[:, None] * carrier(151.02, 36)
    lines = [e for e in peaks_of(scattered + pulses) if e.span.width <= 2 * BANDWIDTH]
    assert [GRID[each.point] for each in lines] == [pytest.approx(151.02e6, abs=BANDWIDTH / 2)]


@pytest.mark.parametrize(("impulses", "sweep"), [(28.0, 0), (50.0, 1)])
def test_a_line_is_watched_where_it_was_highest_unless_impulses_reach_that(impulses, sweep):
    # The higher pulse ended before the sweep came to the next point.
    zeros, levels, skirts = np.zeros(2, int), np.array([52.0, 35.0]), np.array([25.0, 32.0])
    assert Spikes(1, zeros, zeros, np.arange(2), levels, skirts).highest_near(0, impulses) == sweep


def test_two_impulses_side_by_side_in_a_max_hold_do_not_place_a_line():
    # Sweep 0 has impulses of 66 dB at the line, next to it and further off. Sweep 1 has the line.
    points, sweeps = np.array([100, 130, 100]), np.array([0, 0, 1])
    levels, skirts = np.array([66.0, 66.0, 62.0]), np.array([66.0, 20.0, 61.0])
    spikes = Spikes(200, points, np.zeros(3, int), sweeps, levels, skirts)
    assert spikes.highest_near(100, impulses=73) == 2
