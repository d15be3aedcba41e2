"""Folders from the first release, which misread a file in each. Never make them again."""

import json
import shutil
from pathlib import Path

import pytest

from tests.commands import cli
from tests.labfiles.lab import ANTENNA, write_bench

FOLDERS = Path(__file__).parents[1] / "fixtures" / "misread-files.zip"


@pytest.fixture
def stored(tmp_path):
    shutil.unpack_archive(FOLDERS, tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("name", "words", "level"),
    [
        ("placeholder", "af_zero_placeholder.csv: it is refused", "45.00"),
        ("loop", "loop_square_brackets.csv: it is a magnetic antenna factor", "16.32"),
        ("titled-gain", "gain.csv: it gives other values for the antenna", "50.00"),
        ("75-ohms", "it does not give these levels", "56.99"),
        ("finals", "its detector is quasi-peak", "55.50"),
    ],
)
def test_it_verifies_and_reports_and_says_what_is_read_differently(stored, name, words, level):
    done = cli("verify", stored / name)
    assert done.exit_code == 0
    assert "This release reads these tables differently" in done.stdout
    assert words in done.stdout
    assert cli("report", stored / name).exit_code == 0
    assert level in (stored / name / "report.html").read_text(encoding="utf-8")


def test_a_plan_in_a_code_page_that_is_now_refused_still_opens(stored):
    done = cli("verify", stored / "gbk", "--format", "json")
    assert (done.exit_code, json.loads(done.stdout)["read_differently"]) == (0, [])


def test_a_refused_table_is_not_used_again_but_can_be_replaced(stored):
    old = stored / "placeholder"
    again = cli("evaluate", old, "--plan", old / "inputs/plan.yaml", "--out", stored / "a")
    assert (again.exit_code, "all zero" in again.stderr) == (2, True)
    bench = write_bench(stored, ANTENNA)
    bench.write_text(bench.read_text().replace("bilog", "p"))
    fixed = cli("evaluate", old, "--bench", bench, "--out", stored / "b", "--format", "json")
    assert max(each["level"] for each in json.loads(fixed.stdout)["tests"][0]["finals"]) == 60


def test_a_changed_table_is_still_an_alteration(stored):
    (stored / "placeholder/inputs/af_zero_placeholder.csv").write_text("MHz,dB/m\n30,0\n1000,0\n")
    done = cli("verify", stored / "placeholder")
    assert (done.exit_code, "has changed since the run" in done.stdout) == (1, True)
