"""What narrows a verdict stands beside it everywhere, and each limit gets a verdict."""

import json
import os
import subprocess
import sys

import pytest

from planrunner.rules.restrictions import restrictions_of
from tests.commands import cli
from tests.rules.plans import bench_with, plan_with
from tests.runs.lab import PLAN, QUIET, SECOND_TEST, result_in
from tests.runs.test_other_rules import forge

UNWAIVED = PLAN.replace(PLAN.splitlines(keepends=True)[2], "")
POINTS = [{"name": str(at), "bearing": f"{at} deg", "distances": ["10 m"]} for at in (0, 120, 240)]
IN_SITU = {"method": "in-situ", "site": None, "distance": "30 m", "points": POINTS}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ("{}", []),
        ("{eut: {modes: [a, b]}}", []),
        ("{eut: {modes: [a, b]}, test: {matrix: {modes: [a]}}}", ["modes-left-out"]),
        ("{eut: {voltages: [1 V, 2 V]}, test: {matrix: {voltages: [1 V]}}}", ["voltages-left-out"]),
        (
            "{eut: {layouts: [{name: a}, {name: b}]}, test: {matrix: {layouts: [b]}}}",
            ["layouts-left-out"],
        ),
        ("{test: {limit: {from: 30 MHz, to: 1 GHz, level: 40 dBuV/m}}}", ["own-limit"]),
        (
            "{test: {limit: cispr14-1, distance_conversion: {slope: 60 dB/decade, basis: x}}}",
            ["converted-distance", "conversion-slope"],
        ),
        ("{test: {receiver: {linearity_check: never}}}", ["linearity-check"]),
        ("{waivers: [{rule: whole-spectrum, reason: x}]}", []),
        ("{waivers: [{rule: whole-spectrum, reason: x}], test: {range: {to: 99 MHz}}}", ["waiver"]),
        ("{test: {ambient: {narrowband: true}}}", ["narrowband-assumed"]),
        (
            "{eut: {placement: floor}, test: {site: far, antenna_height: 4 m}}",
            ["far-antenna-height"],
        ),
        (
            {"test": IN_SITU | {"limit": "cispr11-group1-class-a"}},
            ["unmeasured-directions", "extrapolated"],
        ),
    ],
)
def test_what_restricts(tmp_path, changes, expected):
    plan = plan_with(tmp_path, changes)
    assert [each.code for each in restrictions_of(plan, plan.tests[0], None)] == expected


def test_a_correction_that_was_accepted_as_implausible_restricts(tmp_path):
    plan, bench = plan_with(tmp_path), bench_with(tmp_path, {"accept_implausible": "It is so"})
    assert restrictions_of(plan, plan.tests[0], bench)[0].code == "implausible-correction"


def test_a_restriction_is_in_every_output_and_is_verified(lab):
    excluded = "{exclude: [{range: {from: 120 MHz, to: 130 MHz}, reason: Its own <carrier>}]}"
    lab.write("plan.yaml", f"{UNWAIVED}    reduction: {excluded}\n")
    done = lab.dry_run("--junit", lab.root / "junit.xml")
    words = "120 MHz to 130 MHz is excluded: Its own <carrier>."
    assert done.exit_code == 0
    assert "PASS (SIMULATED), with 1 restriction" in done.stdout
    assert words in done.stdout
    (test,) = result_in(lab.out)["tests"]
    assert test["restrictions"] == [{"code": "excluded-range", "text": words}]
    escaped = words.replace("<", "&lt;").replace(">", "&gt;")
    assert escaped in (lab.root / "junit.xml").read_text(encoding="utf-8")
    report = (lab.out / "report.html").read_text(encoding="utf-8")
    assert report.index(escaped) < report.index("Approved by")
    forge(lab.out, lambda _, test: test.update(restrictions=[]))
    assert "its restrictions are []" in cli("verify", lab.out).stdout


