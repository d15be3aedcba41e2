"""Two runs, emission by emission."""

import pytest
from msgspec.structs import replace

from planrunner.report.comparison import compare
from planrunner.report.content.compared import changes_table
from planrunner.report.formats.terminal import table_text
from planrunner_hal.terms import Detector, Polarisation
from tests.report.reading import columns
from tests.report.samples import FAILING, PASSING, final, result


def test_an_emission_is_followed_through_a_small_shift_and_a_change_of_polarisation():
    after = final(125.03, 5.0, polarisation=Polarisation.VERTICAL)
    (change,) = compare(result(final(125, -1.3)), result(after)).emissions
    assert change.change_db == pytest.approx(-6.3)
    assert (change.a.margin_db, change.b.margin_db) == (-1.3, 5.0)


def test_detectors_and_modes_are_compared_like_with_like():
    def run(gain):
        return result(
            final(125, 3 - gain),
            final(125, 9 - 2 * gain, detector=Detector.AVERAGE),
            final(125, 5 - 3 * gain, mode="traffic"),
        )

    changes = compare(run(0), run(1)).emissions
    assert {(each.emission, each.condition, each.detector): each.change_db for each in changes} == {
        (1, "idle", "quasi-peak"): 1,
        (1, "idle", "average"): 2,
        (1, "traffic", "quasi-peak"): 3,
    }


def test_a_run_against_itself_shows_no_change():
    comparison = compare(FAILING, FAILING)
    assert [each.change_db for each in comparison.emissions] == [0, 0, 0, 0]
    assert comparison.cautions == ()


def test_an_emission_with_one_final_shows_the_other_prescan_but_no_change():
    changes = compare(result(final(125, -1.3)), result(final(500, 4))).emissions
    lost, new = changes
    assert (lost.b, lost.change_db, new.a, new.change_db) == (None, None, None, None)
    assert 20 <= lost.prescan_level <= 21  # the samples' noise floor
    assert columns(changes_table(changes))["Level B"] == [f"({lost.prescan_level:.2f})", "43.00"]


def test_no_prescan_level_is_made_up_outside_the_scan():
    (change,) = compare(result(final(1500, 3)), result()).emissions
    assert change.prescan_level is None
    assert columns(changes_table([change]))["Level B"] == ["no final"]


def test_tests_are_paired_by_id():
    first, second = PASSING.tests[0], replace(FAILING.tests[0], id="second")
    changes = compare(result(tests=(first, second)), result(tests=(second,))).emissions
    assert {(each.test, each.change_db) for each in changes} == {
        ("below-1ghz", None),
        ("second", 0),
    }


def test_unlike_runs_get_cautions():
    other = result(simulated=False, fingerprint="other", bench="Chamber B", status="fault")
    assert compare(result(bench="Chamber A"), other).cautions == (
        "Only run A is simulated.",
        "The plans differ. planrunner diff shows how.",
        "The benches differ: Chamber A and Chamber B.",
        "Run B is not complete.",
    )


def test_names_cannot_control_the_terminal():
    run = result(final(125, 3, mode="\x1b[2J\nPASS"), final(125, 3))
    text = table_text(changes_table(compare(run, run).emissions))
    assert "\x1b" not in text
    assert "[2J PASS" in text
