"""Finals are taken at the true maxima, by the brute-force model."""

import random
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import truth
from benchmarks.workload import workload
from planrunner.measure.search.adaptive import strategy
from planrunner.measure.search.adaptive.suspect import Suspect
from tests.adaptive.scenes import one_emission, run, source, worst_shortfall
from tests.measure import chamber
from tests.measure.chamber import H, Through, V, final_at

RULE = {"slope": "20 dB/decade", "from": "10 m", "basis": "a test"}


def test_ten_emissions_take_under_half_the_textbook_time():
    load = workload(1001, rough=True)
    result = run(load)
    assert worst_shortfall(load, result) < 0.5
    assert result.duration_s < 0.5 * run(load, "textbook").duration_s


def test_a_source_with_a_null_at_every_prescan_height_is_found():
    hidden, decoy = source(974, 1, 1.1, 77, 80), source(974, 0, 0.9, 320, 40)
    load = one_emission(hidden, decoy, over=1.5)
    (emission,) = load.emissions
    table_4 = np.array([1, 1.5])
    assert truth.field(emission.sources, 974e6, 3, 77, table_4, H).max() < emission.maximum - 6

    result = run(load)
    assert worst_shortfall(load, result) < 0.5
    assert result.verdict == "fail"


@pytest.mark.parametrize("last_tries", [0, 4])
def test_a_search_that_is_cut_short_never_passes_what_it_has_not_ruled_out(monkeypatch, last_tries):
    monkeypatch.setattr(strategy, "_MOST_MOVES", 1)
    monkeypatch.setattr(strategy, "_LAST_TRIES", last_tries)
    hidden, decoy = source(974, 1, 1.1, 77, 80), source(974, 0, 0.9, 320, 40)
    result = run(one_emission(hidden, decoy, over=1.5))
    assert result.verdict in ("fail", "inconclusive")


def test_a_maximum_that_shifts_with_each_reading_gets_four_more_moves(monkeypatch):
    searches = set()

    def has_had_enough(search, _):
        searches.add(search)
        return True

    monkeypatch.setattr(strategy._Search, "_has_had_enough", has_had_enough)
    monkeypatch.setattr(Suspect, "as_good_as_best", lambda suspect, here: here == suspect._fixed)
    test = chamber.run(chamber.emission(300, -10))
    assert final_at(test, 300).margin_db == pytest.approx(10, abs=0.5)
    (search,) = searches
    assert search._led.total() <= 1 + 4 + 1  # the first, and the return to the highest reading


def test_the_polarisation_that_the_prescan_saw_weaker_can_win():
    load = one_emission(source(974, 0, 1.1, 200), source(974, -2, 1.0, 40, polarisation=V))
    assert final_at(run(load).tests[0], 974).polarisation == H


def test_a_final_has_cuts_of_real_readings_over_both_axes():
    load = one_emission(source(400, polarisation=V))
    final = final_at(run(load).tests[0], 400)
    turns = [cut for cut in final.cuts if cut.axis == "azimuth"]
    (climb,) = (cut for cut in final.cuts if cut.axis == "height")
    assert [cut.label.split(",")[0] for cut in turns] == ["horizontal", "vertical"]
    assert all(np.ptp(cut.positions) > 330 for cut in turns)
    assert np.diff([1, *climb.positions, 4]).max() < 0.35
    assert max(climb.levels) == pytest.approx(load.emissions[0].maximum, abs=0.5)


def test_forty_suspects_each_get_their_maximum():
    load = workload(1002, 40)
    assert worst_shortfall(load, run(load)) < 1


def test_a_suspect_that_is_only_noise_costs_little():
    quiet = replace(one_emission(source(100)), emissions=())
    with_it = run(quiet, reduction={"always": ["500 MHz"]})
    assert final_at(with_it.tests[0], 500).margin_db > 10
    assert with_it.duration_s - run(quiet).duration_s < 40


def test_at_30_m_the_search_keeps_to_its_own_heights():
    """Table 4 prescans at 1 m, and 7.2.4 searches from 2 m to 6 m."""
    emitter = source(700, erp=50, height=1.8, polarisation=V)
    final = final_at(chamber.run(emitter, distance=30, distance_conversion=RULE), 700)
    there = truth.field([emitter], 700e6, 30, final.azimuth_deg, final.height_m, V)
    assert 2 <= final.height_m <= 6
    assert there > truth.maximum([emitter], 700e6, 30, heights=(2, 6)) - 0.5


def test_one_polarisation_is_searched_alone():
    sources = (source(300, 30, azimuth=50), source(300, 20, azimuth=250, polarisation=V))
    final = final_at(chamber.run(*sources, polarisations=["vertical"]), 300)
    assert final.polarisation == V
    assert final.azimuth_deg == pytest.approx(250, abs=15)


def test_narrow_lobes_above_1_ghz_are_told_apart():
    """The higher one lies between two of the prescan's looks, wherever those are."""
    lobes = [source(2400, 40 + (at == 203), azimuth=at, beamwidth=15) for at in (30, 120, 203, 290)]
    test = chamber.run(*lobes, range={"from": "1 GHz", "to": "6 GHz"})
    assert all(each.azimuth_deg == pytest.approx(203, abs=3) for each in test.finals)
    assert test.finals


def test_a_carrier_that_wobbles_a_little_keeps_its_shared_search():
    class Wobbling(Through):
        draw = random.Random(0)

        def read(self, tuning):
            reading, change = self.inner.read(tuning), self.draw.uniform(-0.4, 0.4)
            return replace(reading, levels={k: v + change for k, v in reading.levels.items()})

    load = workload(1012, 3)
    result = chamber.run_with(
        lambda rig: {"receiver": Wobbling(rig.receiver)}, *load.scene.emitters
    )
    assert worst_shortfall(load, result) < 0.6
    assert all("max hold" in final.cuts[-1].label for final in result.tests[0].finals)


def test_a_carrier_that_stops_fitting_any_pattern_is_still_maximised():
    class Erratic(Through):
        """Its brief readings jump about, as those of a modulated carrier would."""

        count = 0

        def read(self, tuning):
            reading = self.inner.read(tuning)
            self.count += 1
            drop = 10.0 * (tuning.dwell == 0.02) * (self.count % 2)
            return replace(reading, levels={k: v - drop for k, v in reading.levels.items()})

    load = one_emission(source(200, azimuth=300), over=2)
    result = chamber.run_with(lambda rig: {"receiver": Erratic(rig.receiver)}, *load.scene.emitters)
    assert worst_shortfall(load, result) < 0.5
