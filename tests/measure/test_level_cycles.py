"""A level that goes up and down slowly, alone or on the frequency of a steady carrier."""

import numpy as np
import pytest

from planrunner.measure.search import scans
from planrunner.measure.stages import other_lobes
from planrunner_hal.mock.scene import Drift
from tests.measure.chamber import H, V, emission, final_at, run

AROUND = {"from": "290 MHz", "to": "310 MHz"}


def steady(over):
    return emission(300, over, azimuth=60, height=1.5)


def spy_on(monkeypatch, module, name):
    calls, real = [], getattr(module, name)

    def spy(*arguments):
        calls.append(arguments)
        return real(*arguments)

    monkeypatch.setattr(module, name, spy)
    return calls


# At 2 m, where the carrier is strongest, the other source is near a null if it is horizontal.
@pytest.mark.parametrize(("period", "polarisation"), [(70, V), (70, H), (80, H), (90, H)])
def test_a_cycle_that_fails_in_another_lobe_than_a_carrier_that_passes(period, polarisation):
    drift = Drift(level=5, period=period)
    cycling = emission(300, 1.5, azimuth=240, polarisation=polarisation, drift=drift)
    test = run(steady(-1.5), cycling, range=AROUND)
    assert final_at(test, 300).margin_db == pytest.approx(-1.5, abs=0.5)


@pytest.mark.parametrize(
    ("highest", "other", "watches"), [(-2, -3, 1), (-2, -8, 0), (-5, -5.5, 0), (3, -2, 0)]
)
def test_another_lobe_is_watched_only_if_it_could_overturn_a_narrow_pass(
    monkeypatch, highest, other, watches
):
    watched = spy_on(monkeypatch, other_lobes, "_varies")
    test = run(steady(highest), emission(300, other, azimuth=240, polarisation=V), range=AROUND)
    assert final_at(test, 300).margin_db == pytest.approx(-highest, abs=0.5)
    assert not final_at(test, 300).notes
    places = [(position.azimuth, position.polarisation) for _, position, _ in watched]
    assert places == [(pytest.approx(240, abs=15), V)] * watches


def test_a_climb_waits_for_no_crest_in_a_polarisation_that_is_20_db_weaker(monkeypatch):
    followed = spy_on(monkeypatch, scans, "_contenders")
    test = run(emission(300, -1, drift=Drift(level=5, period=40)), range=AROUND)
    assert final_at(test, 300).margin_db == pytest.approx(1, abs=0.5)
    assert followed
    assert np.ptp([levels.max() for _, levels, _ in followed]) < 10


def test_a_crest_is_waited_for_at_the_top_of_each_stretch_within_8_db():
    azimuths = np.arange(360.0)
    lobes = [top - 12 * ((azimuths - at) / 30) ** 2 for at, top in ((50, 0), (150, -7), (250, -9))]
    assert scans._contenders(azimuths, np.max(lobes, axis=0), 36.0) == [50, 150]
