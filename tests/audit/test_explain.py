import json
import re

import pytest

from tests.commands import cli
from tests.rules.plans import write, write_bench, write_plan


def explained(path, *options):
    return json.loads(cli("explain", path, "--format", "json", *options).stdout)


def table(explanation, section, title):
    (found,) = (
        each
        for each in explanation["sections"]
        if section in each["title"] and title in each["tables"]
    )
    return [tuple(row.values()) for row in found["tables"][title]]


def line_of(path, text):
    lines = path.read_text(encoding="utf-8").splitlines()
    return f"{path}:{next(number for number, line in enumerate(lines, 1) if text in line)}"


def test_each_value_names_its_file_and_line_or_its_clause(tmp_path):
    base = write_plan(
        tmp_path / "base.yaml", {"parameters": {"far": "3 m"}, "test": {"distance": "{{ far }}"}}
    )
    changed = {"id": "main", "prescan": {"azimuth_step": "10 deg"}}
    plan = write(
        tmp_path / "plan.yaml", {"planrunner": 1, "extends": "base.yaml", "tests": [changed]}
    )
    found = explained(plan, "--set", "far=10 m")
    assert table(found, "EUT", "Parameters") == [("far", "10 m", "--set")]
    values = table(found, "Test main", "Values")
    assert ("distance", "10 m", line_of(base, "distance:")) in values
    assert ("prescan.azimuth_step", "10 deg", line_of(plan, "azimuth_step")) in values
    assert ("final.dwell_near_limit", "15 s", "default, clause 8.5") in values
    settings = table(found, "Test main", "How it is measured")
    assert ("Height scan", "1 m to 4 m", "default, clause 7.2.4") in settings
    assert table(found, "Test main", "Limit cispr32-class-b") == [
        ("quasi-peak", "30 MHz to 230 MHz", "30 dBuV/m", "10 m"),
        ("quasi-peak", "230 MHz to 1 GHz", "37 dBuV/m", "10 m"),
    ]


def test_the_steps_and_their_time(tmp_path):
    one = explained(write_plan(tmp_path / "one.yaml"))
    two = explained(write_plan(tmp_path / "two.yaml", "eut: {modes: [idle, busy]}"))
    titles = [row[2].split(",")[0] for row in table(one, "Steps", "In running order")]
    assert titles.index("Ambient scan") < titles.index("Prescan") < titles.index("Verdict")
    assert one["chamber_time_s"] > 7 * 30  # table 4 has seven rotations at 3 m
    assert two["chamber_time_s"] == pytest.approx(2 * one["chamber_time_s"], rel=0.1)


def test_the_fingerprint_follows_the_meaning(tmp_path):
    spellings = ({}, "test: {distance: 300 cm}", "test: {distance: 10 m}")
    plans = [write_plan(tmp_path / f"{n}.yaml", each) for n, each in enumerate(spellings)]
    first, same, other = (explained(plan)["fingerprint"] for plan in plans)
    assert first == same != other
    assert f"Fingerprint: {first}" in cli("explain", plans[0]).stdout


def test_a_waiver_is_printed_with_its_reason_and_what_it_excuses(tmp_path):
    waived = "{test: {polarisations: [H]}, waivers: [{rule: polarisations, reason: A quick look.}]}"
    shown = cli("explain", write_plan(tmp_path / "plan.yaml", waived))
    text = " ".join(shown.stdout.split())
    assert shown.exit_code == 0
    assert "Waiver of polarisations (clause 8.5) for every test" in text
    assert "the vertical polarisation is not measured" in text
    assert "can't pass" in text
    assert "Reason: A quick look." in text


def test_a_plan_that_breaks_a_rule_is_explained_and_exits_with_2(tmp_path):
    shown = cli("explain", write_plan(tmp_path / "plan.yaml", "test: {polarisations: [H]}"))
    assert shown.exit_code == 2
    assert "the plan has 1 error" in shown.stdout
    assert "In running order" in shown.stdout


