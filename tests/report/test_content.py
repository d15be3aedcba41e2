"""What a report says, whatever its format."""

from dataclasses import replace

import pytest

from planrunner.documents.bench import Lab
from planrunner.documents.plan import Photo, ReportDetails, Waiver
from planrunner.labfiles.files import InputFile
from planrunner.report import wording
from planrunner.report.emissions import emissions, worst
from planrunner.report.model import Banner, Bullets, Figure, Paragraph
from planrunner.results import model
from planrunner.results.model import Verdict
from planrunner_hal.terms import Detector
from tests.report.reading import blocks, built, columns, headlines, stated, table
from tests.report.samples import (
    BENCH,
    FAILING,
    INCONCLUSIVE,
    LIMIT,
    PASSING,
    PLAN,
    TEST,
    final,
    result,
    with_eut,
)


@pytest.mark.parametrize(
    ("run", "word", "margin"),
    [
        (PASSING, "PASS (SIMULATED)", "+3.20"),
        (FAILING, "FAIL (SIMULATED)", "−1.30"),
        (INCONCLUSIVE, "INCONCLUSIVE (SIMULATED)", "+3.20"),
        (result(final(125, 3.2), simulated=False), "PASS", "+3.20"),
    ],
)
def test_verdict_and_worst_margin_come_first(run, word, margin):
    banner = built(run).front[0]
    assert banner.word == word
    assert banner.lines[0] == f"Worst margin {margin} dB at 125 MHz (quasi-peak, horizontal, idle)."


@pytest.mark.parametrize(
    ("db", "text"),
    [
        (-1.3, "−1.30"),
        (-0.004, "−0.004"),
        (-0.00002, "−0.00002"),
        (0.003, "+0.003"),
        (-0.0, "+0.00"),
    ],
)
def test_a_margin_keeps_its_sign_however_small(db, text):
    assert wording.margin(db) == text


def test_a_failure_is_worse_than_a_lower_reading_that_may_be_an_ambient():
    masked, failing = final(98, -15, verdict=Verdict.INCONCLUSIVE), final(125, -1)
    assert worst([masked, failing]) is failing
    assert "could not be judged" in headlines(built(result(masked)))


def test_a_failure_with_a_positive_margin_names_the_decision_rule():
    assert "decision rule" in headlines(built(result(final(125, 0.4, verdict=Verdict.FAIL))))


def test_emissions_are_numbered_not_rows():
    finals = [
        final(125, 3),
        final(125, 9, detector=Detector.AVERAGE),
        final(125.02, 4, mode="traffic"),
        final(125.2, 4),
        final(48, 5),
    ]
    assert [len(each.finals) for each in emissions(finals)] == [1, 3, 1]
    numbers = columns(table(built(result(*finals)), "Final measurements"))["No."]
    assert numbers == ["1", "2", "2", "2", "3"]


def test_every_term_from_reading_to_margin():
    terms = table(built(result(final(125, -1.3))), "From reading to margin")
    assert {heading: texts[0] for heading, texts in columns(terms).items()} == {
        "No.": "1",
        "Frequency": "125.000",
        "Det.": "QP",
        "Reading": "48.20",
        "Antenna factor": "+15.60",
        "Cable": "+1.50",
        "Preamp.": "−24.00",
        "Level": "41.30",
        "Limit": "40.00",
        "Margin": "−1.30",
    }
    assert "Margin = limit − level" in terms.note
    assert "Bandwidth: 120 kHz. Dwell time: 15 s." in terms.note


def test_a_peak_reading_says_which_limit_it_was_held_against():
    run = result(final(125, 3, detector=Detector.PEAK))
    assert "(peak against the quasi-peak limit, " in headlines(built(run))


def test_imported_traces_do_not_read_like_a_compliance_test():
    run = result(final(125, -3), source="imported", simulated=False, identities={}, duration_s=0)
    report = built(run)
    assert "not a compliance test" in headlines(report)
    assert not {"Date of test", "Chamber time"} & stated(report).keys()
    assert not any("set-up" in figure.caption for figure in blocks(report, Figure))


def test_a_run_judged_again_names_the_run_that_measured():
    report = built(result(final(125, 3), rejudges="0123abcd"))
    assert "Nothing was measured again" in headlines(report)
    assert stated(report)["Readings taken from run"] == "0123abcd"


def test_columns_that_a_method_leaves_empty_are_hidden():
    unmoved = {"height_m": None, "azimuth_deg": None, "polarisation": None, "unit": "dBuA"}
    run = result(final(0.15, 3, place="loop x", **unmoved), final(1, 3, place="loop y", **unmoved))
    shown = columns(table(built(run), "Final measurements"))
    assert list(shown) == [
        "No.",
        "Frequency",
        "Place",
        "Det.",
        "Reading",
        "Corr.",
        "Level",
        "Limit",
        "Margin",
        "Result",
    ]
    assert shown["Frequency"] == ["0.15000", "1.00000"]


