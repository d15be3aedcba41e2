"""The daily check, its log, and the runs that depend on it."""

import csv
import re
from datetime import datetime, timedelta

import pytest

from planrunner.documents.load import load_bench, load_plan
from planrunner.methods.system_check.log import read_log
from planrunner.problems import InputError
from planrunner.runs.inputs import load_inputs
from planrunner.runs.readiness import prepare
from tests.commands import cli
from tests.upkeep.lab import CHECK, EMISSION, cable, codes, in_notch, notch


def rows_of(log):
    return list(csv.DictReader(log.read_text("utf-8-sig").splitlines()))


def refusal(lab, test=EMISSION):
    try:
        prepare(load_inputs(lab.plan(test), lab.bench), dry=False)
    except InputError as error:
        return str(error)
    return ""


def test_a_line_has_the_level_that_its_power_gives(lab):
    # 55 dBpW + 16.9 dB − 20 lg 3 m. A spacing that is 80 ppm off puts the last line 80 kHz away.
    found = lab.measure(CHECK | {"site": "far"}, {"comb": {"offset": "2 kHz"}})
    assert len(found.deviations) == 24
    assert [row.value for row in found.deviations] == pytest.approx([62.36] * 24, abs=0.1)
    assert {row.correction_db for row in found.deviations} == {15 + 2 - 30}


def test_the_first_runs_make_the_baseline_and_it_then_stays(lab):
    test = CHECK | {"baseline_runs": 2}
    for erp, restricted in ((54, True), (56, True), (57.5, False)):
        assert lab.run(test, {"comb": {"erp": f"{erp} dBpW"}}).exit_code == 0
        assert bool(lab.found["restrictions"]) == restricted
        assert bool(refusal(lab)) == restricted
    assert lab.found["deviations"][0]["deviation_db"] == pytest.approx(2.5, abs=0.05)
    assert "History of the path" in lab.report
    assert list(dict.fromkeys(row["use"] for row in rows_of(lab.log))) == ["baseline", "check"]
    later = lab.measure(test | {"baseline_runs": 9}, {"comb": {"erp": "58.2 dBpW"}})
    assert (later.verdict, later.restrictions) == ("fail", ())


def test_each_antenna_is_checked_within_three_minutes(lab):
    test = CHECK | {"range": {"from": "30 MHz", "to": "6 GHz"}, "comb": {"spacing": "50 MHz"}}
    done = cli("dry-run", lab.plan(test), "--out", lab.folder / "out", "--format", "json")
    assert done.exit_code == 0
    assert set(re.findall(r'"path": "(\w+)"', done.stdout)) == {"bilog", "horn"}
    assert float(re.search(r'"duration_s": ([\d.]+)', done.stdout)[1]) < 180  # chamber time


@pytest.mark.parametrize(
    ("scene", "truth", "shape"),
    [
        (cable(loss="2.8 dB"), lambda f, side: 2.8, None),
        (cable(loss="3.2 dB"), lambda f, side: 3.2, "uniform"),
        (cable(loss="-4 dB"), lambda f, side: -4, "uniform"),
        (cable(**notch(400, 9, 150)), lambda f, side: in_notch(f, 400, 9, 150), "notch"),
        (cable(file="worn.csv"), lambda f, side: 6 * (f / 1e9) ** 0.5, "slope"),
        (
            {"site_errors": [{"loss": "5 dB", "polarisation": "vertical"}]},
            lambda f, side: 5 * (side == "vertical"),
            "polarisation",
        ),
    ],
)
def test_a_planted_fault_is_recovered_with_its_shape(checked, scene, truth, shape):
    worn = "".join(f"{f},{2 + 6 * (f / 1000) ** 0.5:.2f}\n" for f in range(20, 1001, 20))
    (checked.folder / "worn.csv").write_text(f"Frequency (MHz),Loss (dB)\n{worn}")
    found = checked.measure(CHECK, scene)
    for row in found.deviations:
        assert -row.deviation_db == pytest.approx(
            truth(row.frequency_hz, row.polarisation), abs=0.3
        )
    assert (found.verdict, found.fault_shapes.get("bilog")) == ("fail" if shape else "pass", shape)


