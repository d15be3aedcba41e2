"""Failures that the plain reading of a method would pass."""

import math

import pytest

from planrunner.documents.load import load_plan
from planrunner.standard.in_situ import least_fall
from planrunner_hal.mock.scene import Emitter, Signal
from tests.measure import chamber
from tests.methods.lab import run, span, worst, write_plan

APD = {"method": "apd", "site": "far", "distance": "3 m", "range": span("2.58 GHz", "2.63 GHz")}


def test_an_apd_is_taken_of_a_carrier_under_pulses(tmp_path):
    pulses = Signal(kind="broadband", bandwidth=100e6, rate=1e3)
    hump = Emitter(frequency=2.6e9, erp=90, height=1.0, signal=pulses)
    carrier = Emitter(frequency=2.62e9, erp=75, height=1.0)
    pairs = {"apd": {"pairs": [{"level": "70 dBuV/m", "probability": 0.1}]}}
    result = run(tmp_path, APD | pairs, hump, carrier)
    assert result.limit_verdicts == {"APD at 0.1": "fail"}
    assert worst(result).frequency_hz == pytest.approx(2.62e9, abs=0.5e6)
    assert worst(result).level == pytest.approx(75 + 7.4, abs=0.5)


def test_a_library_limit_brings_its_apd_limit(tmp_path):
    test = APD | {"limit": "cispr11-group2-class-b"}
    assert load_plan(write_plan(tmp_path, test)).tests[0].apd.time == 30
    result = run(tmp_path, test, Emitter(frequency=2.62e9, erp=75, height=1.0))
    assert result.limit_verdicts == {"cispr11-group2-class-b": "fail"}
    assert {row.limit: row.verdict for row in result.finals} == {92: "pass", 70: "fail"}


def test_a_steep_line_is_not_trusted_beyond_the_near_field():
    # λ/2π is 6.8 m at 7 MHz, and 47.7 m at 1 MHz.
    assert least_fall(53, 8, 30, 7e6, magnetic=True) == pytest.approx(20 * math.log10(30 / 8))
    assert least_fall(60, 8, 30, 1e6, magnetic=True) == pytest.approx(60 * math.log10(30 / 8))


def test_the_textbook_search_passes_no_maximum_that_the_prescan_doubts():
    # At the prescan's heights, the stronger source reads lower than the weaker.
    keys = {"beamwidth": 40, "polarisation": chamber.H}
    hidden = chamber.emission(569, 2, height=1.99, azimuth=133, **keys)
    seen = chamber.emission(569, -3, height=1.23, azimuth=212, **keys)
    plan = {
        "range": span("564 MHz", "574 MHz"),
        "maximisation": {"strategy": "textbook"},
    }
    assert chamber.run(seen, **plan).verdict == "pass"
    assert chamber.codes(chamber.run(seen, hidden, **plan)) == {"unexplored"}
