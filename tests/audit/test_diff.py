import json

import pytest

from planrunner.audit.diff.comparison import compare
from planrunner.audit.diff.directions import DIRECTIONS
from planrunner.documents.schema_keys import keys_of
from tests.commands import cli
from tests.rules.plans import plan_with, write_plan

TABLE_4_AT_3M = [
    {"range": {"from": f"{low} MHz", "to": f"{high} MHz"}, "polarisation": way, "heights": heights}
    for way, low, high, heights in [
        ("H", 30, 100, ["2.5 m"]),
        ("H", 100, 250, ["1 m", "2 m"]),
        ("H", 250, 1000, ["1 m", "1.5 m"]),
        ("V", 30, 100, ["1 m"]),
        ("V", 100, 250, ["1 m", "2 m"]),
        ("V", 250, 1000, ["1 m", "1.5 m", "2 m"]),
    ]
]


def changes(folder, first, second):
    found = compare(plan_with(folder, first, "a.yaml"), plan_with(folder, second, "b.yaml"))
    return [
        (each.effect, each.key.removeprefix("tests[main]."), each.description) for each in found
    ]


def inline(*segments, **test):
    keys = ("from", "to", "level")
    return {"test": {"limit": [dict(zip(keys, each, strict=True)) for each in segments], **test}}


@pytest.mark.parametrize(
    "spelled_out",
    [
        "test: {distance: 300cm, range: {from: 3e7 Hz, to: 1000 MHz}, polarisations: [V, H]}",
        "test: {prescan: {heights: table-4, azimuth_step: 15 deg, step: 60 kHz}}",
        "test: {reduction: {margin: 6 dB, max_frequencies: 40}, final: {detectors: [QP]}}",
        "test: {receiver: {bandwidth: 120 kHz}, maximisation: {heights: {from: 1 m, to: 4 m}}}",
        "eut: {support_height: 80 cm, placement: tabletop}",
        {"test": {"prescan": {"heights": TABLE_4_AT_3M}}},
    ],
)
def test_a_default_spelled_out_is_no_change(tmp_path, spelled_out):
    assert changes(tmp_path, {}, spelled_out) == []
    assert changes(tmp_path, spelled_out, {}) == []


def test_a_matrix_of_all_the_modes_is_no_change(tmp_path):
    listed = "{eut: {modes: [b, a]}, test: {matrix: {modes: [a, b]}}}"
    assert changes(tmp_path, "eut: {modes: [a, b]}", listed) == []


@pytest.mark.parametrize(
    ("strong", "weak", "key"),
    [
        ({}, "test: {range: {to: 900 MHz}}", "range"),
        ({}, "test: {polarisations: [H]}", "polarisations"),
        ({}, "test: {prescan: {azimuth_step: 30 deg}}", "prescan.azimuth_step"),
        ({}, "test: {prescan: {step: 100 kHz}}", "prescan.step"),
        ("test: {prescan: {heights: [1 m, 1.5 m, 2 m, 2.5 m]}}", {}, "prescan.heights"),
        ({}, "test: {maximisation: {heights: {from: 1 m, to: 2 m}}}", "maximisation.heights"),
        ({}, "test: {final: {dwell_near_limit: 5 s}}", "final.dwell_near_limit"),
        ("test: {final: {dwell: 2 s}}", {}, "final.dwell"),
        ("test: {final: {detectors: [QP, AV]}}", {}, "final.detectors"),
        ({}, "test: {reduction: {margin: 0 dB}}", "reduction.margin"),
        ({}, "test: {reduction: {max_frequencies: 10}}", "reduction.max_frequencies"),
        ("test: {reduction: {always: [48 MHz]}}", {}, "reduction.always"),
        ({}, "test: {receiver: {linearity_check: never}}", "receiver.linearity_check"),
        ({}, "test: {ambient: {narrowband: true}}", "ambient.narrowband"),
        ("test: {u_cispr: 5.2 dB}", "test: {u_cispr: 6.3 dB}", "u_cispr"),
        ({}, "waivers: [{rule: distance, reason: no room}]", "waivers[distance]"),
        ({}, "test: {waivers: [{rule: distance, reason: no room}]}", "waivers[distance]"),
        (
            {},
            "test: {reduction: {exclude: [{range: {from: 88 MHz, to: 108 MHz}, reason: FM}]}}",
            "reduction.exclude[88 MHz to 108 MHz]",
        ),
        ("eut: {modes: [idle, busy]}", "eut: {modes: [idle]}", "eut.modes"),
        (
            "eut: {modes: [a, b]}",
            "{eut: {modes: [a, b]}, test: {matrix: {modes: [a]}}}",
            "matrix.modes",
        ),
        ("eut: {highest_clock: 1 GHz}", {}, "eut.highest_clock"),
        ("eut: {cables: [{name: mains}]}", {}, "eut.cables[mains]"),
        ("more: [{id: above, range: {from: 1 GHz, to: 6 GHz}}]", {}, "tests[above]"),
    ],
)
def test_what_weakens_one_way_strengthens_the_other(tmp_path, strong, weak, key):
    assert [each[:2] for each in changes(tmp_path, strong, weak)] == [("weakens", key)]
    assert [each[:2] for each in changes(tmp_path, weak, strong)] == [("strengthens", key)]


