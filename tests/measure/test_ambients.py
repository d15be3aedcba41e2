"""An ambient is never the EUT's failure, and an emission under one never passes unseen."""

import msgspec
import pytest

from benchmarks.chamber import class_b_plan, measure
from planrunner.evaluation.adjacent import read_shielded_run
from planrunner.problems import InputError
from planrunner_hal.mock.scene import Ambient, Harmonics, Scene, Signal
from tests.measure.chamber import LOW_BAND, Through, codes, emission, final_at, run, run_with

OATS = {"site": "oats", "range": LOW_BAND}
FM = Ambient(frequency=98.1e6, level=55, bandwidth=200e3)
CARRIER = Ambient(frequency=98.1e6, level=52)


def table(test, title):
    (found,) = (each for each in test.tables if each.title.startswith(title))
    return found


def test_a_wide_ambient_over_the_limit_is_reported_and_decides_nothing():
    test = run(emission(150, -3), ambient=[FM], **OATS)
    assert (test.verdict, codes(test)) == ("inconclusive", {"ambient"})
    assert test.doubts[0].frequency_hz == pytest.approx(98.1e6, abs=200e3)
    assert [final.verdict for final in test.finals] == ["pass"]
    assert "15.0 dB over the limit" in table(test, "Ambients").rows[0][-1]


def test_a_total_under_the_limit_passes_whatever_the_ambient():
    test = run(emission(98.1, -9), ambient=[Ambient(frequency=98.1e6, level=33)], **OATS)
    assert test.verdict == "pass"
    assert "6.1.1" in test.finals[0].notes[0]


def test_a_steady_carrier_with_nothing_under_it_is_no_failure():
    test = run(ambient=[CARRIER], **OATS)
    assert (test.verdict, test.finals) == ("pass", ())
    assert "over the limit" in test.notes[0]


@pytest.mark.parametrize("offset", [0, 0.05])
@pytest.mark.parametrize(("over", "verdict"), [(3, "fail"), (-4, "pass")])
def test_an_emission_under_a_carrier_is_recovered(offset, over, verdict):
    test = run(emission(98.1 + offset, over), ambient=[CARRIER], **OATS)
    (final,) = test.finals
    assert test.verdict == verdict
    assert final.margin_db == pytest.approx(-over, abs=1)
    assert final.level == pytest.approx(final.reading_dbuv + sum(term.db for term in final.terms))
    assert "Before correction" in final.notes[-1]


def test_a_total_over_the_limit_is_no_failure_when_the_ambient_explains_it():
    # 37 dBµV/m twice over makes 43.
    test = run(emission(98.1, -3), ambient=[Ambient(frequency=98.1e6, level=37)], **OATS)
    assert test.verdict == "pass"
    assert test.finals[0].level == pytest.approx(37, abs=0.7)


def test_a_narrow_filter_and_the_average_detector_find_a_failure_under_a_wide_ambient():
    test = run(emission(98.13, 3), ambient=[FM], **OATS)
    (final,) = test.finals
    assert (test.verdict, final.detector) == ("fail", "average")
    assert final.bandwidth_hz <= 9e3
    assert final.margin_db == pytest.approx(-3, abs=1)


def test_they_prove_compliance_only_if_the_plan_vouches_for_narrowband_emissions():
    source = emission(98.13, -5)
    assert run(source, ambient=[FM], **OATS).verdict == "inconclusive"
    plan = class_b_plan(ambient={"narrowband": True}, **OATS)
    (test,) = measure(plan, Scene(emitters=(source,), ambient=(FM,))).tests
    assert test.verdict == "pass"
    assert test.finals[0].margin_db == pytest.approx(5, abs=1)


def test_pulses_under_a_wide_ambient_never_pass():
    pulses = emission(98.1, 2, signal=Signal(kind="pulsed", period=1e-3, duration=1e-4))
    assert run(pulses, ambient=[FM], **OATS).verdict != "pass"


def test_a_transmitter_that_comes_on_after_the_ambient_scan_is_not_the_euts_failure():
    class AlwaysOn(Through):
        """Once on, the scene's emitter stays on: it is no longer the EUT's."""

        started = False

        def apply(self, state):
            if state.on or not self.started:
                self.inner.apply(state)
            self.started = self.started or state.on

    result = run_with(
        lambda rig: {"eut": AlwaysOn(rig.eut)}, emission(150, 8, beamwidth=None), **OATS
    )
    assert (result.verdict, codes(result.tests[0])) == ("inconclusive", {"ambient"})


@pytest.mark.parametrize(("over", "verdict"), [(2, "fail"), (-2, "pass")])
def test_the_adjacent_frequency_method(tmp_path, over, verdict):
    clock = emission(32.7, over, harmonics=Harmonics(highest=4), polarisation="vertical")
    indoors = measure(class_b_plan(range=LOW_BAND), Scene(emitters=(clock,)))
    stored = tmp_path / "result.json"
    stored.write_bytes(msgspec.json.encode(indoors))
    plan = class_b_plan(ambient={"shielded_run": str(stored)}, **OATS)
    deafening = Ambient(frequency=98.1e6, level=80, bandwidth=200e3)
    (test,) = measure(plan, Scene(emitters=(clock,), ambient=(deafening,))).tests
    masked = final_at(test, 98.1)
    assert test.verdict == verdict
    assert masked.level == pytest.approx(final_at(indoors.tests[0], 98.1).level, abs=0.5)
    assert "A.4.2" in masked.notes[0]


def test_a_shielded_run_that_is_none_is_refused(tmp_path):
    stored = tmp_path / "result.json"
    stored.write_text("{}", encoding="utf-8")
    plan = class_b_plan(ambient={"shielded_run": str(stored)}, **OATS)
    with pytest.raises(InputError, match="not a run's result"):
        read_shielded_run(plan.tests[0].ambient.shielded_run)
