"""An ambient is never the EUT's failure, and an emission under one never passes unseen."""

import pytest

from benchmarks.chamber import class_b_plan, measure
from planrunner.measure.search.adaptive import strategy
from planrunner_hal.mock.scene import Ambient, Scene, Signal
from tests.measure.chamber import LOW_BAND, Through, codes, emission, run, run_with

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
    assert any("over the limit" in note for note in test.notes)


@pytest.mark.parametrize("offset", [0, 0.05])
@pytest.mark.parametrize(("over", "verdict"), [(3, "fail"), (-4, "pass")])
def test_an_emission_under_a_carrier_is_recovered(offset, over, verdict):
    test = run(emission(98.1 + offset, over), ambient=[CARRIER], **OATS)
    (final,) = test.finals
    assert test.verdict == verdict
    assert final.margin_db == pytest.approx(-over, abs=1)
    assert final.level == pytest.approx(final.reading_dbuv + sum(term.db for term in final.terms))
    assert "Before correction" in final.notes[-1]


@pytest.mark.parametrize(("over", "doubts"), [(-2, {"unexplored"}), (-6, set())])
def test_a_climb_under_a_strong_carrier_is_allowed_4_db(monkeypatch, over, doubts):
    monkeypatch.setattr(strategy, "_MOST_MOVES", 2)  # so that neither search settles
    assert codes(run(emission(98.1, over), ambient=[CARRIER], **OATS)) == doubts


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


@pytest.mark.parametrize(("seed", "period", "duration"), [(0, 10, 1), (1, 10, 1), (2, 40, 10)])
def test_an_intermittent_ambient_is_not_the_euts_failure(seed, period, duration):
    signal = Signal(kind="intermittent", period=period, duration=duration)
    radio = Ambient(frequency=446e6, level=57, signal=signal)
    test = run(ambient=[radio], seed=seed, site="oats", range={"from": "440 MHz", "to": "450 MHz"})
    assert test.verdict == "inconclusive"


def test_the_euts_own_bursts_still_fail_outdoors():
    bursts = emission(446, 6, signal=Signal(kind="intermittent", period=4, duration=1))
    assert run(bursts, site="oats", range={"from": "440 MHz", "to": "450 MHz"}).verdict == "fail"
