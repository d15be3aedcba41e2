"""Limit lines from tables."""

import json

import pytest

from planrunner.documents.load import load_limit
from planrunner.problems import InputError
from tests.commands import cli
from tests.labfiles.lab import PLAN, write

HEADER = "Frequency (MHz),Limit (dBuV/m)\n"
ROWS = "30,38\n230,38\n230,45\n1000,45\n"
RANGES = "Start (MHz),Stop (MHz),Limit (dBuV/m),{}\n30,230,38,{}\n230,1000,45,{}\n"


def stretches(folder, content):
    found = load_limit(write(folder, "own.csv", content)).stretches
    return [
        (s.detector, s.segment.span.start / 1e6, s.segment.span.stop / 1e6, s.segment.stop_level)
        for s in found
    ]


@pytest.mark.parametrize(
    "content",
    [
        HEADER + ROWS,
        HEADER + "1000,45\n230,45\n230,38\n30,38\n",
        "Start (MHz);Stop (MHz);QP (dBµV/m)\n30;230;38\n230;1000;45\n",
        "Limit\nType,Upper\nFrequency Unit,MHz\nAmplitude Unit,dBuV/m\nMargin,0\nDATA\n" + ROWS,
        "Type;RS_LimitLineDefinition;\nXAxisUnit;FREQ_HZ\nYAxisUnit;LEVEL_DBUV_M\nMode;UPPER\n"
        "ThresholdUnit;LEVEL_DBM\n3e7;38\n2.3e8;38\n2.3e8;45\n1e9;45\n",
    ],
)
def test_every_form_gives_the_same_limit(tmp_path, content):
    expected = [("quasi-peak", 30, 230, 38), ("quasi-peak", 230, 1000, 45)]
    assert stretches(tmp_path, content) == expected


def test_each_column_is_a_detectors_line(tmp_path):
    content = "GHz,Peak limit (dBuV/m),Average limit (dBuV/m)\n1,70,50\n3,70,50\n"
    assert stretches(tmp_path, content) == [("peak", 1000, 3000, 70), ("average", 1000, 3000, 50)]


def test_a_distance_and_a_slope_are_read(tmp_path):
    table = load_limit(write(tmp_path, "own.csv", "MHz,Limit at 10 m (dBuV/m)\n10,40\n1000,20\n"))
    segment = table.stretches[0].segment
    assert (segment.distance, segment.level_at(100e6)) == (10, pytest.approx(30))
    assert "read as a slope" in table.warnings[0].message


@pytest.mark.parametrize(
    "content",
    [
        *(f"{each}\n{HEADER}{ROWS}" for each in ("Distance,3 m", "Test distance (m),3")),
        RANGES.format("Distance (m)", 3, 3),
        RANGES.format("Measured at", "3 m", "3 m"),
    ],
)
def test_a_distance_is_read_from_a_setting_or_from_the_rows(tmp_path, content):
    table = load_limit(write(tmp_path, "own.csv", content))
    assert [each.segment.distance for each in table.stretches] == [3, 3]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (HEADER + "30,38\n500,38\n230,45\n1000,45\n", ":4: error: the frequencies of a limit must"),
        (HEADER + "30,38\n100,1000\n230,45\n1000,45\n", "placeholder"),
        (HEADER + "1000,50\n3000,50\n", "must name its detector"),
        ("MHz,Limit\n" + ROWS, "the unit in the column's heading"),
        ("MHz,Limit (dBm)\n" + ROWS, "not the unit of a radiated limit"),
        ("MHz,AF (dBuV/m)\n" + ROWS, "no column here is a limit"),
        ("Type,Lower\n" + HEADER + ROWS, "a lower limit"),
        ("For 3 m or 10 m\n" + HEADER + ROWS, "distance"),
        ("Distance (ft),10\n" + HEADER + ROWS, "distance"),
        (RANGES.format("Distance (m)", 10, 3), "distance"),
        ("Frequency Interpolation,Linear\n" + HEADER + "30,40\n230,33\n", "linear frequency"),
        ("MHz,Class A (dBuV/m),Class B (dBuV/m)\n30,50,40\n230,50,40\n", "the same detector"),
    ],
)
def test_a_doubtful_limit_is_refused(tmp_path, content, words):
    with pytest.raises(InputError) as refusal:
        stretches(tmp_path, content)
    assert words in str(refusal.value)


def test_a_plan_names_it_and_its_run_verifies(tmp_path):
    write(tmp_path, "our limit.csv", HEADER + ROWS)
    plan = write(tmp_path, "plan.yaml", PLAN.replace("cispr32-class-b", "our limit.csv"))
    trace = write(tmp_path, "t.csv", "MHz,dBuV/m\n100,9\n230,30\n300,9\n")
    done = cli("evaluate", trace, "--plan", plan, "--out", tmp_path / "run", "--format", "json")
    final = json.loads(done.stdout)["tests"][0]["finals"][0]
    assert (final["limit_name"], final["limit"]) == ("our limit", 38)
    assert cli("verify", tmp_path / "run").exit_code == 0
