"""Noise, overload and linearity (annex B)."""

import pytest

from benchmarks.chamber import one_path_bench
from planrunner_hal.abilities import ReceiverAbilities, RigAbilities
from planrunner_hal.mock.scene import Ambient, Signal
from tests.measure.chamber import LOW_BAND, codes, emission, final_at, run

ANTENNA = {"kind": "antenna", "value": "12 dB/m"}
ANALYSER = RigAbilities(receiver=ReceiverAbilities(reports_overload=False))
TRANSMITTER = {"exclude": [{"range": {"from": "168 MHz", "to": "170 MHz"}, "reason": "wanted"}]}


def lossy(decibels):
    return one_path_bench(ANTENNA, {"kind": "attenuator", "value": f"{decibels} dB"})


def test_a_noise_floor_over_the_limit_is_inconclusive():
    test = run(bench=lossy(40), range=LOW_BAND)
    assert (test.verdict, codes(test)) == ("inconclusive", {"noise"})
    assert (test.doubts[0].frequency_hz, "over the limit" in test.doubts[0].reason) == (30e6, True)


def test_a_noise_floor_within_6_db_of_the_limit_is_reported():
    # Thermal noise in 120 kHz is −17.5 dBµV. Add 5 dB of noise figure, 10.5 dB for peaks, and the
    # chain's 37 dB: 35 dBµV/m.
    fine = {"heights": [f"{1 + 0.5 * step} m" for step in range(7)]}
    test = run(bench=lossy(25), range={"from": "30 MHz", "to": "100 MHz"}, prescan=fine)
    assert test.verdict == "pass"
    assert "It should be at least 6 dB under it" in test.notes[0]


def test_a_floor_that_the_prescans_losses_would_reach_is_inconclusive():
    band = {"from": "700 MHz", "to": "1 GHz"}
    assert codes(run(bench=lossy(29), range=band)) == {"noise"}
    assert run(bench=lossy(29), range=band, prescan={"heights": "auto"}).verdict == "pass"


@pytest.mark.parametrize(("over", "verdict"), [(-1.1, "inconclusive"), (2, "fail")])
def test_noise_that_lifts_the_quasi_peak_of_rare_impulses_is_no_failure(over, verdict):
    impulses = emission(100, over, signal=Signal(kind="broadband", bandwidth=10e6, rate=20))
    test = run(impulses, bench=lossy(26), range={"from": "90 MHz", "to": "110 MHz"})
    assert test.verdict == verdict


def test_a_bench_with_no_preamplifier_uses_the_receivers_own():
    test = run(emission(125, -2, distance=10), bench=one_path_bench(ANTENNA), distance=10)
    assert test.verdict == "pass"
    assert test.tables[0].rows[0][-1] == "0 dB, preamplifier on"


@pytest.mark.parametrize("abilities", [RigAbilities(), ANALYSER], ids=["receiver", "analyser"])
def test_overload_is_met_with_attenuation(abilities):
    keys = {"bench": one_path_bench(ANTENNA), "range": LOW_BAND, "abilities": abilities}
    test = run(emission(169, 68), emission(100, 5), **keys)
    assert final_at(test, 169).margin_db == pytest.approx(-68, abs=0.5)
    assert final_at(test, 100).margin_db == pytest.approx(-5, abs=0.7)
    assert "preamplifier" not in test.tables[0].rows[-1][-1]


def test_an_analyser_is_checked_with_its_own_attenuator():
    test = run(emission(100, -2), bench=one_path_bench(ANTENNA), range=LOW_BAND, abilities=ANALYSER)
    assert "added in the receiver" in dict(test.facts)["Linearity"]
    assert test.verdict == "pass"


def test_a_compressed_preamplifier_never_passes():
    """The transmitter drives it 5 dB past its 1 dB point, which lowers every other level."""
    bench = one_path_bench(ANTENNA, {"kind": "preamplifier", "value": "40 dB"})
    loud = emission(169, 57, beamwidth=None)
    test = run(loud, emission(100, -2), bench=bench, range=LOW_BAND, reduction=TRANSMITTER)
    assert (test.verdict, codes(test)) == ("inconclusive", {"linearity"})
    assert "ahead of the preamplifier" in test.doubts[0].advice


def test_an_ambient_that_compresses_the_preamplifier_is_found_out_too():
    bench = one_path_bench(ANTENNA, {"kind": "preamplifier", "value": "40 dB"})
    test = run(
        ambient=[Ambient(frequency=169e6, level=97)],
        bench=bench,
        range=LOW_BAND,
        reduction=TRANSMITTER,
    )
    assert "linearity" in codes(test)
