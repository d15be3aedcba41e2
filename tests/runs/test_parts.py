"""A part of a plan, one reading, and the list of runs, from a terminal."""

import json
import math
import re

import pytest

from tests.commands import cli
from tests.runs.lab import LOUD, PLAN, SECOND_TEST, edit, fail_at, result_in, starting


def codes(test):
    return [each["code"] for each in test["doubts"]]


def measure(lab, *more):
    return cli("measure", "--bench", lab.bench, "--scene", lab.scene, "--frequency", *more)


def test_the_tests_that_are_left_out_keep_the_run_from_passing(lab):
    lab.write("plan.yaml", PLAN + SECOND_TEST)
    assert "Did you mean 'high'" in lab.dry_run("--test", "hihg").stderr
    done = lab.dry_run("--test", "low")
    low, high = result_in(lab.out)["tests"]
    assert (done.exit_code, low["verdict"], codes(high)) == (3, "pass", ["not-measured"])
    assert "Final: 125 MHz, QP" in done.stdout
    assert cli("verify", lab.out).exit_code == 0


def test_a_reading_under_two_limits_is_printed_once_and_names_them(lab):
    edit(lab.plan, "cispr32-class-b", "[fcc-15.109-class-b, cispr32-class-b]")
    done = lab.run("--review")
    (line,) = (each for each in done.stdout.splitlines() if "Final: 125 MHz" in each)
    assert "limit 40.00 (CISPR 32 class B)" in line  # the FCC's 150 µV/m is higher
    assert "operator: {driver: manual}" in done.stderr  # since a mock reviews nothing
    text = measure(lab, "125MHz", "--plan", lab.plan, "--detector", "peak").stdout
    assert "limit 43.52 (FCC 15.109 class B" in text
    assert text.count("Path 'bilog'") == len(set(re.findall(r"MHz, (\w+)", text)))


def test_a_prescan_alone_has_spectra_and_suspects_but_no_verdict(lab):
    done = lab.dry_run("--prescan-only")
    (test,) = result_in(lab.out)["tests"]
    assert (done.exit_code, test["finals"], len(test["spectra"])) == (3, [], 2)
    assert "prescan-only" in codes(test)
    assert {125, 180} <= {round(each["frequency_hz"] / 1e6) for each in test["peaks"]}
    assert cli("verify", lab.out).exit_code == 0


@pytest.mark.parametrize("stage", ["reduction", "final"])
def test_a_run_stopped_after_its_prescan_keeps_its_spectrum(lab, monkeypatch, stage):
    fail_at(monkeypatch, KeyboardInterrupt(), starting(stage))
    assert lab.dry_run().exit_code == 130
    (test,) = result_in(lab.out)["tests"]
    spectrum = next(each for each in test["spectra"] if each["polarisation"] == "horizontal")
    assert max(spectrum["series"][0]["y"]) == pytest.approx(36.5, abs=1)


def test_one_reading_is_corrected_and_has_a_finals_keys(lab):
    lab.write("scene.yaml", LOUD)
    place = ("--azimuth", "20", "--height", "2", "--polarisation", "h", "--format", "json")
    done = measure(lab, "125MHz", *place, "--plan", lab.plan)
    found = json.loads(done.stdout)
    # Two rays, from 0.9 m to 2 m at 3 m. A dipole that radiates 1 pW gives 7 µV/m at 1 m.
    direct, reflected = math.hypot(3, 1.1), math.hypot(3, 2.9)
    phase = 2 * math.pi * (reflected - direct) / 2.398
    field = 7 * abs(1 / direct - complex(math.cos(phase), math.sin(phase)) / reflected)
    assert found["level"] == pytest.approx(33 + 20 * math.log10(field), abs=0.5)
    assert found["level"] == pytest.approx(found["reading_dbuv"] + 9)
    wanted = {"azimuth_deg": 20, "height_m": 2, "limit": 40, "verdict": "fail", "simulated": True}
    assert (done.exit_code, {key: found[key] for key in wanted}) == (0, wanted)
    assert json.loads(measure(lab, "125MHz", *place).stdout)["limit"] is None


def test_a_reading_under_the_limit_is_no_pass(lab):
    done = measure(lab, "150 MHz", "--plan", lab.plan, "--format", "json")
    assert json.loads(done.stdout)["verdict"] == "inconclusive"


def test_a_reading_at_a_height_that_the_test_does_not_use_is_no_failure(lab):
    lab.write("scene.yaml", LOUD.replace("33 dBpW", "50 dBpW"))
    edit(lab.bench, "mast: {driver: mock", "mast: {driver: mock, travel: {from: 1 m, to: 6 m}")
    done = measure(lab, "125MHz", "--height", "5", "--plan", lab.plan, "--format", "json")
    found = json.loads(done.stdout)
    assert (found["margin_db"] < 0, found["verdict"]) == (True, "inconclusive")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["2GHz"], "no path for 2 GHz"),
        (["125"], "MHz"),
        (["125MHz", "--height", "7"], "1 m to 4 m"),
        (["125MHz", "--path", "bilgo"], "bilog"),
    ],
)
def test_a_reading_that_cant_be_taken_is_refused(lab, arguments, words):
    refused = measure(lab, *arguments)
    assert (refused.exit_code, words in refused.stderr) == (2, True)


def test_runs_are_listed_and_an_altered_one_has_no_verdict(lab, stored):
    edit(lab.plan, "R100", "S8")
    lab.dry_run("--prescan-only")

    def listed(*more):
        found = json.loads(cli("runs", lab.root, "--format", "json", *more).stdout)
        return {each["eut"]: (each["status"], each["verdict"]) for each in found}

    assert listed() == {"R100": ("complete", "fail"), "S8": ("complete", "inconclusive")}
    assert list(listed("--eut", "s8")) == list(listed("--verdict", "inconclusive")) == ["S8"]
    assert listed("--date", "1999") == {}
    assert cli("runs", "--date", "09.03.2026").exit_code == 2
    assert "prescan only" in cli("runs").stdout
    edit(stored / "result.json", '"verdict": "fail"', '"verdict": "pass"')
    assert listed()["R100"] == ("damaged", None)
