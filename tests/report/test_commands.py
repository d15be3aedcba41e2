"""`report` and `compare` on the folders of real dry runs."""

import json
import shutil

import pytest

from tests.commands import cli
from tests.report.reading import Page, csv_rows, text_of
from tests.report.samples import image_file

PLAN = """
planrunner: 1
name: Щит
eut: {name: R100, photos: [{file: front.png, caption: From the front}]}
tests:
  - id: vhf
    method: field-strength
    site: sac
    distance: 3 m
    range: {from: 110 MHz, to: 140 MHz}
    limit: cispr32-class-b
"""
SCENE = """
planrunner: 1
emitters:
  - {{frequency: 125 MHz, erp: {erp} dBpW, height: 0.9 m, polarisation: horizontal}}
"""


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """A failing run, and one whose emission is 10 dB lower. Their inputs are then deleted."""
    folder = tmp_path_factory.mktemp("runs")
    inputs = folder / "inputs"
    inputs.mkdir()
    (inputs / "plan.yaml").write_text(PLAN, encoding="utf-8")
    (inputs / "front.png").write_bytes(image_file().data)
    for name, erp, code in (("before", 35, 1), ("after", 25, 0)):
        (inputs / "scene.yaml").write_text(SCENE.format(erp=erp), encoding="utf-8")
        options = ("--scene", inputs / "scene.yaml", "--out", folder / name)
        assert cli("dry-run", inputs / "plan.yaml", *options).exit_code == code
    shutil.rmtree(inputs)
    return folder


@pytest.fixture
def moved(runs, tmp_path):
    return shutil.copytree(runs / "before", tmp_path / "elsewhere")


def test_a_moved_folder_gives_the_same_report(runs, moved):
    (moved / "report.html").unlink()
    assert cli("report", moved).exit_code == 0
    assert (moved / "report.html").read_bytes() == (runs / "before/report.html").read_bytes()
    assert "From the front" in text_of(moved / "report.html")


@pytest.mark.parametrize("format", ["pdf", "docx", "csv"])
def test_another_format_leaves_the_folder_verifiable(moved, format):
    done = cli("report", moved, "--format", format, "--number", "Nr 7")
    assert done.stdout == f"{moved / f'report.{format}'}\n"
    text = text_of(moved / f"report.{format}")
    assert "FAIL (SIMULATED)" in text
    assert "Nr 7" in text
    assert cli("verify", moved).exit_code == 0


def test_the_csv_has_the_figures_of_result_json(moved, tmp_path):
    cli("report", moved, "--out", tmp_path / "finals.CSV")
    finals = json.loads((moved / "result.json").read_bytes())["tests"][0]["finals"]
    rows = csv_rows(tmp_path / "finals.CSV")
    for key in ("frequency_hz", "reading_dbuv", "level", "margin_db"):
        assert [float(row[key]) for row in rows] == pytest.approx([each[key] for each in finals])


def test_an_edited_result_gets_no_report(moved):
    result = moved / "result.json"
    result.write_bytes(result.read_bytes().replace(b'"fail"', b'"pass"'))
    done = cli("report", moved, "--format", "csv")
    assert done.exit_code == 2
    assert "result.json" in done.stderr
    assert not (moved / "report.csv").exists()


@pytest.mark.parametrize("name", ["result.json", "journal.jsonl"])
def test_a_report_cannot_take_the_place_of_the_evidence(moved, name):
    for command in (("report", moved), ("compare", moved, moved)):
        assert cli(*command, "--out", moved / name).exit_code == 2
    assert cli("verify", moved).exit_code == 0


def test_compare_finds_the_10_db_that_the_scenes_differ_by(runs):
    done = cli("compare", runs / "before", runs / "after", "--format", "json")
    data = json.loads(done.stdout)
    (change,) = (each for each in data["emissions"] if abs(each["frequency_hz"] - 125e6) < 60e3)
    assert change["change_db"] == pytest.approx(-10, abs=0.5)
    assert (data["a"]["verdict"], data["b"]["verdict"], done.exit_code) == ("fail", "pass", 0)


def test_compare_prints_a_table_and_writes_an_overlay(runs, tmp_path):
    done = cli("compare", runs / "before", runs / "after", "--out", tmp_path / "fix.html")
    assert all(each in done.stdout for each in ("FAIL (SIMULATED)", "PASS (SIMULATED)", "Change"))
    assert {"Prescan of A", "Prescan of B", "Final of A"} <= set(Page(tmp_path / "fix.html").texts)