@pytest.mark.parametrize(
    ("second", "effect", "description"),
    [
        ("test: {site: oats}", "may weaken", "sac → oats"),
        ("test: {prescan: {heights: auto}}", "may weaken", "table-4 (default) → auto"),
        ("test: {prescan: {heights: [2 m]}}", "weakens", "table-4 (default) → 2 m"),
        ("test: {receiver: {bandwidth: 9 kHz}}", "weakens", "120 kHz (default) → 9 kHz"),
        ("test: {receiver: {bandwidth: 1 MHz}}", "may weaken", "120 kHz (default) → 1 MHz"),
        ("test: {receiver: {attenuation: 20 dB}}", "may weaken", "none → 20 dB"),
        ("eut: {size: {width: 31 cm}}", "may weaken", "30 cm → 31 cm"),
        ("eut: {voltages: [120 V]}", "may weaken", "none → 120 V"),
        ("name: Another", "neutral", "A plan → Another"),
        ("test: {id: renamed}", "neutral", "main → renamed"),
    ],
)
def test_other_changes(tmp_path, second, effect, description):
    assert [(each[0], each[2]) for each in changes(tmp_path, {}, second)] == [(effect, description)]


def test_a_default_that_differs_by_band_is_compared_in_each(tmp_path):
    wide = "test: {range: {to: 6 GHz}}"
    ((effect, _, words),) = changes(
        tmp_path, wide, "test: {range: {to: 6 GHz}, reduction: {margin: 6 dB}}"
    )
    assert (effect, words) == ("weakens", "6 dB or 10 dB (default) → 6 dB")


def test_the_detectors_of_all_the_bands_spelled_out_are_no_change(tmp_path):
    listed = "test: {range: {to: 6 GHz}, final: {detectors: [PK, QP, AV]}}"
    assert changes(tmp_path, listed, "test: {range: {to: 6 GHz}}") == []


def curves(folder, first, second):
    return [
        (each[0], each[2]) for each in changes(folder, first, second) if " limit in " in each[2]
    ]


def test_class_a_is_10_db_above_class_b(tmp_path):
    assert curves(tmp_path, {}, "test: {limit: cispr32-class-a}") == [
        ("weakens", "the quasi-peak limit in dBuV/m is 10 dB higher from 30 MHz to 1 GHz")
    ]


def test_the_same_curve_cut_differently_is_no_weaker(tmp_path):
    pieces = inline(
        ("30 MHz", "100 MHz", "100 uV/m"),
        ("100 MHz", "230 MHz", "40 dBuV/m"),
        ("230 MHz", "1 GHz", "47 dBuV/m"),
    )
    assert [each[0] for each in changes(tmp_path, {}, pieces)] == ["neutral"]


def test_a_moved_transition_weakens_the_sliver_between(tmp_path):
    moved = inline(("30 MHz", "229.9 MHz", "40 dBuV/m"), ("229.9 MHz", "1 GHz", "47 dBuV/m"))
    assert curves(tmp_path, {}, moved) == [
        ("weakens", "the quasi-peak limit in dBuV/m is 7 dB higher from 229.9 MHz to 230 MHz")
    ]


