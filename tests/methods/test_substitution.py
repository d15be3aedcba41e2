"""Radiated power on a test site, and the care that its generator gets."""

from dataclasses import replace

import pytest

from benchmarks.chamber import default_bench
from planrunner.audit.validation import bench_problems
from planrunner.documents.load import load_bench, load_plan
from planrunner.resources import PLANS
from planrunner_hal.errors import InstrumentError
from planrunner_hal.mock.scene import Emitter, Signal
from planrunner_hal.registry import declared
from planrunner_hal.terms import Detector
from tests.measure.chamber import Through, codes
from tests.methods.lab import EITHER_SIDE, H, V, flat, run, span, term, worst, write_plan

BASE = {"method": "substitution", "site": "far", "distance": "3 m"}
TEST = flat(BASE | {"range": span("100 MHz", "120 MHz")}, "40 dBpW")


def source(erp, frequency=110e6, **keys):
    return Emitter(frequency=frequency, erp=erp, azimuth=100, beamwidth=90, **keys)


class Generator(Through):
    def __init__(self, rig, error=None):
        super().__init__(rig.generator)
        self.powers, self.error, self.rig = [], error, rig

    def emit(self, frequency, power):
        self.powers.append(power)
        self.inner.emit(frequency, power)
        if self.error and frequency == pytest.approx(110e6, abs=1e4):
            raise self.error


def watching(generators, error=None):
    def change(rig):
        generators.append(Generator(rig, error))
        return {"generator": generators[0]}

    return change


@pytest.mark.parametrize(("polarisation", "attitude"), [(H, "upright"), (V, "on its side")])
@pytest.mark.parametrize(("over", "verdict"), EITHER_SIDE)
def test_the_power_either_side_of_its_limit(tmp_path, polarisation, attitude, over, verdict):
    result = run(tmp_path, TEST, source(40 + over, polarisation=polarisation))
    final = worst(result)
    assert (result.verdict, final.place, final.unit) == (verdict, attitude, "dBpW")
    assert final.level == pytest.approx(40 + over, abs=0.2)
    # The generator gave the EUT's reading, so the result is its power at the dipole (7.4.4).
    assert final.reading_dbuv + term(final, "substitute") == pytest.approx(0, abs=0.2)
    assert term(final, "attenuator") == -6


def test_an_analyser_without_an_average_detector_can_substitute(tmp_path):
    abilities = declared(default_bench().specs)
    has = frozenset({Detector.PEAK, Detector.QUASI_PEAK, Detector.RMS})
    abilities = replace(abilities, receiver=replace(abilities.receiver, detectors=has))
    result = run(tmp_path, TEST | {"site": "sac"}, source(41), abilities=abilities)
    assert (result.verdict, worst(result).level) == ("fail", pytest.approx(41, abs=0.3))


def test_each_polarisation_has_its_own_calibration(tmp_path):
    # Over a ground plane at 35 MHz a horizontal source reads 9 dB under a vertical one.
    test = flat(BASE | {"site": "sac", "range": span("30 MHz", "40 MHz")}, "40 dBpW")
    result = run(tmp_path, test | {"polarisations": ["H", "V"]}, source(39, 35e6))
    upright, on_side = sorted(result.finals, key=lambda final: -final.level)[:2]
    assert abs(upright.reading_dbuv - on_side.reading_dbuv) > 6
    assert (upright.level, on_side.level) == pytest.approx((39, 39), abs=0.2)


def test_above_1_gigahertz_the_horns_gain_over_a_dipole_counts(tmp_path):
    test = flat(BASE | {"range": span("2 GHz", "2.1 GHz")}, "57 dBpW", detector="peak")
    final = worst(run(tmp_path, test, source(56, 2.05e9)))
    assert term(final, "transmitting-antenna") == pytest.approx(10 - 2.15)  # equation 13
    assert final.level == pytest.approx(56, abs=0.3)


def test_an_intermittent_emission_is_substituted_at_its_quasi_peak(tmp_path):
    pulses = Signal(kind="intermittent", period=2.0, duration=0.3)
    result = run(tmp_path, TEST, source(40.5, signal=pulses))
    assert result.verdict == "pass"
    assert worst(result).peak_level == pytest.approx(40.5, abs=0.3)


@pytest.mark.parametrize("erp", [20, 60])
def test_a_failed_site_check_is_inconclusive(tmp_path, erp):
    # At 1 m and 3 m the ground ray is 0.606 m longer, so the two cancel at 495 MHz.
    test = flat(BASE | {"site": "sac", "range": span("440 MHz", "470 MHz")}, "40 dBpW")
    result = run(tmp_path, test, source(erp, 450e6))
    assert (result.verdict, codes(result)) == ("inconclusive", {"site-check"})


def test_the_generator_stays_under_its_ceiling(tmp_path):
    generators = []
    test = TEST | {"max_power": "-40 dBm"}
    result = run(tmp_path, test, source(60), change=watching(generators))
    assert (result.verdict, codes(result)) == ("inconclusive", {"not-levelled"})
    assert max(generators[0].powers) == -40
    assert generators[0].output is None


@pytest.mark.parametrize("error", [InstrumentError("lost"), KeyboardInterrupt()])
def test_the_generator_is_off_after_a_break(tmp_path, error):
    generators = []
    try:
        result = run(tmp_path, TEST, source(50), change=watching(generators, error))
        assert result.verdict == "inconclusive"  # a level that was not substituted is an estimate
    except KeyboardInterrupt:
        assert isinstance(error, KeyboardInterrupt)
    assert generators[0].powers
    assert generators[0].output is None


def test_the_generator_is_off_whenever_a_person_goes_in(tmp_path):
    outputs = []

    def change(rig):
        class Operator(Through):
            def arrange(self, arrangement, instruction):
                outputs.append(rig.generator.output)
                self.inner.arrange(arrangement, instruction)

        return {"operator": Operator(rig.operator)}

    assert run(tmp_path, TEST, source(30), change=change).verdict == "pass"
    assert len(outputs) > 8
    assert set(outputs) == {None}


def test_a_bench_with_no_generator_or_dipole_is_refused(tmp_path):
    plan, bench = (
        load_plan(write_plan(tmp_path, TEST)),
        load_bench(PLANS / "benches" / "small-lab.yaml"),
    )
    needs = " ".join(problem.message for problem in bench_problems(plan, bench))
    assert "a signal generator" in needs
    assert "transmitting-antenna" in needs
