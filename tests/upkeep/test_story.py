"""The three methods through the commands: on mocks, and on the simulator with the real drivers."""

import csv
import shutil

import pytest

from planrunner.documents.scene import load_scene
from planrunner_hal.errors import InstrumentError
from planrunner_hal.mock.controls import MockOperator
from tests.commands import cli
from tests.simulator.served import served
from tests.upkeep.lab import CALIBRATION, CHECK, EMISSION, NSA, cable, in_notch, notch

# 38 dBpW + 16.9 dB − 20 lg 3 m = 45.4 dBµV/m, where the limit is 42 at most.
EUT = {"emitters": [{"frequency": "125 MHz", "erp": "38 dBpW", "height": "0.8 m"}]}
FREE_SPACE = EMISSION | {
    "site": "far",
    "limit": {**EMISSION["range"], "level": "42 dBuV/m", "detector": "quasi-peak"},
}


def test_a_damaged_cable_is_caught_calibrated_and_the_level_is_right_again(checked):
    lab, damaged = checked, EUT | cable(value="2 dB", loss="10 dB")
    lab.change_bench(
        instruments={"mast": {"driver": "mock", "travel": {"from": "0.5 m", "to": "4 m"}}}
    )

    assert lab.run(CHECK, damaged).exit_code == 1
    assert lab.found["fault_shapes"] == {"bilog": "uniform"}

    refused = lab.run(FREE_SPACE, damaged)
    assert (refused.exit_code, lab.out.exists()) == (2, False)
    assert "failed its system check" in refused.stderr
    assert lab.run(FREE_SPACE, damaged, "--allow-expired", "Not for this").exit_code == 2
    assert lab.run(FREE_SPACE, damaged, "--allow-unchecked", " ").exit_code == 2

    # This is the wrong pass that the check is there to prevent.
    assert lab.run(FREE_SPACE, damaged, "--allow-unchecked", "A quick look").exit_code == 0
    assert lab.found["finals"][0]["level"] == pytest.approx(35.4, abs=0.3)
    restrictions = {each["code"]: each["text"] for each in lab.found["restrictions"]}
    assert "A quick look" in restrictions["unchecked-bench"]
    assert "A quick look" in lab.report

    assert lab.run(CALIBRATION, damaged).exit_code == 0
    lab.set_element(0, 1, kind="cable", file=f"{lab.out.name}/table-t.csv")
    assert lab.run(FREE_SPACE, damaged).exit_code == 2  # only a check lifts the refusal
    check = lab.run(CHECK, damaged)
    assert check.exit_code == 0

    assert lab.run(FREE_SPACE, damaged).exit_code == 1
    assert lab.found["finals"][0]["level"] == pytest.approx(45.4, abs=0.3)
    assert check.stdout.partition("Digest")[2].split()[0] in lab.report
    assert [cli("verify", lab.folder / f"run-{n}").exit_code for n in (1, 5, 9)] == [0, 0, 0]


def test_planted_faults_are_recovered_through_the_simulator(lab):
    def serving(scene):
        return served(lab.folder, load_scene(lab.scene(scene)))

    def run(test):
        lab.change_bench(system_check={"log": "checks.csv"})
        return lab.run(test).exit_code, lab.found["deviations"]

    check = CHECK | {"comb": {"spacing": "100 MHz", "lines": 4}, "polarisations": ["vertical"]}
    narrow = {"range": {"from": "200 MHz", "to": "300 MHz"}}
    lab.bench.unlink()
    with serving({}):
        assert run(check)[0] == 0
    lab.bench.unlink()
    with serving(cable(**notch(300, 8, 200)) | {"site_errors": [{"loss": "4.5 dB"}]}):
        code, rows = run(check)
        assert code == 1
        for row in rows:
            truth = 4.5 + in_notch(row["frequency_hz"], 300, 8, 200)
            assert -row["deviation_db"] == pytest.approx(truth, abs=0.3)
        code, rows = run(CALIBRATION | narrow)
        assert code == 0
        for row in rows:
            truth = in_notch(row["frequency_hz"], 300, 8, 200)
            assert row["deviation_db"] == pytest.approx(truth, abs=0.3)
        code, rows = run(NSA | narrow | {"frequencies": ["200 MHz"], "polarisations": ["vertical"]})
        assert code == 1
        assert [row["deviation_db"] for row in rows] == pytest.approx([4.5, 4.5], abs=0.3)


def test_an_analyser_without_an_average_detector_can_prove_its_bench(lab):
    receiver = {"driver": "rs-fsv", "resource": "TCPIP::192.0.2.1::INSTR"}
    generator = {"driver": "scpi-generator", "resource": "TCPIP::192.0.2.2::INSTR"}
    lab.change_bench(instruments={"receiver": receiver, "generator": generator})
    narrow = {"range": {"from": "200 MHz", "to": "300 MHz"}}
    nsa = NSA | narrow | {"frequencies": ["200 MHz"], "polarisations": ["vertical"]}
    for test in (CHECK | narrow, nsa, CALIBRATION | narrow):
        result = lab.run(test, cable(loss="5 dB"), command="dry-run")
        assert result.exit_code == 0, result.output
    assert [row["value"] for row in lab.found["deviations"]] == pytest.approx([7] * 11, abs=0.3)