def test_an_eut_that_fails_one_limit_and_meets_another_is_told_both(lab):
    # About 42 dBµV/m at 125 MHz: over CISPR's 40, and under the FCC's 43.5.
    lab.write("plan.yaml", PLAN.replace("cispr32-class-b", "[cispr32-class-b, fcc-15.109-class-b]"))
    lab.write("scene.yaml", QUIET.replace("25 dBpW", "30.5 dBpW"))
    done = lab.dry_run()
    assert done.exit_code == 1
    assert "CISPR 32 class B: FAIL\n  FCC 15.109 class B: PASS" in done.stdout
    verdicts = {"cispr32-class-b": "fail", "fcc-15.109-class-b": "pass"}
    assert result_in(lab.out)["tests"][0]["limit_verdicts"] == verdicts
    forge(lab.out, lambda _, test: test["limit_verdicts"].update({"cispr32-class-b": "pass"}))
    assert "cispr32-class-b: verdict is pass" in cli("verify", lab.out).stdout


def test_evaluate_names_what_it_drops_and_cannot_take_it_up_again(lab):
    both = lab.write("plan.yaml", UNWAIVED + SECOND_TEST)
    lab.write("scene.yaml", QUIET.replace("180 MHz, erp: 24", "280 MHz, erp: 50"))
    assert lab.dry_run().exit_code == 1
    done = cli("evaluate", lab.out, "--plan", lab.write("low.yaml", UNWAIVED), "--out", "low")
    assert (done.exit_code, "test 'high' is left out: FAIL" in done.stdout) == (0, True)
    assert cli("verify", "low").exit_code == 0
    done = cli("evaluate", "low", "--plan", both, "--out", "both", "--format", "json")
    assert json.loads(done.stdout)["tests"][1]["doubts"][0]["code"] == "measured-otherwise"


def test_evaluate_takes_from_the_run_whether_the_eut_was_switched_off(lab):
    outdoors = PLAN.replace("sac", "oats")
    lab.write("plan.yaml", outdoors.replace("name: R100", "name: R100\n  can_switch_off: false"))
    lab.write("scene.yaml", "planrunner: 1\nambient: [{frequency: 150 MHz, level: 55 dBuV/m}]")
    assert lab.dry_run().exit_code == 3
    plan = lab.write("new.yaml", outdoors)
    assert cli("evaluate", lab.out, "--plan", plan, "--out", "again").exit_code == 3


def test_an_ambient_can_be_marked_after_the_run(lab):
    plan = lab.write("plan.yaml", PLAN.replace("sac", "oats")).read_text(encoding="utf-8")
    station = "{frequency: 150 MHz, level: 70 dBuV/m, bandwidth: 200 kHz}"
    lab.write("scene.yaml", f"planrunner: 1\nambient: [{station}]")
    assert lab.dry_run().exit_code == 3
    mark = "    ambient: {marked: [{name: Pager, frequency: 150 MHz, reason: Heard at night}]}\n"
    done = cli("evaluate", lab.out, "--plan", lab.write("new.yaml", plan + mark), "--out", "again")
    assert (done.exit_code, "Heard at night" in done.stdout) == (0, True)


@pytest.mark.skipif(sys.platform != "linux", reason="only there do file names follow the locale")
def test_a_folder_verifies_in_an_ascii_locale(lab):
    lab.plan = lab.write("план.yaml", PLAN)
    lab.dry_run()
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "planrunner", "verify", lab.out]
    assert subprocess.run(command, env=ascii_only, capture_output=True).returncode == 0


def test_a_limit_without_a_name_is_called_by_plain_words(lab):
    own = "{from: 100 MHz, to: 200 MHz, level: 50 dBuV/m}"
    lab.write("plan.yaml", PLAN.replace("cispr32-class-b", own))
    shown = lab.dry_run().stdout + (lab.out / "report.html").read_text(encoding="utf-8")
    assert "The limit in the test plan is the lab's own" in shown
    assert not [each for each in ("inline (", "'inline'", "&#39;inline") if each in shown]
