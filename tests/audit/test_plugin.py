import re
import subprocess
import sys

import pytest

from tests.rules.plans import write, write_plan

NARROW = {"test": {"range": {"to": "100 MHz"}}}  # a quick dry run, with one warning
LOUD = {"frequency": "60 MHz", "erp": "60 dBpW", "height": "1 m", "polarisation": "vertical"}


def pytest_in(folder, *options):
    options += ("-p", "no:slipcover")  # it would take this run for a worker of the outer one
    command = [sys.executable, "-m", "pytest", "-rA", "-p", "no:cacheprovider", *options]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)
    found = re.findall(r"^(PASSED|FAILED) (\S+)", done.stdout, re.MULTILINE)
    return {name: outcome for outcome, name in found}, done.stdout


@pytest.fixture
def library(tmp_path):
    (tmp_path / "pytest.ini").touch()
    write_plan(tmp_path / "r100.yaml", NARROW)
    write(tmp_path / "other-tool.yaml", {"jobs": []})
    return tmp_path


def test_it_collects_and_imports_nothing_unless_asked(library):
    check = "import sys\ndef test_light():\n    assert 'planrunner.audit' not in sys.modules\n"
    (library / "test_other.py").write_text(check, encoding="utf-8")
    assert pytest_in(library)[0] == {"test_other.py::test_light": "PASSED"}


def test_plans_are_validated_and_dry_run_with_their_scenes_across_workers(library):
    write_plan(library / "bad.yaml", "test: {polarisations: [H]}")
    write_plan(library / "r200.yaml", NARROW)
    for expected in ("pass", "fail"):
        scene = {"planrunner": 1, "expect": expected, "emitters": [LOUD]}
        write(library / f"r200.{expected}.yaml", scene)
    outcomes, output = pytest_in(library, "--planrunner", "-n", "2")
    assert outcomes == {
        "bad.yaml::validate": "FAILED",
        "bad.yaml::dry-run": "FAILED",
        "r100.yaml::validate": "PASSED",
        "r100.yaml::dry-run": "PASSED",
        "r200.yaml::validate": "PASSED",
        "r200.yaml::dry-run[fail]": "PASSED",
        "r200.yaml::dry-run[pass]": "FAILED",
        "r200.fail.yaml::validate": "PASSED",
        "r200.pass.yaml::validate": "PASSED",
    }
    assert "bad.yaml:18:3: error: the vertical polarisation" in output
    assert "whole-spectrum" in output
    assert not (library / "runs").exists()


def test_strict_fails_on_a_warning(library):
    outcomes, _ = pytest_in(library, "--planrunner", "--planrunner-strict", "r100.yaml::validate")
    assert outcomes == {"r100.yaml::validate": "FAILED"}