def test_a_bench_that_cannot_do_the_plan_gives_no_steps_or_time(tmp_path):
    bench = write_bench(tmp_path / "bench.yaml", top="500 MHz")
    found = explained(write_plan(tmp_path / "plan.yaml"), "--bench", bench)
    assert found["chamber_time_s"] is None
    assert "500 MHz to 1 GHz" in " ".join(found["sections"][-1]["text"])


def test_users_text_stays_text_in_markdown(tmp_path):
    name = "<b>x</b> | [link](y)\n# *bold* `code`"
    plan = write_plan(tmp_path / "plan.yaml", {"name": name, "eut": {"name": "Роутер_1"}})
    text = cli("explain", plan, "--format", "markdown").stdout
    assert text.startswith(r"# \<b\>x\</b\> \| \[link\](y) # \*bold\* \`code\`" + "\n")
    assert "Роутер_1" in text
    row = next(line for line in text.splitlines() if line.startswith("| name "))
    assert len(re.findall(r"(?<!\\)\|", row)) == 4


def common(folder, width, depth, **test):
    changes = {
        "eut": {"size": {"width": width, "depth": depth}},
        "test": {"setup": "common", **test},
    }
    return explained(write_plan(folder / "plan.yaml", changes))


POWERS = {"centre_power": "40 dBm", "front_power": "38 dBm"}


def test_the_common_setup_gives_planes_and_the_power_for_each_face(tmp_path):
    # The centre is at 3.6 m and the front plane at 2.85 m. The wide faces are at 3.4 m:
    # 38 + 2·lg(3.4/2.85)/lg(3.6/2.85) = 39.51 dBm. The narrow ones are at 3 m: 38.44 dBm.
    found = common(tmp_path, "1.2 m", "40 cm", uniform_field=POWERS)
    assert [row[1:] for row in table(found, "immunity", "Uniform-field planes")] == [
        ("3.600 m", "40.00 dBm (10 W)"),
        ("2.850 m", "38.00 dBm (6.31 W)"),
    ]
    assert table(found, "immunity", "Faces") == [
        ("0°", "1.2 m", "3.400 m", "39.51 dBm (8.93 W)"),
        ("90°", "0.4 m", "3.000 m", "38.44 dBm (6.98 W)"),
        ("180°", "1.2 m", "3.400 m", "39.51 dBm (8.93 W)"),
        ("270°", "0.4 m", "3.000 m", "38.44 dBm (6.98 W)"),
    ]
    assert "two uniform-field planes" in json.dumps(found)


def test_one_plane_suffices_for_sides_within_60_cm(tmp_path):
    text = json.dumps(common(tmp_path, "30 cm", "90 cm"))
    assert "one uniform-field plane is enough: at its widest face, 3.300 m" in text
    assert "two uniform-field planes" in json.dumps(common(tmp_path, "30 cm", "91 cm"))


def test_no_power_is_extrapolated_beyond_the_planes(tmp_path):
    faces = table(common(tmp_path, "1.6 m", "40 cm", uniform_field=POWERS), "immunity", "Faces")
    assert ["dBm" in row[3] for row in faces] == [True, False, True, False]


@pytest.mark.parametrize(
    ("test", "source", "heights"),
    [
        ({"distance": "10 m"}, "from table 4", ["1 m", "1.5 m", "2.5 m", "4 m"]),
        ({"prescan": {"heights": ["1 m", "3 m"]}}, "as listed in the plan", ["1 m", "3 m"]),
    ],
)
def test_the_prescan_heights_are_a_table_with_their_source(tmp_path, test, source, heights):
    found = explained(write_plan(tmp_path / "plan.yaml", {"test": test}))
    settings = {name: value for name, value, _ in table(found, "Test main", "How it is measured")}
    assert settings["Prescan heights"].endswith(source)
    rows = table(found, "Test main", "Prescan heights")
    assert [height for side, height, _ in rows if side == "horizontal"] == heights