def test_curves_that_cross_weaken_one_part_and_strengthen_the_other(tmp_path):
    flat = inline(("30 MHz", "1 GHz", "40 dBuV/m"))
    slope = inline(("30 MHz", "1 GHz", ["43 dBuV/m", "34 dBuV/m"]))
    crossing = "96.5489 MHz"  # a third of the way: 30 MHz · ∛(1000/30)
    assert curves(tmp_path, flat, slope) == [
        (
            "weakens",
            f"the quasi-peak limit in dBuV/m is up to 3 dB higher from 30 MHz to {crossing}",
        ),
        (
            "strengthens",
            f"the quasi-peak limit in dBuV/m is up to 6 dB lower from {crossing} to 1 GHz",
        ),
    ]


def test_dropping_one_of_two_limits_weakens_where_it_was_the_lower(tmp_path):
    # FCC class B is 46 dB from 216 to 960 MHz, under CISPR's 47 dB from 230 MHz.
    ((effect, words),) = curves(
        tmp_path, "test: {limit: [cispr32-class-b, fcc-15.109-class-b]}", {}
    )
    assert effect == "weakens"
    assert words.endswith("higher from 230 MHz to 960 MHz")


def test_another_detector_drops_the_old_line(tmp_path):
    limit = {"from": "30 MHz", "to": "1 GHz", "level": "40 dBuV/m", "detector": "average"}
    assert curves(tmp_path, {}, {"test": {"limit": limit}})[0] == (
        "weakens",
        "the quasi-peak limit in dBuV/m no longer applies from 30 MHz to 1 GHz",
    )


def test_the_same_figure_farther_away_is_a_higher_limit(tmp_path):
    flat = ("30 MHz", "1 GHz", "40 dBuV/m")
    ((effect, words),) = curves(tmp_path, inline(flat), inline(flat, distance="10 m"))
    assert effect == "weakens"
    assert "10.46 dB higher" in words


def test_a_standards_own_figure_for_another_distance_is_left_to_the_auditor(tmp_path):
    assert {each[0] for each in changes(tmp_path, {}, "test: {distance: 10 m}")} == {"may weaken"}


def test_every_direction_is_for_a_key_of_the_schema():
    assert DIRECTIONS.keys() <= {".".join(path) for path in keys_of("plan")}


def test_the_command_marks_a_weakening_and_fails_on_it_only_if_strict(tmp_path):
    first = write_plan(tmp_path / "a.yaml")
    second = write_plan(tmp_path / "b.yaml", "test: {final: {dwell: 500 ms}}")
    shown = cli("diff", first, second)
    assert shown.exit_code == 0
    assert "WEAKENS      tests[main].final.dwell: 1 s (default) → 500 ms" in shown.stdout
    assert f"{second}:19:" in shown.stdout
    assert cli("diff", "--strict", first, second).exit_code == 1
    stronger = cli("diff", "--strict", second, first)
    assert stronger.exit_code == 0
    assert "weak" not in stronger.stdout.replace(str(tmp_path), "").lower()
    (change,) = json.loads(cli("diff", first, second, "--format", "json").stdout)["changes"]
    assert change["effect"] == "weakens"


def test_the_command_reports_the_errors_of_both_plans(tmp_path):
    first = write_plan(tmp_path / "a.yaml", "test: {distance: 3}")
    shown = cli("diff", first, tmp_path / "missing.yaml")
    assert shown.exit_code == 2
    assert "no unit" in shown.stderr
    assert "missing.yaml" in shown.stderr


@pytest.mark.parametrize(
    ("keys", "effect"),
    [
        ("top_frequency: [{to: 6 GHz}]", "weakens"),
        ("title: Class A", "may weaken"),
        ("further_top_frequency: [{to: 6 GHz}]", "may weaken"),
    ],
)
def test_what_a_labs_limit_file_says_beside_its_levels(tmp_path, keys, effect):
    def plan(name, keys):
        lines = "lines: [{segments: [{from: 30 MHz, to: 1 GHz, level: 40 dBuV/m}]}]"
        (tmp_path / name).write_text(f"planrunner: 1\nname: lab\n{keys}\n{lines}", encoding="utf-8")
        return {"eut": {"highest_clock": "1 GHz"}, "test": {"limit": name}}

    (change,) = changes(tmp_path, plan("with.yaml", keys), plan("without.yaml", ""))
    assert change[0] == effect
