import json
import socket
from xml.etree import ElementTree

import jsonschema
import msgspec
import pytest

from planrunner.resources import SCHEMAS
from planrunner.results.model import Result
from tests.commands import cli
from tests.runs.lab import LOUD, PLAN, QUIET, contents_of, edit, result_in

SCHEMA = json.loads((SCHEMAS / "result.schema.json").read_bytes())
EXPIRED = ("2999-01-01", "2001-01-01")


def test_a_run_shows_progress_then_its_table_and_verdict(lab):
    done = lab.dry_run()
    assert done.exit_code == 0
    assert "\r" not in done.stdout
    assert "\x1b" not in done.stdout
    lines = done.stdout.splitlines()
    assert any(all(w in line for w in ("prescan", "°", " m ", "left")) for line in lines)
    assert any("125.0" in line and "40.00" in line for line in lines)
    assert "PASS (SIMULATED)" in next(line for line in lines if line.startswith("Verdict"))
    names = {each.name for each in lab.out.iterdir()} - {".lock"}
    assert names == {"inputs", "journal.jsonl", "traces", "result.json", "report.html"}
    assert (lab.out / "inputs/factor.csv").read_bytes() == lab.factor.read_bytes()


def test_the_result_meets_its_schema(failed_run):
    jsonschema.validate(result_in(failed_run), SCHEMA)


def test_the_schema_describes_every_key_of_the_model():
    model = msgspec.json.schema(Result)["$defs"]
    written = {"Result": SCHEMA, **SCHEMA["$defs"]}
    assert written.keys() == model.keys()
    for name, expected in model.items():
        assert written[name].get("enum") == expected.get("enum")
        keys = written[name].get("properties", {})
        assert keys.keys() == expected.get("properties", {}).keys(), name
        assert all(key["description"] for key in keys.values())


def test_the_same_seed_gives_the_same_result_and_another_seed_other_noise(lab):
    def result(name, seed):
        lab.dry_run("--out", name, "--seed", seed)
        timeless = {"started_at": "", "finished_at": "", "seed": 0}
        return result_in(lab.root / name) | timeless

    assert result("a", 7) == result("b", 7) != result("c", 8)


def test_a_run_never_overwrites(lab, stored):
    before = contents_of(stored)
    refused = lab.dry_run("--out", stored)
    assert (refused.exit_code, contents_of(stored)) == (2, before)
    assert "never overwrites" in refused.stderr
    assert lab.dry_run("--out", lab.plan).exit_code == 2
    assert lab.plan.read_text(encoding="utf-8") == PLAN


def test_without_out_or_scene_each_run_gets_a_fresh_folder_with_its_made_scene(lab):
    assert [cli("dry-run", lab.plan).exit_code for _ in range(2)] == [0, 0]
    assert len(list(lab.root.glob("runs/*-router*/inputs/scene.yaml"))) == 2


def test_the_twin_of_a_real_bench_opens_nothing(lab, monkeypatch):
    address = "TCPIP::192.0.2.7::5025::SOCKET"
    edit(
        lab.bench,
        "receiver: {driver: mock}",
        f"receiver: {{driver: rs-esr, resource: '{address}'}}",
    )
    edit(lab.bench, "  turntable: {driver: mock}\n  mast: {driver: mock}\n", "")
    edit(lab.scene, "25 dBpW", "33 dBpW")
    monkeypatch.setattr(socket, "socket", None)
    assert lab.dry_run().exit_code == 1
    assert result_in(lab.out)["simulated"]


def test_the_problems_of_all_documents_come_together_and_leave_no_folder(lab):
    edit(lab.plan, "3 m", "3 parsecs")
    edit(lab.scene, "erp", "epr")
    refused = lab.dry_run()
    assert (refused.exit_code, lab.out.exists()) == (2, False)
    assert "plan.yaml:11" in refused.stderr
    assert "scene.yaml:3" in refused.stderr


@pytest.mark.parametrize(("scene", "code"), [(LOUD, 0), (QUIET, 1)], ids=["met", "not met"])
def test_a_scene_may_expect_a_verdict(lab, scene, code):
    lab.write("scene.yaml", f"{scene}expect: fail\n")
    assert lab.dry_run().exit_code == code


def test_an_expired_calibration_warns_and_strict_refuses(lab):
    edit(lab.bench, *EXPIRED)
    assert (lab.dry_run("--strict").exit_code, lab.out.exists()) == (2, False)
    warned = lab.dry_run()
    assert warned.exit_code == 0
    assert "expired on 2001-01-01" in warned.stderr


def test_many_plans_each_get_a_folder_and_an_entry(lab):
    lab.write("library/a/plan.yaml", PLAN.replace("class-b", "class-a"))
    lab.write("library/b/plan.yaml", PLAN)
    lab.write("library/b/scene.yaml", LOUD)
    options = ("--scene", "library/b/scene.yaml", "--out", "out", "--junit", "junit.xml")
    done = cli("dry-run", "library", *options, "--format", "json")
    files = json.loads(done.stdout)["files"]
    assert done.exit_code == 1
    assert [(each["verdict"], each["simulated"]) for each in files] == [
        ("pass", True),
        ("fail", True),
    ]
    assert [result_in(lab.out / name)["verdict"] for name in ("plan", "plan-2")] == ["pass", "fail"]
    (failure,) = ElementTree.parse("junit.xml").iter("failure")
    assert "FAIL (SIMULATED)" in failure.get("message")


def test_one_plans_json_holds_its_outcome_and_its_result(lab):
    printed = json.loads(lab.dry_run("--format", "json", "--junit", "junit.xml").stdout)
    assert printed.items() >= result_in(lab.out).items()
    assert (printed["passed"], printed["files"][0]["verdict"]) == (True, "pass")
    assert len(list(ElementTree.parse("junit.xml").iter("testcase"))) == 1


def test_a_broken_plan_does_not_keep_the_others_from_running(lab):
    broken = lab.write("broken.yaml", PLAN.replace("sac", "shed"))
    done = cli("dry-run", broken, lab.plan, "--out", "out", "--format", "github")
    assert done.exit_code == 2
    assert "broken.yaml,line=10" in done.stdout
    assert result_in(lab.out / "plan")["verdict"] == "pass"


def test_a_report_that_fails_does_not_lose_the_result(lab, monkeypatch):
    monkeypatch.setattr("planrunner.report.write.write_report", lambda *_, **__: 1 / 0)
    lab.write("scene.yaml", LOUD)
    done = lab.dry_run()
    assert (done.exit_code, result_in(lab.out)["verdict"]) == (1, "fail")
    assert "no report" in done.stderr
    assert "ZeroDivisionError" in (lab.out / "fault.txt").read_text(encoding="utf-8")
    assert cli("verify", lab.out).exit_code == 0


def test_a_waiver_that_leaves_a_gap_lets_a_test_run_but_not_pass(lab):
    waiver = "    waivers: [{rule: polarisations, reason: The mast is broken}]\n"
    lab.write("plan.yaml", f"{PLAN}    polarisations: [horizontal]\n{waiver}")
    assert lab.dry_run().exit_code == 3
    assert cli("verify", lab.out).exit_code == 0
