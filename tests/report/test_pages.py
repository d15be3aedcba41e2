"""The customer's pages, and the annex behind them."""

from dataclasses import replace

import msgspec
import pytest

from planrunner.documents.plan import Size, Supply, Waiver
from planrunner.report.model import Bullets, Figure, Table
from planrunner.results import model
from planrunner.results.model import Restriction, Verdict
from planrunner_hal.terms import Detector, Polarisation
from tests.report.reading import (
    blocks,
    built,
    columns,
    csv_rows,
    headlines,
    restrictions,
    stated,
    table,
    text_of,
    write,
)
from tests.report.samples import (
    DOUBT,
    LIMIT,
    PASSING,
    PLAN,
    TEST,
    final,
    result,
    spectrum,
    with_eut,
)

FCC = replace(LIMIT, name="fcc-b", title="FCC class B", reference="Another lab's report 77")
TWO_LIMITS = replace(PLAN, tests=(replace(TEST, limits=(LIMIT, FCC)),))
# 41.3 dBµV/m: over 40, and under 43.5.
SPLIT = result(
    final(125, -1.3),
    final(125, -1.3, limit=43.5, margin_db=2.2, verdict=Verdict.PASS, limit_name="fcc-b"),
)


def test_two_limits_stand_side_by_side_in_one_row():
    report = built(SPLIT, TWO_LIMITS)
    found = table(report, "Final measurements")
    (row,) = found.rows
    assert [cell.text for cell in row[-6:]] == ["41.30", "40.00", "−1.30", "43.50", "+2.20", "FAIL"]
    assert [name for name, _ in found.groups] == ["", "Class B at 3 m", "FCC class B", ""]
    assert columns(table(report, "From reading to margin"))["Margin"] == ["−1.30"]


def test_finals_are_not_said_to_be_converted_as_their_plot_was():
    finals = (final(125, 3, place="gate", polarisation=Polarisation.VERTICAL),)
    plot = msgspec.structs.replace(
        spectrum(finals, Polarisation.VERTICAL), title="Gate, 8 m, by equation 7", place="gate"
    )
    found = table(built(result(*finals, test={"spectra": (plot,)})), "Final measurements")
    assert found.caption.endswith("Final measurements: gate, vertical polarisation")


def test_the_summary_has_each_standard_though_an_old_result_stored_no_verdict_for_it():
    summary = next(each for each in built(SPLIT, TWO_LIMITS).front if isinstance(each, Table))
    shown = columns(summary)
    assert shown["Standard"] == ["Class B at 3 m", "FCC class B"]
    assert (shown["Worst margin"], shown["Result"]) == (["−1.30", "+2.20"], ["FAIL", "PASS"])


def test_a_level_that_is_converted_for_one_limit_is_not_put_beside_the_other():
    far = final(125, 3, level=26.5, limit=30.0, margin_db=3.5, limit_name="fcc-b")
    found = table(built(result(final(125, 3), far), TWO_LIMITS), "Final measurements")
    assert [[cell.text for cell in row[-6:-1]] for row in found.rows] == [
        ["37.00", "40.00", "+3.00", "", ""],
        ["26.50", "", "", "30.00", "+3.50"],
    ]


def test_more_limits_than_fit_a_page_go_on_in_another_table():
    finals = [final(125, 3, limit_name=f"limit {n}") for n in range(4)]
    finals.append(final(125, 3, limit_name="limit 4", margin_db=-1.0, verdict=Verdict.FAIL))
    tables = [t for t in blocks(built(result(*finals)), Table) if "Final meas" in t.caption]
    assert [columns(each)["Result"] for each in tables] == [["PASS"], ["FAIL"]]


def test_each_mode_and_polarisation_has_a_plot_and_a_table():
    finals = [
        final(100 + 10 * n, 3, mode=mode, polarisation=side, voltage_v=120.0)
        for n, (mode, side) in enumerate((m, s) for m in PLAN.eut.modes for s in Polarisation)
    ]
    spectra = []
    for side in Polarisation:
        plain = spectrum(finals, side)
        traces = (
            msgspec.structs.replace(plain.series[0], label=mode, condition=f"{mode}, 120 V")
            for mode in PLAN.eut.modes
        )
        spectra.append(msgspec.structs.replace(plain, series=tuple(traces)))
    plan = with_eut(voltages=(120.0,), supplies=(Supply(voltage=120.0, frequency=60.0),))
    report = built(result(*finals, test={"spectra": tuple(spectra)}), plan)
    (section,) = (each for each in report.sections if each.title == "Results: traffic, 120 V 60 Hz")
    assert [type(each) for each in section.blocks] == [Figure, Table, Figure, Table]
    assert [columns(each)["Frequency"] for each in section.blocks[1::2]] == [
        ["120.000"],
        ["130.000"],
    ]
    plot = section.blocks[0].pictures[0].data.decode()
    assert (">traffic<" in plot, ">idle<" in plot) == (True, False)


