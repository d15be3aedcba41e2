"""The magnetic field at a distance, and the loop antenna system."""

import math

import pytest
import yaml

from planrunner.audit.validation import bench_problems
from planrunner.documents.load import load_bench, load_plan
from planrunner_hal.mock.scene import Ambient, Emitter
from tests.methods.lab import (
    EITHER_SIDE,
    Operator,
    cut_short,
    flat,
    run,
    span,
    term,
    worst,
    write_plan,
)

BAND_A, BAND_B = span("40 kHz", "60 kHz"), span("900 kHz", "2 MHz")
FIELD = {"method": "magnetic-field", "site": "far", "distance": "3 m", "range": BAND_B}
SYSTEM = {"method": "loop-system", "range": BAND_B}


def coil(frequency, moment, **keys):
    """A coil of so many µA·m². Far off and broadside, E = 377·k²·m/4πd, which is 7·√P/d."""
    k = math.tau * frequency / 299_792_458
    erp = 20 * math.log10(376.73 * k**2 * moment / (4 * math.pi) / 7)
    return Emitter(frequency=frequency, erp=erp, height=1.3, **keys)


def on_axis(frequency, level, **keys):
    """A coil whose field at 3 m on its axis, m/2πd³, is `level` dBµA/m."""
    return coil(frequency, 10 ** (level / 20) * math.tau * 27, **keys)


def inducing(level, **keys):
    """A coil that induces `level` dBµA in a 2 m loop of 7.9 µH: its flux is µ₀·m/2R."""
    return coil(1e6, 10 ** (level / 20) * 7.9e-6 / (4e-7 * math.pi / 2), **keys)


@pytest.mark.parametrize(
    ("band", "frequency", "bandwidth"), [(BAND_A, 50e3, 200), (BAND_B, 1e6, 9e3)]
)
@pytest.mark.parametrize(("over", "verdict"), EITHER_SIDE)
def test_the_field_either_side_of_its_limit(tmp_path, band, frequency, bandwidth, over, verdict):
    test = flat(FIELD | {"range": band}, "20 dBuA/m")
    result = run(tmp_path, test, on_axis(frequency, 20 + over, azimuth=70))
    final = worst(result)
    assert (result.verdict, final.place, final.bandwidth_hz) == (verdict, "loop at 0°", bandwidth)
    assert final.level == pytest.approx(20 + over, abs=0.15)
    assert final.azimuth_deg % 180 == pytest.approx(70, abs=10)
    # Broadside, the near field of a coil is half of that on its axis.
    (across,) = (each for each in result.finals if each.place == "loop at 90°")
    assert across.level == pytest.approx(final.level - 6, abs=0.3)


def test_a_limit_in_volts_per_metre_is_met_through_377_ohms(tmp_path):
    test = flat(FIELD | {"loop_angles": ["0 deg", "90 deg"]}, "71 dBuV/m")
    result = run(tmp_path, test, on_axis(1e6, 20))
    assert (result.verdict, worst(result).unit) == ("fail", "dBuV/m")
    assert worst(result).level == pytest.approx(71.5, abs=0.15)
    assert max(peak.level for peak in result.peaks) == pytest.approx(71.5, abs=1.5)


@pytest.mark.parametrize(("over", "verdict"), [(-1, "inconclusive"), (1, "fail")])
def test_a_loop_that_was_not_turned_all_the_way_can_only_fail(tmp_path, over, verdict):
    stop = cut_short(lambda arrangement: arrangement.loop_angle == 45)
    result = run(tmp_path, flat(FIELD, "20 dBuA/m"), on_axis(1e6, 20 + over), change=stop)
    assert result.verdict == verdict


@pytest.mark.parametrize(("keys", "loop"), [({}, "x"), ({"azimuth": 90}, "y"), ({"tilt": 90}, "z")])
@pytest.mark.parametrize(("over", "verdict"), EITHER_SIDE)
def test_each_loop_either_side_of_its_limit(tmp_path, keys, loop, over, verdict):
    result = run(tmp_path, flat(SYSTEM, "30 dBuA"), inducing(30 + over, **keys))
    final = worst(result)
    assert (result.verdict, final.place, final.unit) == (verdict, f"{loop} loop", "dBuA")
    assert final.level == pytest.approx(30 + over, abs=0.15)


@pytest.mark.parametrize(
    "correction",
    [
        "7.5 dB",
        [{"frequency": "2 MHz", "value": "7 dB"}, {"frequency": "500 kHz", "value": "8 dB"}],
    ],
)
def test_larger_loops_are_referred_to_2_m(tmp_path, correction):
    # CISPR 15 puts its limit for 3 m loops 7 dB under that for 2 m.
    test = flat(SYSTEM | {"diameter": "3 m", "diameter_correction": correction}, "30 dBuA")
    result = run(tmp_path, test, inducing(31))
    assert term(worst(result), "diameter") == pytest.approx(7.5, abs=0.01)
    assert (result.verdict, worst(result).level) == ("fail", pytest.approx(31, abs=0.3))


def test_an_ambient_in_the_loops_is_not_held_against_the_eut(tmp_path):
    station = Ambient(frequency=1.5e6, level=100)
    result = run(tmp_path, flat(SYSTEM, "30 dBuA"), inducing(25), ambient=[station])
    assert result.verdict != "fail"
    assert any("ambient at 1.5 MHz" in note for note in result.notes)


def switched_bench(folder, loops):
    chain = [{"kind": "current-probe", "value": "0 dBS"}]
    bench = {
        "planrunner": 1,
        "name": "Loops on a switch",
        "instruments": {role: {"driver": "mock"} for role in ("receiver", "switch")},
        "paths": [
            {"id": each, "loop": each, "switch": each, "range": BAND_B, "chain": chain}
            for each in loops
        ],
    }
    (folder / "bench.yaml").write_text(yaml.safe_dump(bench), encoding="utf-8")
    return load_bench(folder / "bench.yaml")


@pytest.mark.parametrize("by_switch", [False, True])
def test_the_operator_selects_each_loop_unless_a_switch_does(tmp_path, by_switch):
    operator = Operator(None)

    def change(rig):
        operator.inner = rig.operator
        return {"operator": operator}

    bench = switched_bench(tmp_path, "xyz") if by_switch else None
    result = run(
        tmp_path, flat(SYSTEM, "30 dBuA"), inducing(31, tilt=90), bench=bench, change=change
    )
    assert (result.verdict, worst(result).place) == ("fail", "z loop")
    assert sum("Select the loop" in each for each in operator.told) == (0 if by_switch else 3)


def test_a_bench_with_two_loops_is_refused(tmp_path):
    plan = load_plan(write_plan(tmp_path, flat(SYSTEM, "30 dBuA")))
    (problem,) = bench_problems(plan, switched_bench(tmp_path, "xy"))
    assert "each of the three loops" in problem.message


def test_only_a_horizontal_loop_sees_a_coil_that_lies_flat(tmp_path):
    # Beside a coil, its field is half of that on its axis.
    source, test = on_axis(1e6, 39, tilt=90), flat(FIELD, "30 dBuA/m") | {"loop_angles": ["0 deg"]}
    upright = run(tmp_path, test, source)
    assert "upright-loop-only" in [each.code for each in upright.restrictions]
    assert all(final.verdict == "pass" for final in upright.finals)
    laid = run(tmp_path, test | {"horizontal_loop": True}, source)
    assert (laid.verdict, worst(laid).place) == ("fail", "loop horizontal")
    assert worst(laid).level == pytest.approx(33, abs=0.5)