def test_a_reading_with_no_limit_is_not_called_a_pass():
    unjudged = final(125, 3, detector=Detector.PEAK, limit=None, margin_db=None)
    shown = columns(table(built(result(final(125, 3), unjudged)), "Final measurements"))
    assert shown["Result"] == ["PASS", ""]


def test_a_test_that_was_never_reached_is_shown_as_not_measured():
    plan = replace(PLAN, tests=(TEST, replace(TEST, id="second")))
    breaks = (
        model.Interruption(at="2026-03-04T09:30:00+01:00", cause="Ctrl-C", step="second/a/zoom"),
    )
    run = result(
        final(125, 3), verdict=Verdict.INCONCLUSIVE, status="interrupted", interruptions=breaks
    )
    report = built(run, plan)
    verdicts = [banner.verdict for banner in blocks(report, Banner)]
    assert verdicts == ["inconclusive", "pass", "inconclusive"]
    assert "not complete" in headlines(report)
    assert columns(table(report, "Interruptions")) == {
        "Stopped": ["2026-03-04 09:30:00 UTC+01:00"],
        "Cause": ["Ctrl-C"],
        "During": ["Field strength, 30 MHz to 1 GHz"],
        "Resumed": ["Not resumed"],
    }


def test_an_open_point_gives_frequency_reason_and_advice():
    report = built(INCONCLUSIVE)
    assert columns(table(report, "could not decide")) == {
        "Frequency": ["98.1 MHz"],
        "Reason": ["An ambient over the limit hides 98.1 MHz."],
    }
    advice = table(report, "Table A-1. How to settle")
    assert columns(advice)["What to do"] == ["Measure it again in a shielded room."]


def test_what_a_method_offers_is_all_shown():
    peak = {"level": 30.0, "limit": 40.0, "worst_loss_db": 2.0}
    offered = {
        "notes": ("The noise floor is near the limit.",),
        "facts": (("Decision rule", "CISPR 16-4-2"),),
        "tables": (model.Table(title="Budget", columns=("Term", "dB"), rows=(("Site", "3.0"),)),),
        "peaks": (model.Peak(frequency_hz=60e6, kept=False, reason="10 dB under", **peak),),
    }
    report = built(result(final(125, 3, notes=("Drifts.",)), test=offered))
    lines = [line for each in blocks(report, Bullets) for line in each.lines]
    assert lines == ["No. 1: Drifts.", "The noise floor is near the limit."]
    assert stated(report)["Decision rule"] == "CISPR 16-4-2"
    assert [column.style for column in table(report, "Budget").columns] == ["word", "number"]
    peaks = columns(table(report, "Peaks of the prescan"))
    assert (peaks["Decision"], peaks["Reason"]) == (["Dropped"], ["10 dB under"])


def test_equipment_with_serials_identities_and_calibration_on_the_day_of_the_run():
    report = built(PASSING)  # on 2026-03-04
    instruments, chain = columns(table(report, "Instruments")), columns(table(report, "path bilog"))
    assert instruments["Serial number"] == ["R-5"]
    assert instruments["Identifies itself as"] == ["Mock receiver 1"]
    assert chain["Calibration due"] == ["2027-06-30", "", "2026-03-03 EXPIRED"]
    assert stated(report)["Site validation"] == "NSA report 12"


def test_only_the_paths_that_were_used_are_listed():
    bench = replace(BENCH, paths=(*BENCH.paths, replace(BENCH.paths[0], id="horn")))
    report = built(result(test={"paths": ("horn",)}), bench=bench)
    assert table(report, "Signal path").caption.endswith("horn, 30 MHz to 1 GHz")


def test_waivers_and_unconfirmed_limits_are_pointed_out_on_the_first_page():
    test = replace(
        TEST,
        waivers=(Waiver(rule="far-field", reason="Agreed with the customer."),),
        limits=(replace(LIMIT, status="unconfirmed"),),
    )
    report = built(PASSING, replace(PLAN, tests=(test,)))
    assert "1 waiver" in headlines(report)
    assert "unconfirmed" in headlines(report)
    assert columns(table(report, "waives"))["Reason"] == ["Agreed with the customer."]
    assert stated(report)["Values"].startswith("UNCONFIRMED")


def test_a_report_without_a_number_gets_one_from_day_and_digest():
    assert built(PASSING).number == "EMC-0042"
    assert built(PASSING, replace(PLAN, report=ReportDetails())).number == "20260304-3FA2C1D4"


def test_an_unreadable_photo_or_logo_is_named_rather_than_dropped():
    photo, logo = (InputFile(name, b"\x00\x01", ("plan", name)) for name in ("a.heic", "b.eps"))
    plan, bench = with_eut(photos=(Photo(file=photo),)), replace(BENCH, lab=Lab(logo=logo))
    text = " ".join(each.text for each in blocks(built(PASSING, plan, bench), Paragraph))
    assert "a.heic can't be shown" in text
    assert "b.eps can't be shown" in text