def test_a_line_lost_in_the_noise_fails_but_makes_no_baseline(checked):
    assert checked.measure(CHECK, cable(loss="90 dB")).verdict == "fail"
    checked.log.unlink()
    assert checked.run(CHECK, cable(loss="90 dB")).exit_code == 3
    assert checked.measure(CHECK).deviations[0].reference is None


def test_a_line_that_the_baseline_lacks_does_not_pass(checked):
    heading, _, *rest = checked.log.read_text("utf-8").splitlines(keepends=True)
    checked.log.write_text("".join([heading, *rest]), "utf-8")
    found = checked.measure(CHECK)
    assert (found.verdict, codes(found.doubts)) == ("inconclusive", {"no-reference"})


def test_another_set_up_is_not_compared(checked):
    found = checked.measure(CHECK | {"antenna_height": "2 m"})
    assert codes(found.restrictions) == {"no-baseline-yet"}


def test_a_dry_run_needs_no_check_and_logs_none(checked, good_log):
    assert checked.run(CHECK, cable(loss="9 dB"), command="dry-run").exit_code == 1
    assert checked.log.read_bytes() == good_log
    checked.log.unlink()
    assert prepare(load_inputs(checked.plan(EMISSION), checked.bench), dry=True).restrictions == ()


@pytest.mark.parametrize(
    ("hours", "words"), [(23, ""), (25, "more than 24 h"), (-2, "no system check")]
)
def test_a_check_is_good_for_its_age(checked, hours, words):
    then = datetime.now().astimezone() - timedelta(hours=hours)
    for time in {row["time"] for row in rows_of(checked.log)}:
        checked.edit(checked.log, time, then.isoformat())
    assert words in refusal(checked)
    assert bool(refusal(checked)) == bool(words)


def test_a_failure_from_a_clock_that_is_ahead_still_counts(checked):
    last = checked.log.read_text("utf-8").splitlines()[-1]
    failed = last.replace(",pass,", ",fail,").replace(last[:4], "2999", 1) + "0"  # another run
    checked.edit(checked.log, last, f"{last}\n{failed}")
    assert "failed its system check" in refusal(checked)


@pytest.mark.parametrize(("loss", "words"), [(2.4, ""), (1.4, "other corrections")])
def test_a_check_vouches_only_for_the_tables_that_it_had(checked, loss, words):
    checked.set_element(0, 1, kind="cable", value=f"{loss} dB")
    assert words in refusal(checked)
    assert bool(refusal(checked)) == bool(words)


def test_a_check_vouches_only_for_an_octave_beyond_its_lines(lab):
    test = CHECK | {"comb": {"spacing": "500 MHz"}}
    assert "no line from 30 MHz to 250 MHz" in lab.run(test).stderr
    assert lab.run(test).exit_code == 0
    assert "no system check" in refusal(lab)
    assert refusal(lab, EMISSION | {"range": {"from": "250 MHz", "to": "1 GHz"}}) == ""


@pytest.mark.parametrize(
    ("tolerance", "keys", "words"),
    [(3, {"max_age": None}, "failed its system check"), (9, {}, "-8.0 dB from its baseline")],
)
def test_a_known_fault_restricts_a_run_that_it_does_not_stop(checked, tolerance, keys, words):
    checked.change_bench(system_check=keys)
    checked.run(CHECK | {"tolerance": f"{tolerance} dB"}, cable(loss="8 dB"))
    ready = prepare(load_inputs(checked.plan(EMISSION), checked.bench), dry=False)
    assert [words in each.text for each in ready.restrictions] == [True]


def test_a_new_baseline_after_a_failure_says_what_it_would_hide(checked):
    checked.edit(checked.log, ",pass,check,", ",fail,check,")
    assert "will hide the fault" in checked.measure(CHECK | {"antenna_height": "2 m"}).notes[0]


