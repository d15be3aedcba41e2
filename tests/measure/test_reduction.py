import numpy as np
import pytest

from benchmarks import truth
from planrunner_hal.mock.scene import Harmonics, Signal
from tests.measure.chamber import LOW_BAND, H, Through, codes, emission, final_at, run, run_with


def test_an_emission_that_the_prescan_reads_far_too_low_still_fails():
    draw, scan = np.random.default_rng(0), np.array([1.0, 1.5])
    tried = (
        emission(draw.uniform(500, 1000), 1.5, height=draw.uniform(0.8, 2)) for _ in range(400)
    )
    source = next(
        each for each in tried if truth.field([each], each.frequency, 3, 100, scan, H).max() < 37
    )
    test = run(source, reduction={"min_frequencies": 0}, prescan={"heights": ["1 m", "1.5 m"]})
    (peak,) = test.peaks
    assert peak.level < peak.limit - 9
    assert test.finals[0].margin_db == pytest.approx(-1.5, abs=0.6)


def test_every_peak_has_its_reason_and_the_six_highest_are_measured():
    weak = [emission(40 + 20 * index, -14 - 0.7 * index) for index in range(8)]
    test = run(*weak, range=LOW_BAND, reduction={"margin": "3 dB"})
    assert test.verdict == "pass"
    assert len(test.peaks) == 8
    assert sorted(peak.reason.split()[0] for peak in test.peaks) == ["among"] * 6 + ["at"] * 2
    assert len(test.finals) == 6


def test_a_cut_suspect_that_could_fail_prevents_a_pass():
    crowd = [emission(60 + 30 * index, -0.7) for index in range(3)]
    test = run(*crowd, range=LOW_BAND, reduction={"max_frequencies": 2, "min_frequencies": 0})
    assert (test.verdict, codes(test), len(test.finals)) == ("inconclusive", {"no-final"}, 2)
    assert "max_frequencies" in test.doubts[0].advice


def test_a_cut_suspect_that_could_not_fail_does_no_harm():
    test = run(
        emission(60, -1),
        emission(150, -5),
        range=LOW_BAND,
        reduction={"max_frequencies": 1, "min_frequencies": 0},
    )
    assert test.verdict == "pass"
    assert test.peaks[1].reason.startswith("cut by max_frequencies")


def test_a_measured_failure_stands_though_others_were_cut():
    crowd = [emission(60 + 30 * index, 3) for index in range(3)]
    test = run(*crowd, range=LOW_BAND, reduction={"max_frequencies": 1, "min_frequencies": 0})
    assert (test.verdict, codes(test)) == ("fail", {"no-final"})


@pytest.mark.parametrize("rate", [0, 100])
def test_a_hump_becomes_a_few_suspects(rate):
    test = run(
        emission(120, 2, signal=Signal(kind="broadband", bandwidth=25e6, rate=rate)), range=LOW_BAND
    )
    assert 1 <= len(test.finals) <= 5
    assert min(final.margin_db for final in test.finals) == pytest.approx(-2, abs=0.8)


def test_a_carrier_under_the_peaks_of_pulses_is_found():
    pulses = emission(120, -8, signal=Signal(kind="broadband", bandwidth=40e6, rate=20))
    test = run(pulses, emission(127, 2, azimuth=280), range=LOW_BAND)
    assert final_at(test, 127).margin_db == pytest.approx(-2, abs=1)


def test_each_harmonic_of_a_clock_is_its_own_suspect():
    test = run(emission(48, -2, harmonics=Harmonics(highest=5)), range=LOW_BAND)
    assert [round(final.frequency_hz / 1e6, 1) for final in test.finals] == [48, 96, 144, 192, 240]


def test_named_frequencies_and_sub_ranges_are_measured_even_in_noise():
    test = run(range=LOW_BAND, reduction={"always": ["100 MHz"], "subranges": 2})
    assert final_at(test, 100, within=0).margin_db > 15
    assert sum(peak.reason == "the highest in its sub-range" for peak in test.peaks) == 2
    assert (test.verdict, len(test.finals)) == ("pass", 3)


def test_an_excluded_range_is_left_out_and_said_to_be():
    exclude = [{"range": {"from": "168 MHz", "to": "170 MHz"}, "reason": "its own transmitter"}]
    test = run(emission(169, 20), emission(60, -3), range=LOW_BAND, reduction={"exclude": exclude})
    assert (test.verdict, len(test.finals)) == ("pass", 1)
    assert test.peaks[1].reason == "excluded: its own transmitter"
    assert "its own transmitter" in test.restrictions[0].text


def reviewed(*answers):
    class Reviewer(Through):
        def ask(self, question, **_):
            return next(replies)

    replies = iter([*answers, "done"])
    return run_with(
        lambda rig: {"operator": Reviewer(rig.operator)},
        emission(60, 2),
        range=LOW_BAND,
        reduction={"review": True},
    )


def test_the_operator_can_add_a_frequency_and_each_answer_is_kept():
    result = reviewed("add nonsense", "add 200 MHz")
    assert [round(final.frequency_hz / 1e6) for final in result.tests[0].finals] == [60, 200]
    assert [each.answer for each in result.answers] == ["add nonsense", "add 200 MHz", "done"]


def test_the_operator_cannot_drop_a_failure_into_a_pass():
    (test,) = reviewed("drop 60 MHz").tests
    assert test.verdict == "inconclusive"
    assert "dropped by the operator" in test.doubts[0].reason
