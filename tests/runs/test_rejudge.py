import shutil

import pytest

from tests.commands import cli
from tests.runs.lab import (
    BENCH,
    PLAN,
    QUIET,
    SECOND_TEST,
    contents_of,
    edit,
    events_in,
    fail_at,
    levels_in,
    result_in,
    starting,
)

CLASS_A = PLAN.replace("class-b", "class-a")  # 50 dBµV/m at 3 m, where class B has 40


def evaluate(lab, folder, plan=CLASS_A):
    return cli("evaluate", folder, "--plan", lab.write("new.yaml", plan), "--out", "again")


def test_under_a_higher_limit_the_same_levels_pass_in_a_folder_that_stands_alone(lab, stored):
    before, levels, digest = contents_of(stored), levels_in(stored), events_in(stored)[-1]["hash"]
    assert evaluate(lab, stored).exit_code == 0
    assert contents_of(stored) == before
    shutil.rmtree(stored)
    (lab.root / "new.yaml").unlink()
    again = lab.root / "again"
    assert levels_in(again) == levels
    assert result_in(again)["tests"][0]["finals"][0]["limit"] == 50
    assert result_in(again)["simulated"]
    assert digest in (again / "report.html").read_text(encoding="utf-8")
    assert cli("verify", again).exit_code == 0


def test_a_corrected_table_moves_every_level_by_the_correction(lab, stored):
    lab.write("bench.yaml", BENCH.replace("1 dB", "3.5 dB"))
    assert cli("evaluate", stored, "--bench", lab.bench, "--out", lab.out).exit_code == 1
    expected = {mhz: level + 2.5 for mhz, level in levels_in(stored).items()}
    assert levels_in(lab.out) == pytest.approx(expected)
    assert cli("verify", lab.out).exit_code == 0


def test_a_lower_limit_is_inconclusive_where_a_peak_got_no_final(lab):
    lab.write("plan.yaml", f"{CLASS_A}    reduction: {{min_frequencies: 0}}\n")
    lab.write("scene.yaml", QUIET.replace("25 dBpW", "22 dBpW").replace("24 dBpW", "10 dBpW"))
    assert (lab.dry_run().exit_code, levels_in(lab.out)) == (0, {})
    stricter = (
        "{distance: 3 m, segments: [{from: 100 MHz, to: 200 MHz, level: 33 dBuV/m, detector: QP}]}"
    )
    plan = lab.plan.read_text(encoding="utf-8").replace("cispr32-class-a", stricter)
    done = evaluate(lab, lab.out, plan)
    assert done.exit_code == 3, done.output
    assert "125" in done.stdout


@pytest.mark.parametrize(
    ("plan", "named"),
    [
        (CLASS_A.replace("200 MHz", "220 MHz"), "range"),
        (CLASS_A.replace("name: R100", "name: R100\n  modes: [idle]"), "modes"),
        (CLASS_A.replace("height: 5 cm", "height: 50 cm"), "eut.size"),
        (f"{CLASS_A}    final: {{dwell: 5 s}}\n", "final"),
        (CLASS_A.replace("name: R100", "name: R200"), "eut.name"),
        (CLASS_A.replace("name: R100", "name: R100\n  rated_voltage: 12 V"), "eut.rated_voltage"),
        (CLASS_A + SECOND_TEST, "Nothing was measured."),
    ],
    ids=["range", "modes", "size", "dwell", "name", "voltage", "test"],
)
def test_what_the_run_did_not_measure_cannot_pass(lab, stored, plan, named):
    done = evaluate(lab, stored, plan)
    assert done.exit_code == 3, done.output
    assert named in done.stdout
    assert cli("verify", "again").exit_code == 0


def test_a_narrower_range_is_judged_on_its_own_finals(lab, stored):
    assert evaluate(lab, stored, PLAN.replace("100 MHz", "150 MHz")).exit_code == 0
    assert list(levels_in(lab.root / "again")) == [180]


@pytest.mark.parametrize(("old", "new"), [("3 m", "10 m"), ("sac", "oats"), ("id: low", "id: x")])
def test_another_geometry_or_no_test_in_common_is_refused(lab, stored, old, new):
    assert evaluate(lab, stored, CLASS_A.replace(old, new)).exit_code == 2
    assert not (lab.root / "again").exists()


def test_a_bench_without_the_runs_path_is_refused(lab, stored):
    edit(lab.bench, "id: bilog", "id: other")
    refused = cli("evaluate", stored, "--bench", lab.bench)
    assert (refused.exit_code, "'bilog'" in refused.stderr) == (2, True)


def test_an_altered_run_cannot_be_laundered(lab, stored):
    edit(stored / "inputs/factor.csv", "120,8", "120,2")
    assert evaluate(lab, stored).exit_code == 2


def test_a_partial_run_stays_partial_and_its_copy_cannot_be_resumed(lab, monkeypatch):
    fail_at(monkeypatch, KeyboardInterrupt(), starting("final"))
    lab.dry_run()
    assert evaluate(lab, lab.out).exit_code == 3
    assert cli("resume", "again").exit_code == 2
