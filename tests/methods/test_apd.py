"""The amplitude probability distribution, against its closed forms."""

import math
from dataclasses import replace

import pytest

from planrunner_hal.abilities import ReceiverAbilities, RigAbilities
from planrunner_hal.errors import InstrumentError
from planrunner_hal.mock.scene import Ambient, Drift, Emitter, Signal
from tests.measure.chamber import Through, codes
from tests.methods.lab import EITHER_SIDE, flat, run, span, worst

APD = {"method": "apd", "site": "far", "distance": "3 m", "range": span("1.5 GHz", "1.56 GHz")}
NOISE = Signal(kind="broadband", bandwidth=2e6)


def apd(*pairs, **keys):
    pairs = [{"level": f"{level} dBuV/m", "probability": share} for level, share in pairs]
    return APD | {"apd": {"pairs": pairs, **keys}}


def source(level, **keys):
    """Its peak field at 3 m is `level` (equation 5b)."""
    return Emitter(frequency=1.53e9, erp=level - 7.36, **keys)


def pulses(duty):
    return Signal(kind="pulsed", period=1e-3, duration=duty * 1e-3)


@pytest.mark.parametrize("measure", ["level", "probability"])
@pytest.mark.parametrize(("over", "verdict"), EITHER_SIDE)
def test_pulses_either_side_of_the_level(tmp_path, measure, over, verdict):
    result = run(tmp_path, apd((70, 0.01), measure=measure), source(70 + over, signal=pulses(0.05)))
    assert (result.verdict, worst(result).probability_limit) == (verdict, 0.01)
    assert worst(result).level == pytest.approx(70 + over, abs=0.3)


@pytest.mark.parametrize(("duty", "verdict"), [(0.04, "pass"), (0.06, "fail")])
def test_pulses_exceed_half_their_height_for_their_duty(tmp_path, duty, verdict):
    result = run(tmp_path, apd((70, 0.05), measure="probability"), source(76, signal=pulses(duty)))
    assert result.verdict == verdict
    assert worst(result).probability == pytest.approx(duty, rel=0.03)


def test_noise_has_the_rayleigh_distribution(tmp_path):
    # Its RMS value is 70 dBµV/m, and P(envelope > E) = exp(−E²/RMS²).
    result = run(tmp_path, apd((73, 0.2), (78, 0.001)), source(80, signal=NOISE))
    assert result.verdict == "fail"
    for limit, verdict in ((73, "pass"), (78, "fail")):
        final = max((f for f in result.finals if f.limit == limit), key=lambda f: f.level)
        exceeded = 70 + 10 * math.log10(-math.log(final.probability_limit))
        assert (final.verdict, final.level) == (verdict, pytest.approx(exceeded, abs=0.25))
        chance = math.exp(-(10 ** ((limit - 70) / 10)))
        assert math.log(final.probability) == pytest.approx(math.log(chance), rel=0.06)


def test_levels_are_brought_to_3_m(tmp_path):
    result = run(tmp_path, apd((70, 0.1)) | {"distance": "1.5 m"}, source(69))
    assert (result.verdict, worst(result).level) == ("pass", pytest.approx(69, abs=0.3))


def test_a_span_is_stepped_by_1_megahertz_and_by_half_near_the_limit(tmp_path):
    result = run(tmp_path, apd((70, 0.1), span="4 MHz"), source(68))
    offsets = [float(row[0].split()[0]) * 1e3 - 1530 for row in result.tables[0].rows]
    assert offsets == pytest.approx([-2, -1, -0.5, 0, 0.5, 1, 2], abs=0.03)


def test_a_wandering_emission_is_covered_where_it_goes(tmp_path):
    wanders = source(75, drift=Drift(frequency=4e6, period=2.0))
    result = run(tmp_path, apd((70, 0.1), span="10 MHz"), wanders)
    assert (result.verdict, len(result.tables[0].rows) > 10) == ("fail", True)


@pytest.mark.parametrize(
    ("keys", "samples", "lowest"),
    [({"time": "10 ms"}, 1_000_000, "0.001"), ({}, 100, "0.0005")],
    ids=["samples closer than 1/bandwidth", "a receiver with short traces"],
)
def test_too_few_samples_never_pass(tmp_path, keys, samples, lowest):
    abilities = RigAbilities(receiver=replace(ReceiverAbilities(), max_samples=samples))
    test = apd((70, 0.0001), **keys)
    result = run(tmp_path, test, source(68), abilities=abilities)
    assert (result.verdict, codes(result)) == ("inconclusive", {"too-few-samples"})
    assert f"down to {lowest}, but" in result.doubts[0].reason
    assert run(tmp_path, test, source(72), abilities=abilities).verdict == "fail"


@pytest.mark.parametrize(("keys", "verdict"), [({}, "fail"), ({"threshold": "5 dB"}, "pass")])
def test_only_a_stated_threshold_spares_a_peak_over_a_limit(tmp_path, keys, verdict):
    assert run(tmp_path, apd((60, 0.1), (70, 0.01), **keys), source(74)).verdict == verdict


def test_a_peak_limit_is_judged_beside_the_apd(tmp_path):
    test = flat(apd((70, 0.1)), "75 dBuV/m", detector="peak")
    result = run(tmp_path, test, source(76, signal=pulses(0.05)))
    assert {(f.limit, f.verdict) for f in result.finals} == {(75, "fail"), (70, "pass")}


def test_a_peak_with_no_apd_neither_passes_nor_fails(tmp_path):
    class Receiver(Through):
        def sample(self, tuning, count):
            raise InstrumentError("the run was cut short")

    change = lambda rig: {"receiver": Receiver(rig.receiver)}  # noqa: E731
    result = run(tmp_path, apd((70, 0.1)), source(80), change=change)
    assert (result.verdict, "no-apd" in codes(result)) == ("inconclusive", True)


def test_an_ambient_does_not_fail_the_eut(tmp_path):
    station = Ambient(frequency=1.53e9, level=75)
    assert run(tmp_path, apd((70, 0.1)), source(60), ambient=[station]).verdict != "fail"
