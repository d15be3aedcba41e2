"""A run stored in format 1, which every later version must open. Never make the folder anew."""

import shutil
from pathlib import Path

import pytest

import planrunner
from tests.commands import cli
from tests.runs.lab import result_in

FIXTURE = Path(__file__).parents[1] / "fixtures" / "format-1"
DIGEST = "b503fc892c203843fb803d14c56630f87f281faaa0052bf88fbc2809d527ca6e"
LEVEL = 42.38  # 31 dBpW at 125 MHz and 0.9 m, by the two-ray formula at 3 m


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(FIXTURE, tmp_path / "old")


def test_it_verifies(old):
    assert cli("verify", old, "--digest", DIGEST).exit_code == 0


def test_its_result_is_read(old):
    result = planrunner.read_result(old)
    (final,) = result.tests[0].finals
    assert (result.verdict, final.limit) == ("fail", 40)
    assert final.correction_db == pytest.approx(11 + 2 - 20, abs=0.001)
    assert final.level == pytest.approx(LEVEL, abs=0.2)


def test_its_report_is_rebuilt(old):
    assert cli("report", old).exit_code == 0
    report = (old / "report.html").read_text(encoding="utf-8")
    assert DIGEST in report
    assert "FAIL (SIMULATED)" in report


def test_it_is_judged_anew_under_another_limit(old, tmp_path):
    plan, out = tmp_path / "plan.yaml", tmp_path / "new"
    plan.write_bytes((old / "inputs/plan.yaml").read_bytes().replace(b"40 dBuV/m", b"45 dBuV/m"))
    assert cli("evaluate", old, "--plan", plan, "--out", out).exit_code == 0
    (final,) = result_in(out)["tests"][0]["finals"]
    assert final["margin_db"] == pytest.approx(45 - LEVEL, abs=0.2)
