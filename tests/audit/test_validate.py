import json
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from planrunner.audit.outcomes import Outcome, Status, as_annotations, as_junit
from planrunner.ci.collect import KINDS, find_documents
from planrunner.cli.ci import exit_code
from planrunner.problems import Position, Problem
from tests.commands import cli
from tests.rules.plans import write, write_bench, write_plan

ERROR = "test: {polarisations: [H]}"
WARNING = "test: {prescan: {azimuth_step: 90 deg}}"
SCENE = {"planrunner": 1, "emitters": []}


@pytest.fixture
def library(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_plan(tmp_path / "plans/good.yaml")
    write_plan(tmp_path / "plans/more/bad.yml", ERROR)
    write_plan(tmp_path / "plans/warns.yaml", WARNING)


def test_a_finding_has_its_place_rule_clause_and_mend(tmp_path):
    plan = write_plan(tmp_path / "plan.yaml", ERROR)
    shown = cli("validate", plan)
    assert shown.exit_code == 2
    assert shown.stderr == (
        f"{plan}:18:3: error: the vertical polarisation is not measured "
        "[polarisations, clause 8.5]\n  Measure both: leave polarisations out.\n"
    )


def test_a_warning_fails_only_if_strict(tmp_path):
    plan = write_plan(tmp_path / "plan.yaml", WARNING)
    assert cli("validate", plan).exit_code == 0
    assert cli("validate", "--strict", plan).exit_code == 2


def test_each_kind_of_document_is_checked_as_what_it_is(tmp_path):
    write_plan(tmp_path / "a.yaml")
    write_bench(tmp_path / "b.yaml")
    write(tmp_path / "c.yaml", SCENE | {"emiters": []})
    files = json.loads(cli("validate", tmp_path, "--format", "json").stdout)["files"]
    assert [(each["kind"], each["status"]) for each in files] == [
        ("plan", "passed"),
        ("bench", "passed"),
        ("scene", "invalid"),
    ]


def test_with_a_bench_the_plan_must_be_within_its_reach(tmp_path):
    plan = write_plan(tmp_path / "plan.yaml")
    assert cli("validate", plan, "--bench", write_bench(tmp_path / "b.yaml")).exit_code == 0
    shown = cli("validate", plan, "--bench", write_bench(tmp_path / "b.yaml", top="500 MHz"))
    assert shown.exit_code == 2
    assert "500 MHz to 1 GHz" in shown.stderr


def test_a_bad_bench_is_reported_along_with_the_plan(tmp_path):
    plan = write_plan(tmp_path / "plan.yaml", ERROR)
    shown = cli("validate", plan, "--bench", plan)
    assert shown.exit_code == 2
    assert "not a bench" in shown.stderr
    assert "polarisation" in shown.stderr


@pytest.mark.usefixtures("library")
def test_json_lists_every_file_with_its_problems():
    shown = cli("validate", "plans", "absent.yaml", "--format", "json")
    report = json.loads(shown.stdout)
    assert (shown.exit_code, report["passed"]) == (2, False)
    assert [each["status"] for each in report["files"]] == [
        "passed",
        "passed",
        "invalid",
        "invalid",
    ]
    problem = report["files"][2]["problems"][0]
    assert (problem["rule"], problem["clause"], problem["line"]) == ("polarisations", "8.5", 18)


@pytest.mark.usefixtures("library")
def test_junit_counts_a_warning_as_a_failure_only_if_strict(tmp_path):
    for options, failures in (([], "1"), (["--strict"], "2")):
        cli("validate", "plans", "--junit", "out/junit.xml", *options)
        suite = ElementTree.parse(tmp_path / "out/junit.xml").find("testsuite")
        assert (suite.get("tests"), suite.get("failures")) == ("3", failures)
        assert len(suite.findall("testcase/failure")) == int(failures)


@pytest.mark.usefixtures("library")
def test_github_annotations_point_at_the_line():
    warning, error = cli("validate", "plans", "--format", "github").stdout.splitlines()
    assert warning.startswith("::warning file=plans/warns.yaml,line=19,col=19,title=azimuth-step")
    assert error.startswith("::error file=plans/more/bad.yml,line=18,")


def test_users_text_stays_text_in_junit_and_annotations():
    text = "<a & b>\x1b[31m 5%\n::error::forged"
    problem = Problem(text, position=Position("a,b:c.yaml", 1, 2))
    outcomes = [Outcome(file="\udcff.yaml", status=Status.INVALID, summary="", problems=(problem,))]
    failure = ElementTree.fromstring(as_junit(outcomes, "validate").encode()).find(".//failure")
    assert "<a & b>\ufffd[31m" in failure.text
    assert as_annotations(outcomes, "validate") == (
        "::error file=a%2Cb%3Ac.yaml,line=1,col=2,title=planrunner validate"
        "::<a & b>\ufffd[31m 5%25%0A::error::forged"
    )


@pytest.mark.parametrize(
    ("statuses", "code"),
    [
        ("passed passed", 0),
        ("passed inconclusive", 3),
        ("inconclusive fault", 4),
        ("inconclusive fault failed", 1),
        ("failed invalid", 2),
    ],
)
def test_the_exit_code_of_many(statuses, code):
    outcomes = [Outcome(file="", status=Status(each), summary="") for each in statuses.split()]
    assert exit_code(outcomes) == code


def names(folder):
    return [file.relative_to(folder).as_posix() for file in find_documents([folder], KINDS)]


def test_a_search_passes_over_other_tools_files_and_stored_runs(tmp_path):
    write_plan(tmp_path / "plan.yaml")
    write_plan(tmp_path / ".git/plan.yaml")
    write_plan(tmp_path / "runs/1/inputs/plan.yaml")
    (tmp_path / "runs/1/journal.jsonl").touch()
    write(tmp_path / "ci.yml", {"planrunner": {"script": "x"}, "tests": {"extends": "y"}})
    (tmp_path / "template.yaml").write_text("a: {{ b", encoding="utf-8")
    assert names(tmp_path) == ["plan.yaml"]


@pytest.mark.parametrize(
    "data",
    [
        b"planrunner: 1\nname: [unclosed",
        "planrunner: 1\n\tname: x".encode("utf-16"),
        b"name: no version line\neut: {name: x}\n",
        b"planrunner: one\nextends: base.yaml\n",
        b"planrunner: 1\nextends: broken.yaml\n",
    ],
)
def test_a_broken_plan_in_a_folder_fails(tmp_path, data):
    write_plan(tmp_path / "good.yaml")
    (tmp_path / "broken.yaml").write_bytes(data)
    shown = cli("validate", tmp_path)
    assert shown.exit_code == 2
    assert "2 files: 1 invalid" in shown.stdout


def test_an_incomplete_base_is_checked_through_its_heirs(tmp_path):
    write_plan(tmp_path / "base.yaml", {"eut": None})
    assert cli("validate", tmp_path).exit_code == 2
    write(tmp_path / "heir.yaml", {"planrunner": 1, "extends": "base.yaml", "eut": {"name": "R2"}})
    assert names(tmp_path) == ["heir.yaml"]
    assert cli("validate", tmp_path).exit_code == 0


def test_a_folder_with_no_documents_is_no_success(tmp_path):
    shown = cli("validate", tmp_path)
    assert shown.exit_code == 2
    assert "no documents" in shown.stderr


def test_an_ordinary_plan_needs_no_slow_library(tmp_path):
    plan = write_plan(tmp_path / "plan.yaml", "test: {range: {to: 6 GHz}}")
    command = [sys.executable, "-X", "importtime", "-m", "planrunner", "validate", plan]
    log = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stderr
    imported = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "yaml" in imported
    assert imported.isdisjoint({"numpy", "networkx", "jinja2", "rich", "pyvisa", "matplotlib"})


def test_the_hook_and_the_sample_workflow_are_commands_that_work(tmp_path, monkeypatch):
    root = Path(__file__).parents[2]
    (hook,) = yaml.safe_load((root / ".pre-commit-hooks.yaml").read_text(encoding="utf-8"))
    lines = re.findall(r"run: (planrunner .*)", (root / "docs/ci.md").read_text(encoding="utf-8"))
    segment = {"from": "30 MHz", "to": "100 MHz", "level": "40 dBuV/m"}
    write_plan(tmp_path / "plans/a.yaml", {"test": {"range": {"to": "100 MHz"}, "limit": segment}})
    monkeypatch.chdir(tmp_path)
    for line in [*lines, " ".join([hook["entry"], *hook["args"]])]:
        assert cli(*line.split()[1:]).exit_code == 0, line
    assert {path.name for path in Path("results").iterdir()} == {
        "validate.xml",
        "dry-run.xml",
        "runs",
    }


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"name": "{{ 1e999 | round }}"}, "error: the result is out of range"),
        (
            "{test: {range: {from: 1 GHz, to: 2 GHz},"
            " limit: {from: 1 GHz, to: 2 GHz, level: -30 dBm, detector: peak}}}",
            "so it is taken as ERP",
        ),
        (
            "{eut: {highest_clock: 5 GHz}, test: {range: {to: 18 GHz}, limit: fcc-15.109-class-b}}",
            "no method above 18 GHz",
        ),
    ],
)
def test_it_says_what_is_wrong_and_what_can_be_done(tmp_path, changes, words):
    done = cli("validate", "--strict", write_plan(tmp_path / "plan.yaml", changes))
    assert (done.exit_code, words in done.output) == (2, True)