def test_a_check_vouches_only_for_its_own_path_and_range(checked):
    checked.edit(checked.log, ",30,1000,", ",30,125,")
    assert "from 125 MHz to 130 MHz" in refusal(checked)
    checked.edit(checked.log, ",bilog,", ",horn,")
    assert "no system check" in refusal(checked)


def test_a_simulated_check_does_not_count_for_real_instruments(checked):
    receiver = {"driver": "rs-esr", "resource": "TCPIP::192.0.2.10::5025::SOCKET"}
    checked.change_bench(instruments={"receiver": receiver, "generator": None})
    assert "has had no system check" in refusal(checked)  # nothing is opened
    checked.edit(checked.log, ",simulated,", ",instruments,")
    assert "system check" not in refusal(checked)


def test_a_real_check_needs_a_log_that_can_be_written(lab):
    lab.change_bench(system_check={"log": "nowhere/checks.csv"})
    assert "can't write" in refusal(lab, CHECK)
    lab.change_bench(system_check=None)
    assert "needs a log" in refusal(lab, CHECK)


def test_a_log_saved_by_a_spreadsheet_reads_the_same_and_keeps_its_notes(checked):
    before = read_log(load_bench(checked.bench).system_check.log)
    rows = [[*row, "note"] for row in csv.reader(checked.log.read_text("utf-8-sig").splitlines())]
    for row in rows:
        row[3], row[6] = row[3].upper(), row[6].replace(".", ",")
    checked.log.write_text("".join(f"{';'.join(row)}\r\n" for row in rows), "utf-16", newline="")
    assert checked.run(CHECK).exit_code == 0
    *old, new = read_log(load_bench(checked.bench).system_check.log)
    assert not new.for_baseline
    assert [each.levels for each in old] == [each.levels for each in before]
    assert new.levels == pytest.approx(before[0].levels, abs=0.1)
    assert checked.log.read_text("utf-8").count(";note") == len(rows)


def test_a_retyped_cell_does_not_make_two_runs_of_one(checked):
    text = checked.log.read_text("utf-8")
    before = read_log(load_bench(checked.bench).system_check.log)
    checked.log.write_text(text.replace(",bilog,", ",Bilog\N{NO-BREAK SPACE},", 1), "utf-8")
    checks = read_log(load_bench(checked.bench).system_check.log)
    assert [each.levels for each in checks] == [each.levels for each in before]
    checked.log.write_text(text.replace(",bilog,", ",bilog.,", 1), "utf-8")
    assert "checks.csv:3:" in refusal(checked)


@pytest.mark.parametrize(
    ("old", "new", "line"), [(",pass,", ",ok,", 2), ("level_dbuv_m", "level", 1), (",30,", ",", 2)]
)
def test_a_damaged_log_is_refused_with_its_place(checked, old, new, line):
    checked.edit(checked.log, old, new)
    assert f"checks.csv:{line}:" in refusal(checked)
    assert cli("validate", checked.bench).exit_code == 2


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"limit": "cispr32-class-b"}, "'limit' doesn't apply"),
        ({"prescan": {"dwell": "1 s"}}, "'prescan' doesn't apply"),
        ({"receiver": {"linearity_check": "never"}}, "'linearity_check' doesn't apply"),
    ],
)
def test_the_keys_of_an_emission_test_are_refused(lab, keys, words):
    with pytest.raises(InputError, match=words):
        load_plan(lab.plan(CHECK | keys))


def test_a_plan_has_an_eut_or_proves_the_bench(lab):
    with pytest.raises(InputError, match="can't share a plan"):
        load_plan(lab.plan(EMISSION, tests=[EMISSION | {"id": "a"}, CHECK | {"id": "b"}]))
    with pytest.raises(InputError, match="'eut' is missing"):
        load_plan(lab.plan(CHECK, tests=[EMISSION | {"id": "a"}]))
    assert "no effect" in load_plan(lab.plan(CHECK, eut={"name": "R100"})).warnings[0].message
