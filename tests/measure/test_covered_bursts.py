"""Bursts whose gaps show another emission on the same frequency."""

import pytest

from planrunner_hal.mock.scene import Signal
from tests.measure.chamber import H, V, emission, run

RANGE = {"from": "30 MHz", "to": "130 MHz"}


def bursts(period, duration):
    return Signal(kind="intermittent", period=period, duration=duration)


def spread(percent):
    return Signal(kind="spread-spectrum", spread=percent, rate=32e3)


def noise(bandwidth):
    return Signal(kind="broadband", bandwidth=bandwidth)


def worst(test):
    return min(test.finals, key=lambda final: final.margin_db)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("cover", [spread(2), noise(20e6)], ids=["spread", "noise"])
def test_the_search_does_not_take_a_gap_for_a_null(cover, seed):
    line = emission(80.12, 1.6, signal=bursts(10, 1.5), azimuth=256, polarisation=V)
    other = emission(80.12, -1.6, signal=cover, height=1.7, azimuth=76, polarisation=V)
    test = run(line, other, range=RANGE, eut={"cycle_time": "10 s"}, seed=seed)
    assert worst(test).margin_db == pytest.approx(-1.6, abs=0.7)


@pytest.mark.parametrize("seed", range(3))
def test_bursts_under_noise_are_read_at_their_own_frequency(seed):
    line = emission(103.533, 1.3, signal=bursts(10, 6), height=1.14, azimuth=326)
    other = emission(103.533, -1.2, signal=noise(30e6), height=1.31, azimuth=326, polarisation=V)
    final = worst(run(line, other, range=RANGE, seed=seed))
    assert final.frequency_hz == pytest.approx(103.533e6, abs=5e3)
    assert final.margin_db == pytest.approx(-1.3, abs=0.7)


@pytest.mark.parametrize("seed", range(3))
def test_a_narrow_spread_clock_is_not_watched_in_place_of_the_bursts_on_it(seed):
    line = emission(36.814, 1.3, 10, signal=bursts(5, 3), polarisation=V)
    clock = emission(36.814, -2.1, 10, signal=spread(1), height=1.5, azimuth=75)
    test = run(line, clock, distance=10, range=RANGE, seed=seed)
    assert worst(test).margin_db == pytest.approx(-1.3, abs=0.7)


@pytest.mark.parametrize("seed", range(3))
def test_a_high_source_is_sought_in_the_polarisation_that_the_prescan_read_lower(seed):
    high = {"height": 1.99, "azimuth": 343, "beamwidth": 126, "polarisation": V}
    line = emission(98.239, 1.3, signal=bursts(10, 1.5), **high)
    carrier = emission(98.239, -2.2, height=1.36, azimuth=345, polarisation=H)
    final = worst(run(line, carrier, range=RANGE, eut={"cycle_time": "10 s"}, seed=seed))
    assert (final.polarisation, final.margin_db) == (V, pytest.approx(-1.3, abs=0.7))
