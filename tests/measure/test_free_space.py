"""The fully anechoic room (7.2.9.2), and 1 GHz to 18 GHz (7.3)."""

import math

import pytest

from benchmarks.chamber import one_path_bench
from planrunner_hal.mock.scene import Emitter, Signal
from tests.adaptive.scenes import abilities
from tests.measure.chamber import LOW_BAND, V, run

S_BAND = {"from": "1 GHz", "to": "3 GHz"}
NEAR_LIMIT = [(-1.2, "pass"), (1.2, "fail")]


def free(megahertz, level, distance=3, **keys):
    """A source that gives `level` dBµV/m at the antenna's own height: E = ERP + 16.9 − 20·lg d."""
    keys = {"height": 1.0, "azimuth": 200, "beamwidth": 40, "polarisation": V, **keys}
    return Emitter(frequency=megahertz * 1e6, erp=level - 16.9 + 20 * math.log10(distance), **keys)


@pytest.mark.parametrize(("over", "verdict"), NEAR_LIMIT)
def test_a_fully_anechoic_room_has_a_sloping_limit_and_a_fixed_antenna(over, verdict):
    limit = 42 - 7 * math.log10(100 / 30) / math.log10(230 / 30)
    test = run(free(100, limit + over), site="far", range=LOW_BAND)
    (final,) = test.finals
    assert (test.verdict, final.height_m) == (verdict, 1.0)
    assert (final.limit, final.level) == pytest.approx((limit, limit + over), abs=0.4)
    assert [cut.axis for cut in final.cuts if cut.axis == "height"] == []


def test_the_phase_centre_correction_refers_the_level_to_the_stated_distance():
    centre = {"reference_to_tip": "0.4 m", "centre_to_tip": "1.2 m"}
    bench = one_path_bench({"kind": "antenna", "value": "12 dB/m", "phase_centre": centre})
    (final,) = run(free(100, 36), site="far", range=LOW_BAND, bench=bench).finals
    assert final.terms[-1].db == pytest.approx(20 * math.log10(3.8 / 3))
    assert final.level == pytest.approx(36, abs=0.4)


@pytest.mark.parametrize(("over", "verdict"), NEAR_LIMIT)
def test_above_1_ghz_a_carrier_meets_the_average_limit(over, verdict):
    test = run(free(2400, 50 + over), range=S_BAND)
    assert test.verdict == verdict
    rows = {final.limit: final for final in test.finals}
    assert (rows[70].detector, rows[70].verdict) == ("peak", "pass")
    assert rows[50].level == pytest.approx(50 + over, abs=0.5)
    assert rows[50].bandwidth_hz == 1e6


def test_the_average_is_measured_only_where_the_peak_calls_for_it():
    test = run(free(2400, 43), range=S_BAND)
    assert [(final.detector, final.verdict) for final in test.finals] == [("peak", "pass")] * 2


@pytest.mark.parametrize(("over", "verdict"), NEAR_LIMIT)
def test_pulses_meet_the_peak_limit(over, verdict):
    pulses = Signal(kind="pulsed", period=1e-3, duration=3e-5)
    test = run(free(1500, 70 + over, signal=pulses), range=S_BAND)
    assert test.verdict == verdict
    assert {final.limit: final.level for final in test.finals}[70] == pytest.approx(
        70 + over, abs=0.5
    )


def test_a_level_at_1_m_is_converted_to_3_m():
    test = run(free(2400, 51.5), range=S_BAND, distance=1)
    average = next(final for final in test.finals if final.limit == 50)
    assert average.terms[-1].db == pytest.approx(-9.54, abs=0.01)
    assert (average.level, test.verdict) == (pytest.approx(51.5, abs=0.5), "fail")


def test_an_erp_limit():
    limit = [{"from": "1 GHz", "to": "3 GHz", "level": "57 dBpW", "detector": "peak"}]
    source = Emitter(frequency=2e9, erp=58.5, height=1.0)
    (final,) = run(source, range=S_BAND, limit=limit).finals
    assert (final.unit, final.verdict) == ("dBpW", "fail")
    assert final.level == pytest.approx(58.5, abs=0.5)


def test_an_eut_taller_than_the_beam_is_scanned_from_1_m_to_its_top():
    rack = {"placement": "floor", "size": {"width": "0.6 m", "depth": "0.6 m", "height": "2.4 m"}}
    test = run(free(2400, 47, height=2.2), range=S_BAND, distance=1, eut=rack)
    assert test.finals[0].height_m == pytest.approx(2.2, abs=0.25)
    assert "height 1 m to 2.5 m" in dict(test.facts)["Search"]
    # 2 × 1 m × tan(42°/2), at 3 GHz
    assert "0.77 m" in dict(test.facts)["Beam coverage w, 1 GHz to 3 GHz"]


def test_one_test_covers_30_mhz_to_6_ghz_with_a_change_of_antenna():
    sources = Emitter(frequency=125e6, erp=25), free(4500, 56)
    test = run(*sources, range={"from": "30 MHz", "to": "6 GHz"})
    found = {(final.path, final.limit, final.verdict) for final in test.finals}
    assert found == {("bilog", 40, "pass"), ("horn", 74, "pass"), ("horn", 54, "fail")}


@pytest.mark.parametrize(
    "keys",
    [{"maximisation": {"heights": {"from": "1 m", "to": "4 m"}}}, {"limit": "fcc-15.109-class-b"}],
)
def test_a_height_scan_that_the_plan_or_the_limit_asks_for_is_made(keys):
    test = run(free(1500, 60, height=3.0), range={"from": "1.45 GHz", "to": "1.55 GHz"}, **keys)
    assert (test.verdict, test.heights_m) == ("fail", (1, 4))
    assert test.finals[0].level == pytest.approx(60, abs=0.7)  # 1.6 dB less from 1 m
    assert [each.code for each in test.restrictions] == ["antenna-not-aimed"]


def test_a_mast_that_aims_its_antenna_needs_no_restriction():
    keys = {"range": {"from": "1.45 GHz", "to": "1.55 GHz"}, "limit": "fcc-15.109-class-b"}
    test = run(abilities=abilities(mast={"tilt": "boresight"}), **keys)
    assert (test.verdict, test.heights_m, test.restrictions) == ("pass", (1, 4), ())


@pytest.mark.parametrize(("power", "margin"), [("erp", 1.15), ("eirp", -1.0)])
def test_a_power_limit_says_what_it_is_referred_to(power, margin):
    band = {"from": "4.8 GHz", "to": "4.81 GHz"}
    limit = band | {"level": "-30 dBm", "detector": "peak", "power": power}
    test = run(Emitter(frequency=4804e6, erp=58.85, height=1.0), range=band, limit=limit)
    assert test.finals[0].margin_db == pytest.approx(margin, abs=0.4)
    assert any(note.endswith(f" {power.upper()}.") for note in test.notes)