def cut_short(monkeypatch, lab, test, scene, prompt):
    """The operator's stand-in fails at one of the changes of set-up."""
    arrange, calls = MockOperator.arrange, iter(range(1, 100))

    def failing(self, *arguments):
        if next(calls) == prompt:
            raise InstrumentError("the run was cut short")
        arrange(self, *arguments)

    monkeypatch.setattr(MockOperator, "arrange", failing)
    assert lab.run(test, scene).exit_code == 4
    assert lab.found["verdict"] == "inconclusive"


@pytest.mark.parametrize(
    ("test", "prompt"), [(CHECK, 2), (CALIBRATION, 3), (NSA, 4)], ids=["check", "path", "site"]
)
def test_each_method_resumes_verifies_and_reports(checked, good_log, monkeypatch, test, prompt):
    lab = checked
    cut_short(monkeypatch, lab, test, {}, prompt)
    assert (list(lab.out.glob("*.csv")), lab.log.read_bytes()) == ([], good_log)
    assert [cli(command, lab.out).exit_code for command in ("resume", "verify")] == [0, 0]
    assert (lab.out / "table-t.csv").exists() == (test is CALIBRATION)
    assert (lab.log.read_bytes() != good_log) == (test is CHECK)
    assert cli("report", lab.out, "--format", "csv").exit_code == 0
    rows = csv.DictReader((lab.out / "report.csv").read_text("utf-8-sig").splitlines())
    assert [float(row["value"]) for row in rows] == pytest.approx(
        [row["value"] for row in lab.found["deviations"]]
    )
    assert "A plan" in cli("runs", lab.folder).stdout
    plan = lab.folder / "plan.yaml"
    assert "no suspect list" in cli("run", plan, "--bench", lab.bench, "--review").stderr
    assert "the bench itself" in cli("explain", plan).stdout
    assert "Clearing the bench" in cli("graph", plan).stdout
    for refused in (("compare", lab.out, lab.out), ("evaluate", lab.out, "--bench", lab.bench)):
        assert "is for tests of an EUT" in cli(*refused).stderr


def test_a_resumed_test_goes_by_the_log_as_it_is_now(checked, monkeypatch):
    cut_short(monkeypatch, checked, EMISSION, {}, 1)
    checked.edit(checked.log, ",pass,check,", ",fail,check,")
    assert "failed its system check" in cli("resume", checked.out).stderr
    assert cli("resume", checked.out, "--allow-unchecked", "The comb is flat").exit_code == 0
    assert "The comb is flat" in checked.report
    assert "unchecked-bench" in {each["code"] for each in checked.found["restrictions"]}
    assert cli("verify", checked.out).exit_code == 0


def test_a_remeasurement_goes_by_the_log_as_it_is_now(checked):
    def remeasure(folder, *flags):
        lab.out = lab.folder / f"{folder}-again"
        return cli(
            "remeasure", lab.folder / folder, "--frequency", "125MHz", "--out", lab.out, *flags
        )

    lab, damaged = checked, cable(value="2 dB", loss="10 dB")
    assert lab.run(EMISSION, {}).exit_code == 0
    digest = lab.run(CHECK).stdout.partition("Digest")[2].split()[0]
    assert remeasure("run-1").exit_code == 0
    assert digest in lab.report
    assert lab.run(CHECK, damaged).exit_code == 1
    assert "failed its system check" in remeasure("run-1-again").stderr
    # The bench is sound again, but the stored run has the table of the undamaged cable.
    lab.set_element(0, 1, kind="cable", value="12 dB")
    assert lab.run(CHECK, damaged).exit_code == 0
    assert "other corrections" in remeasure("run-1-again").stderr
    assert remeasure("run-1-again", "--allow-unchecked", "Only a look").exit_code == 0
    assert "-10.0 dB" in lab.found["restrictions"][-1]["text"]
    assert cli("verify", lab.out).exit_code == 0
    assert "is for tests of an EUT" in remeasure("run-2").stderr


def test_one_reading_warns_of_what_would_stop_a_run(lab, good_log):
    def measure():
        done = cli("measure", "--bench", lab.bench, "--frequency", "1GHz")
        assert done.exit_code == 0
        return done.stderr

    assert "warning: the path 'bilog' has had no system check" in measure()
    lab.log.write_bytes(good_log)
    assert measure() == ""
    lab.edit(lab.log, ",pass,check,", ",fail,check,")
    assert "failed its system check" in measure()
    lab.edit(lab.log, ",fail,", ",broken,")
    assert "checks.csv:" in measure()


def test_one_test_of_several_leaves_only_its_own_table(lab):
    tests = [CALIBRATION | {"id": "a"}, CALIBRATION | {"id": "b", "element": "preamplifier"}]
    plan, out = lab.plan(CALIBRATION, tests=tests), lab.folder / "out"
    assert cli("run", plan, "--bench", lab.bench, "--test", "b", "--out", out).exit_code == 3
    assert [each.name for each in out.glob("*.csv")] == ["table-b.csv"]


def test_diff_knows_what_weakens_a_check(lab):
    before = shutil.copy(lab.plan(CHECK), lab.folder / "before.yaml")
    assert "weakens" in cli("diff", before, lab.plan(CHECK | {"tolerance": "4 dB"})).stdout.lower()
    assert "removed: system-check" in cli("diff", before, lab.plan(NSA)).stdout
