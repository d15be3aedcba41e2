"""Clause 8 from end to end, on steady emissions."""

import random
from itertools import pairwise

import msgspec
import pytest

from benchmarks import scenes, truth
from benchmarks.chamber import class_b_plan, measure, one_path_bench
from planrunner_hal.mock.scene import Emitter, Scene, Supply
from tests.measure.chamber import LOW_BAND, H, Through, V, emission, final_at, run, run_with

TEXTBOOK = {"maximisation": {"strategy": "textbook"}}
TABLE_4 = {
    (3, H): {(30, 100): {2.5}, (100, 250): {1, 2}, (250, 1000): {1, 1.5}},
    (3, V): {(30, 100): {1}, (100, 250): {1, 2}, (250, 1000): {1, 1.5, 2}},
    (10, H): {
        (30, 100): {4},
        (100, 200): {2.5, 4},
        (200, 400): {1.5, 2.5, 4},
        (400, 1000): {1, 1.5, 2.5},
    },
    (10, V): {
        (30, 200): {1},
        (200, 300): {1, 3.5},
        (300, 600): {1, 2, 3.5},
        (600, 1000): {1, 1.5, 2, 3.5},
    },
    (30, H): {(30, 300): {4}, (300, 500): {2.5, 4}, (500, 1000): {1.5, 2.5, 4}},
    (30, V): {(30, 500): {1}, (500, 800): {1, 3.5}, (800, 1000): {1, 2.5, 3.5}},
}
FLAT_LIMIT = [{"from": "30 MHz", "to": "1 GHz", "level": "40 dBuV/m"}]


class SweepLog(Through):
    """Notes each sweep that is made while the table turns."""

    def __init__(self, rig):
        super().__init__(rig.receiver)
        self.rig, self.sweeps = rig, []

    def sweep(self, sweep):
        rig = self.rig
        began, azimuth = rig.clock.now(), rig.turntable.position()
        trace = self.inner.sweep(sweep)
        if rig.turntable.position() != azimuth:
            place = (rig.mast.polarisation(), round(rig.mast.position(), 2))
            self.sweeps.append((place, sweep, azimuth, rig.clock.now() - began))
        return trace


@pytest.mark.parametrize("distance", [3, 10, 30])
def test_the_prescan_turns_once_at_each_height_of_table_4(distance):
    logs = []

    def logged(rig):
        logs.append(SweepLog(rig))
        return {"receiver": logs[0]}

    assert run_with(logged, distance=distance, limit=FLAT_LIMIT).verdict == "pass"
    (log,) = logs
    for polarisation in (H, V):
        for (low, high), heights in TABLE_4[distance, polarisation].items():
            middle = (low + high) / 2 * 1e6
            places = {place for place, sweep, *_ in log.sweeps if middle in sweep.span}
            assert {height for each, height in places if each is polarisation} >= heights
    for place in {place for place, *_ in log.sweeps}:
        azimuths = [azimuth for each, _, azimuth, _ in log.sweeps if each == place]
        steps = [abs(b - a) for a, b in pairwise(azimuths)]
        assert max(steps) <= 15
        assert 345 <= sum(steps) <= 360
    for _, sweep, _, seconds in log.sweeps:
        assert sweep.step <= sweep.bandwidth / 2 == 60e3
        assert seconds >= sweep.span.width / 1e6 * 1e-3 - 1e-9  # 1 ms/MHz, table B.1


@pytest.mark.parametrize("strategy", ["textbook", "adaptive"])
@pytest.mark.parametrize(
    ("distance", "heights"), [(3, (1, 4)), (5, (1, 4)), (10, (1, 4)), (30, (2, 6))]
)
def test_finals_are_within_1_db_of_a_brute_force_maximum(distance, heights, strategy):
    draw = random.Random(distance)
    groups = [scenes.sources(draw, each, 1) for each in scenes.frequencies(draw, 4)]
    emitters, true_levels = [], []
    for (source,) in groups:
        change = 38 - truth.maximum([source], source.frequency, distance, heights=heights)
        emitters.append(Emitter(**{**vars(source), "erp": source.erp + change}))
        true_levels.append(38)
    keys = {"limit": FLAT_LIMIT, "maximisation": {"strategy": strategy}}
    test = run(*emitters, distance=distance, **keys)
    assert test.verdict == "pass"
    for emitter, level in zip(emitters, true_levels, strict=True):
        final = final_at(test, emitter.frequency / 1e6, within=0.005)
        assert final.level == pytest.approx(level, abs=1)
        assert final.polarisation is emitter.polarisation
        assert abs((final.azimuth_deg - emitter.azimuth + 180) % 360 - 180) < emitter.beamwidth / 4


def test_the_textbook_search_takes_about_1700_s_for_ten_emissions():
    draw = random.Random(1)
    groups = [scenes.sources(draw, each, 1) for each in scenes.frequencies(draw, 10)]
    emitters = [truth.placed(group, 3, -3)[0] for group in groups]
    result = measure(class_b_plan(**TEXTBOOK), Scene(emitters=tuple(emitters)))
    assert len(result.tests[0].finals) == 10
    assert result.duration_s == pytest.approx(1700, rel=0.1)