def test_a_final_that_fits_no_plot_or_mode_is_still_listed():
    stray = final(125, -3, mode="unplanned", place="roof")
    report = built(result(stray, test={"spectra": ()}))
    assert columns(table(report, "Final measurements"))["Result"] == ["FAIL"]


def test_a_clean_result_is_headed_as_one_and_an_empty_one_is_not():
    assert headlines(built(result())).startswith("No emission came near enough")
    assert "No emission" not in headlines(built(result(doubts=(DOUBT,))))


def test_the_customers_pages_have_no_ids_no_sources_and_no_data_reduction(tmp_path):
    peak = model.Peak(
        frequency_hz=6e7, level=30, limit=40, worst_loss_db=12, kept=True, reason="could be over"
    )
    waived = Restriction("waiver", "'fcc-b' goes on. The rule 'whole-spectrum' is waived: Agreed.")
    offered = {
        "peaks": (peak,),
        "restrictions": (waived,),
        "tables": (model.Table(title="Sweeps", columns=("n",), rows=(("1",),), annex=True),),
    }
    run = result(*SPLIT.tests[0].finals, test=offered, warnings=("the EUT is big [far-field]",))
    plan = replace(TWO_LIMITS, waivers=(Waiver(rule="whole-spectrum", reason="Agreed."),))
    whole = text_of(write(tmp_path, "html", run, plan))
    pages = text_of(write(tmp_path, "html", run, plan, annex=False))
    for words in ("could be over", "Sweeps", "against turntable azimuth"):
        assert (words in whole, words in pages) == (True, False)
    for words in ("fcc-b", "class-b", "below-1ghz", "whole-spectrum", "far-field", "report 77"):
        assert words not in whole
    assert "'FCC class B' goes on. The rule is waived: Agreed." in pages
    assert "The EUT is big." in pages


def test_what_is_said_for_every_condition_or_band_is_printed_once():
    modes = [f"mode {n}" for n in range(16)]
    repeated = {
        "notes": tuple(f"Nothing found ({mode}). The floor is low." for mode in modes),
        "facts": (("Rule, band A", "The same."), ("Rule, band B", "The same.")),
    }
    doubts = tuple(msgspec.structs.replace(DOUBT, condition=mode) for mode in modes)
    report = built(result(doubts=doubts, test=repeated))
    assert [line for each in blocks(report, Bullets) for line in each.lines] == [
        f"Nothing found ({'; '.join(modes)}). The floor is low."
    ]
    assert stated(report)["Rule"] == "The same."
    assert columns(table(report, "could not decide"))["Condition"] == ["; ".join(modes)]


@pytest.mark.parametrize(("setup", "metres"), [("standard", "3.75 m"), ("common", "3.60 m")])
def test_the_distance_is_from_the_boundary_and_gives_the_one_from_the_axis(setup, metres):
    # Half the diagonal of 1.2 m by 0.9 m is 0.75 m. The common set-up takes half the width.
    plan = with_eut(size=Size(width=1.2, depth=0.9, height=0.5))
    text = stated(built(PASSING, replace(plan, tests=(replace(TEST, setup=setup),))))["Distance"]
    assert "3 m, from the EUT's boundary" in text
    assert f"{metres} from the turntable's axis" in text


def test_a_reading_by_hand_says_so_in_the_headline_and_its_row():
    by_hand = final(125, 3, manual=True, detector=Detector.PEAK, verdict=Verdict.INCONCLUSIVE)
    report = built(result(by_hand))
    assert "read by hand" in headlines(report)
    assert columns(table(report, "Final measurements"))["Det."] == ["PK, by hand"]


def test_a_failure_that_was_remeasured_lower_is_still_listed(tmp_path):
    earlier = {"earlier_failures": (final(125, -2),), "verdict": Verdict.FAIL}
    run = result(final(125, 1), test=earlier, verdict=Verdict.FAIL)
    assert columns(table(built(run), "Earlier failures"))["Margin"] == ["−2.00"]
    assert [row["margin_db"] for row in csv_rows(write(tmp_path, "csv", run))] == ["1", "-2"]


def test_a_restriction_of_one_test_names_its_section():
    own = (Restriction("excluded-range", "A band is left out."),)
    first = PASSING.tests[0]
    second = msgspec.structs.replace(first, id="second", restrictions=own)
    plan = replace(PLAN, tests=(TEST, replace(TEST, id="second")))
    report = built(result(tests=(first, second)), plan)
    assert restrictions(report) == ("Section 3: A band is left out.",)
    (chapter,) = (each for each in report.sections if each.number == "3")
    assert chapter.blocks[1].lines == ("A band is left out.",)
