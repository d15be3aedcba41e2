"""Patterns with many lobes and deep nulls, on motors and by hand. They need no solver."""

from dataclasses import replace

import pytest

from benchmarks import truth
from benchmarks.chamber import class_b_plan, measure
from benchmarks.full_wave.scenes import microwave
from benchmarks.full_wave.workload import Carrier, Workload, emitter, microwave_workload
from benchmarks.hands import by_hand
from benchmarks.remeasure import measure_again
from benchmarks.workload import workload
from planrunner_hal.mock.scene import Scene, Signal
from tests.adaptive.scenes import worst_shortfall
from tests.measure.chamber import emission


def test_nulls_make_no_carrier_unsteady_and_every_maximum_is_found():
    load = microwave_workload(1000, [2] * 5)
    result = measure(class_b_plan(3, **load.keys), load.scene)
    assert not any(final.notes for final in result.tests[0].finals)  # an unsteady one gets a note
    for each in load.emissions:
        rows = [f for f in result.tests[0].finals if abs(f.frequency_hz - each.frequency) < 5e5]
        (average,) = (row for row in rows if row.detector != "peak")
        assert average.margin_db == pytest.approx(-2, abs=0.7)


@pytest.mark.parametrize("seed", [1001, 1002, 1003])
def test_a_carrier_just_over_the_limit_never_passes_above_1_ghz(seed):
    load = microwave_workload(seed, [1.2, -4])
    plan = class_b_plan(3, **load.keys)
    assert measure(plan, load.scene).verdict == "fail"
    assert by_hand(plan, load.scene)[0].verdict != "pass"


@pytest.mark.parametrize(
    ("seed", "signal"),
    [
        (120, Signal(kind="am", rate=2, depth=60)),
        (216, Signal(kind="am", rate=50, depth=30)),
        (216, Signal(kind="spread-spectrum", spread=1, rate=32e3)),
    ],
)
def test_an_unsteady_signal_on_a_lobe_that_the_prescan_read_low_is_not_passed(seed, signal):
    box = microwave(seed, 1)
    (field,) = box.fields
    # The pattern's own maximum may lie under the mast's travel.
    over = 1.1 - max(each[:, field.heights >= 1].max() for each in field.levels.values())
    sources = truth.placed([emitter(field, 0.0, frequency=900e6, signal=signal)], 3, over)
    result = measure(class_b_plan(3, eut=box.eut), Scene(emitters=tuple(sources)), seed=seed)
    assert result.verdict != "pass"


def test_by_hand_six_suspects_take_under_40_prompts():
    load = workload(1006, 6)
    result, prompts = by_hand(class_b_plan(load.distance), load.scene)
    assert worst_shortfall(load, result) < 1
    assert len(prompts) < 40
    assert any("Go back to the highest level" in each for each in prompts)


@pytest.mark.parametrize(("over", "verdicts"), [(1.2, {"fail", "inconclusive"}), (-8, {"pass"})])
def test_by_hand_a_lobe_between_the_heights_that_were_turned_is_not_passed(over, verdicts):
    decoy = emission(620, -9, height=0.8, azimuth=20)
    hidden = emission(620, over, height=0.36, azimuth=200, beamwidth=25)
    assert by_hand(class_b_plan(), Scene(emitters=(decoy, hidden)))[0].verdict in verdicts


def test_a_failing_carrier_with_many_lobes_is_measured_again_in_three_minutes():
    box = microwave(216, 1)
    carrier = Carrier(replace(box.fields[0], frequency=900e6), truth.class_b(900e6, 3) + 3, 3)
    ((seconds, shortfall),) = measure_again(
        Workload(3, (carrier,), {"eut": box.eut}), [carrier], 216
    )
    assert seconds < 180
    assert shortfall < 3  # so it still fails