def test_a_chain_worked_by_hand():
    """The receiver is made to read 48.2 dBµV, so no sign in the mock can cancel one of ours."""

    class Fixed(Through):
        def read(self, tuning):
            reading = self.inner.read(tuning)
            if tuning.dwell < 1:
                return reading
            return type(reading)(levels=dict.fromkeys(reading.levels, 48.2))

    bench = one_path_bench(
        {"kind": "antenna", "value": "15.6 dB/m"},
        {"kind": "cable", "value": "1.5 dB"},
        {"kind": "attenuator", "value": "6 dB"},
        {"kind": "preamplifier", "value": "30 dB"},
    )
    keys = {"range": LOW_BAND, "receiver": {"linearity_check": "never"}}
    result = run_with(
        lambda rig: {"receiver": Fixed(rig.receiver)}, emission(125, 1.3), bench=bench, **keys
    )
    (final,) = result.tests[0].finals
    assert [term.db for term in final.terms] == [15.6, 1.5, 6, -30]
    assert (final.reading_dbuv, final.correction_db) == pytest.approx((48.2, -6.9))
    assert (final.level, final.limit, final.margin_db) == pytest.approx((41.3, 40, -1.3))
    assert result.verdict == "fail"


def test_several_paths_each_serve_their_range():
    def path(name, start, stop, factor):
        chain = [{"kind": "antenna", "value": f"{factor} dB/m"}]
        return {"id": name, "range": {"from": start, "to": stop}, "chain": chain}

    paths = [path("biconical", "30 MHz", "200 MHz", 12), path("lpda", "200 MHz", "1 GHz", 19)]
    test = run(emission(125, -2), emission(600, -4), bench=one_path_bench(paths=paths))
    assert [(f.path, f.correction_db) for f in test.finals] == [("biconical", 12), ("lpda", 19)]
    assert [f.margin_db for f in test.finals] == pytest.approx([2, 4], abs=0.6)


def test_the_same_seed_gives_the_same_result():
    first, second, other = (run(emission(125, -2), range=LOW_BAND, seed=s) for s in (5, 5, 6))
    assert msgspec.json.encode(first) == msgspec.json.encode(second)
    assert first.finals[0].level != other.finals[0].level


def test_at_a_transition_the_lower_limit_holds():
    test = run(emission(230, 2), emission(231, -1), range=LOW_BAND)
    assert (final_at(test, 230).limit, final_at(test, 230).verdict) == (40, "fail")
    assert (final_at(test, 231).limit, final_at(test, 231).verdict) == (47, "pass")


@pytest.mark.parametrize("megahertz", [30, 30.02, 100, 250, 999.98, 1000])
def test_the_edges_of_scans_hide_nothing(megahertz):
    test = run(emission(megahertz, 2))
    assert final_at(test, megahertz, within=0.01).margin_db == pytest.approx(-2, abs=0.5)


def test_a_final_near_the_limit_lasts_15_s():
    test = run(emission(60, -5), emission(120, -8), emission(180, 3), range=LOW_BAND)
    assert [final.dwell_s for final in test.finals] == [15, 1, 15]


def test_a_silent_eut_passes_on_its_scans():
    test = run()
    assert (test.verdict, test.finals, test.peaks) == ("pass", (), ())
    assert {series.kind for series in test.spectra[0].series} == {
        "trace",
        "ambient",
        "noise",
        "limit",
    }


def test_each_mode_is_measured():
    loud = emission(125, 2, modes=("traffic",))
    test = run(loud, emission(200, -3), eut={"modes": ["idle", "traffic"]}, range=LOW_BAND)
    found = [(round(f.frequency_hz / 1e6), f.mode, f.verdict) for f in test.finals]
    assert found == [(125, "traffic", "fail"), (200, "idle", "pass"), (200, "traffic", "pass")]


def test_each_supply_voltage_is_measured():
    source = emission(125, -1, supply=Supply(rated=230, change=3))
    test = run(source, eut={"voltages": ["207 V", "253 V"]}, range=LOW_BAND)
    margins = {final.voltage_v: final.margin_db for final in test.finals}
    assert margins == pytest.approx({207: 4, 253: -2}, abs=0.5)


def test_peak_alone_can_pass_a_quasi_peak_limit_but_not_fail_it():
    keys = {"final": {"detectors": ["peak"]}, "range": LOW_BAND}
    assert run(emission(125, -3), **keys).verdict == "pass"
    over = run(emission(125, 3), **keys)
    assert (over.verdict, over.doubts[0].code) == ("inconclusive", "detector")


def test_one_measurement_is_judged_against_each_limit():
    test = run(emission(125, 2), limit=["cispr32-class-b", "cispr32-class-a"], range=LOW_BAND)
    assert {f.limit: f.verdict for f in test.finals} == {40: "fail", 50: "pass"}
    assert len({final.reading_dbuv for final in test.finals}) == 1


def test_the_decision_rule_adds_only_the_excess_over_u_cispr():
    budget = [{"name": "All", "value": "7 dB", "distribution": "normal"}]
    bench = one_path_bench({"kind": "antenna", "value": "12 dB/m"}, uncertainty={"budget": budget})
    lenient, strict = (
        run(emission(125, -1.2), bench=bench, range=LOW_BAND, u_cispr=each)
        for each in ("7.5 dB", "5.2 dB")
    )
    assert (lenient.verdict, strict.verdict) == ("pass", "fail")
    assert strict.finals[0].level - lenient.finals[0].level == pytest.approx(1.8, abs=0.1)
    assert "1.80 dB is first added" in dict(strict.facts)["Decision rule"]
