"""Field strength and radiated power at the place of installation."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from msgspec import structs

from planrunner.results.verdict import conclude
from planrunner_hal.mock.scene import Ambient, Emitter
from tests.measure.chamber import codes
from tests.methods import lab
from tests.methods.lab import EITHER_SIDE, H, V, cut_short, flat, span, term, worst
from tests.methods.test_loops import coil

ALWAYS_ON = {"can_switch_off": False}
VHF, MICROWAVE = span("95 MHz", "105 MHz"), span("2 GHz", "2.1 GHz")


def run(*arguments, **keys):
    """Most tests here take one direction for speed, so the doubt about that is set aside."""
    result = lab.run(*arguments, **keys)
    doubts = tuple(doubt for doubt in result.doubts if doubt.code != "three-directions")
    return structs.replace(result, doubts=doubts, verdict=conclude(result.finals, doubts))


def at(method, *distances, band=VHF, bearings=(0,), standard=30):
    keys = {"distances": [f"{each} m" for each in distances]} if distances else {}
    points = [{"name": f"at {each}", "bearing": f"{each} deg", **keys} for each in bearings]
    return {"method": method, "range": band, "distance": f"{standard} m", "points": points}


def gain(distance):
    """The best of heights from 1 m to 4 m, in dBµV/m for 0 dBpW: two vertical rays at 100 MHz."""

    def ray(rise):
        r = math.hypot(distance, rise)
        return distance**2 * cmath.exp(-1j * math.tau * r / 2.998) / r**3

    return 16.9 + 20 * math.log10(max(abs(ray(h - 1) + ray(h + 1)) for h in np.linspace(1, 4, 61)))


def source(erp, **keys):
    return Emitter(**{"frequency": 100e6, "erp": erp, "polarisation": V, **keys})


@pytest.mark.parametrize(("over", "verdict"), EITHER_SIDE)
def test_the_worst_direction_either_side_of_the_limit(tmp_path, over, verdict):
    test = flat(at("in-situ", bearings=(0, 120, 240)), "40 dBuV/m")
    result = run(tmp_path, test, source(40 + over - gain(30), azimuth=120, beamwidth=60))
    assert (result.verdict, worst(result).place) == (verdict, "at 120")
    assert worst(result).level == pytest.approx(40 + over, abs=0.3)
    assert dict(result.facts)["Reason for testing in situ"] == "Not recorded"


@pytest.mark.parametrize(("over", "verdict"), EITHER_SIDE)
def test_a_line_through_three_distances_finds_the_standard_one(tmp_path, over, verdict):
    result = run(
        tmp_path, flat(at("in-situ", 10, 15, 22), "40 dBuV/m"), source(40 + over - gain(30))
    )
    assert (result.verdict, len(result.finals), len(result.charts)) == (verdict, 1, 1)
    assert worst(result).level == pytest.approx(40 + over, abs=0.4)


def test_one_direction_never_passes(tmp_path):
    result = lab.run(tmp_path, flat(at("in-situ"), "40 dBuV/m"))
    assert (result.verdict, codes(result)) == ("inconclusive", {"three-directions"})


def test_one_distance_goes_by_equation_7_and_says_which_n(tmp_path):
    result = run(tmp_path, flat(at("in-situ", 10), "40 dBuV/m"), source(45 - gain(10)))
    assert term(worst(result), "extrapolation") == pytest.approx(-5.725, abs=0.001)
    assert (result.verdict, worst(result).level) == ("pass", pytest.approx(39.3, abs=0.3))
    assert "At exactly 10 m" in dict(result.facts)["From at 0 to 30 m"]


def skew_coil(level):
    """Its near field at 3 m has three equal parts, and their sum is `level` dBµA/m."""
    # On its axis the field is 2m/4πd³ and across it m/4πd³, so its moment is (1/2, 1, 1) × part.
    part = 10 ** (level / 20) / math.sqrt(3) * 4 * math.pi * 27
    azimuth, tilt = math.degrees(math.atan(2)), math.degrees(math.asin(2 / 3))
    return coil(1e6, 1.5 * part, azimuth=azimuth, tilt=tilt)


LOOP = flat(at("in-situ", band=span("900 kHz", "2 MHz"), standard=3), "30 dBuA/m")


@pytest.mark.parametrize(("over", "verdict"), EITHER_SIDE)
def test_three_axes_that_each_pass_are_judged_by_their_sum(tmp_path, over, verdict):
    result = run(tmp_path, LOOP, skew_coil(30 + over))
    assert (result.verdict, worst(result).level) == (verdict, pytest.approx(30 + over, abs=0.2))
    assert term(worst(result), "axes") == pytest.approx(4.77, abs=0.1)


def test_an_axis_with_no_final_is_bounded_and_not_taken_as_zero(tmp_path):
    # Each axis has room for one final, and on z a stronger emission takes it.
    other = replace(coil(1.5e6, 10 ** (28.5 / 20) * 4 * math.pi * 27), tilt=90)
    test = LOOP | {"reduction": {"max_frequencies": 1}}
    result = run(tmp_path, test, skew_coil(31), other)
    (final,) = (each for each in result.finals if each.frequency_hz < 1.2e6)
    assert final.verdict == "inconclusive"
    assert 31 <= final.level < 32


@pytest.mark.parametrize(("farthest", "verdict"), [(8, "fail"), (900, "inconclusive")])
def test_a_near_field_is_never_carried_inward_by_equation_7(tmp_path, farthest, verdict):
    # It falls by 60 dB a decade. Lost in the noise far out, it leaves too few levels for a line.
    test = flat(at("in-situ", 4, 6, farthest, band=LOOP["range"], standard=3), "30 dBuA/m")
    result = run(tmp_path, test, skew_coil(31))
    assert (result.verdict, worst(result).verdict) == (verdict, verdict)


@pytest.mark.parametrize(("over", "verdict"), [(-6, "inconclusive"), (6, "fail")])
def test_with_an_axis_unmeasured_it_can_only_fail(tmp_path, over, verdict):
    stop = cut_short(lambda arrangement: arrangement.loop_axis == "y")
    result = run(tmp_path, LOOP, skew_coil(30 + over), change=stop)
    assert (result.verdict, worst(result).verdict) == (verdict, verdict)


@pytest.mark.parametrize(
    ("distances", "over", "verdict"),
    [((), -1, "pass"), ((), 5, "inconclusive"), ((15, 30), 5, "fail")],
)
def test_an_eut_that_stays_on_fails_only_if_the_level_falls(tmp_path, distances, over, verdict):
    test = flat(at("in-situ", *distances), "40 dBuV/m")
    assert run(tmp_path, test, source(40 + over - gain(30)), eut=ALWAYS_ON).verdict == verdict


@pytest.mark.parametrize("method", ["in-situ", "in-situ-substitution"])
@pytest.mark.parametrize("eut", [ALWAYS_ON, {}], ids=["always on", "switched off"])
def test_a_transmitter_nearby_does_not_fail_the_eut(tmp_path, method, eut):
    test = flat(at(method, 15, 30), "40 dBuV/m")
    result = run(tmp_path, test, eut=eut, ambient=[Ambient(frequency=100e6, level=55)])
    assert result.verdict == "inconclusive" if eut else result.verdict != "fail"


def test_an_ambient_over_the_limit_leaves_the_sum_of_the_axes_unknown(tmp_path):
    # Each axis alone could be cleared by annex A, but three just under the limit are over it.
    result = run(tmp_path, LOOP, skew_coil(31), ambient=[Ambient(frequency=1e6, level=85)])
    assert result.verdict != "pass"
    assert "ambient" in codes(result)


POWER = "in-situ-substitution"


@pytest.mark.parametrize(("over", "verdict"), EITHER_SIDE)
def test_the_power_either_side_of_its_limit(tmp_path, over, verdict):
    test = flat(at(POWER, bearings=(0, 120)), "50 dBpW")
    result = run(tmp_path, test, source(50 + over, azimuth=120, beamwidth=60))
    assert (result.verdict, worst(result).place) == (verdict, "at 120, 30 m")
    assert worst(result).level == pytest.approx(50 + over, abs=0.3)  # equation 9a


@pytest.mark.parametrize(
    ("polarisation", "keys", "field"),
    [
        (V, {}, 50 - 29.54 + 22.9),  # equation 11
        (H, {}, 50 - 29.54 + 16.9 + 6 - 5.1),  # equation 12
        (V, {"limit_site": "far"}, 20 * math.log10(7 * math.sqrt(1e5) / 30)),  # equation 10
        (V, {"flat_front": True}, 50 + 4 - 29.54 + 22.9),  # equation 9b
    ],
)
def test_the_field_at_the_standard_distance(tmp_path, polarisation, keys, field):
    test = flat(at(POWER, 20), "40 dBuV/m") | keys
    result = run(tmp_path, test, source(50, polarisation=polarisation))
    assert worst(result).level == pytest.approx(field, abs=0.3)
    assert result.verdict == ("pass" if field < 40 else "fail")


@pytest.mark.parametrize(
    ("distances", "over", "verdict"),
    [((), -1, "pass"), ((), 1, "inconclusive"), ((15, 30), 1, "fail")],
)
def test_with_the_eut_on_the_carrier_goes_beside_it(tmp_path, distances, over, verdict):
    test = flat(at(POWER, *distances), "60 dBpW")
    result = run(tmp_path, test, source(60 + over), eut=ALWAYS_ON)
    assert (result.verdict, worst(result).level) == (verdict, pytest.approx(60 + over, abs=0.3))
    carrier = float(worst(result).notes[0].split("nearby frequency ")[1].split()[0]) * 1e6
    assert 119e3 <= abs(carrier - worst(result).frequency_hz) <= 241e3


def test_above_1_gigahertz_the_knee_shows_the_far_field(tmp_path):
    test = flat(at(POWER, 3, 5, 10, band=MICROWAVE), "60 dBpW", detector="peak")
    result = run(tmp_path, test, source(59, frequency=2.05e9))
    assert (result.verdict, worst(result).level) == ("pass", pytest.approx(59, abs=0.5))
    assert result.tables[0].rows[-1][-1] == "3 m or nearer"
    # A source far overhead comes no nearer as the antenna does.
    overhead = source(70, frequency=2.05e9, polarisation=H, height=20)
    result = run(tmp_path, test, overhead)
    assert (result.verdict, "near-field" in codes(result)) == ("inconclusive", True)
