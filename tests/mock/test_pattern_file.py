"""A pattern's file, its keys in a scene, and its copy in a run folder."""

import shutil
from pathlib import Path

import pytest

from planrunner.cli import simulate
from planrunner.documents.load import load_plan
from planrunner.documents.scene import load_scene, scene_yaml
from planrunner.mocks.twin import check_scene
from planrunner.problems import InputError
from planrunner.resources import PLANS
from tests.commands import cli
from tests.runs.lab import PLAN, Lab, fail_at, levels_in, starting

HEADING = "polarisation,azimuth_deg,height_m,level_db\n"
ROWS = [
    f"{side},{azimuth},{height},{-(azimuth / 90 + height + less)}\n"
    for side, less in (("horizontal", -1), ("vertical", 10))
    for azimuth in (0, 90, 180, 270)
    for height in (1, 2.5)
]
TABLE = HEADING + "".join(ROWS)
KEYS = "level: 45 dBuV/m, pattern: p.csv"


@pytest.fixture
def load(tmp_path):
    def load(table=TABLE, keys=KEYS, frequency="125 MHz", more=""):
        (tmp_path / "p.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
        text = f"planrunner: 1\nemitters:\n  - {{frequency: {frequency}, {keys}}}\n{more}"
        (tmp_path / "scene.yaml").write_text(text, encoding="utf-8")
        return load_scene(tmp_path / "scene.yaml")

    return load


def only_problem(load, *arguments, **keys):
    with pytest.raises(InputError) as raised:
        load(*arguments, **keys)
    (problem,) = raised.value.problems
    assert problem.mend
    return problem


FORMS = {
    "plain": TABLE,
    "reversed": HEADING + "".join(reversed(ROWS)),
    "windows": TABLE.replace("\n", "\r\n").encode("utf-8-sig"),
    "unicode text": TABLE.replace(",", "\t").replace("-", "−").encode("utf-16"),
    "european": TABLE.replace(",", ";").replace(".", ",").replace("\n", ";\n"),
    "quoted commas": TABLE.replace("2.5", '"2,5"').replace("vertical", '"V"'),
    "spaces": TABLE.replace(",", "  "),
    "typed": "Model 4\n\nPolarization, Azimuth (deg), Height (m), Level (dB)\n# first\n"
    + "\n".join(ROWS).replace(",", ", "),
    "other columns first": "\n".join(",".join(row.split(",")[::-1]) for row in TABLE.split()),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_grid(load, form):
    scene = load(FORMS[form])
    (emitter,) = scene.emitters
    assert (emitter.level, emitter.erp, scene.warnings) == (45, None, ())
    assert emitter.pattern.azimuths.tolist() == [0, 90, 180, 270]
    assert emitter.pattern.heights.tolist() == [1, 2.5]
    horizontal = emitter.pattern.levels["horizontal"]
    assert horizontal.tolist() == [[0, -1.5], [-1, -2.5], [-2, -3.5], [-3, -4.5]]
    assert (emitter.pattern.levels["vertical"] == horizontal - 11).all()


@pytest.mark.parametrize(
    ("table", "line", "words"),
    [
        ("", 1, "not a pattern's heading"),
        (TABLE.replace("height_m", "height_cm"), 1, "not a pattern's heading"),
        (HEADING, 0, "no rows"),
        (TABLE.replace(ROWS[3], ""), 0, "the first is (horizontal, 90°, 2.5 m)"),
        (TABLE.replace(ROWS[-1], ""), 0, "the first is (vertical, 270°, 2.5 m)"),
        (TABLE + "\n" + ROWS[2], 19, "twice\n  Remove this row, or line 4."),
        (HEADING + "".join(ROWS[:8]), 0, "only horizontal rows"),
        (TABLE.replace("-2.5", "NaN"), 5, "level_db can't be nan"),
        (TABLE.replace("-2.5", "-inf"), 5, "level_db can't be -inf"),
        (TABLE.replace("-2.5", ""), 5, "three numbers, found 'horizontal,90,2.5'"),
        (TABLE.replace("-2.5", "-2,5"), 5, "With decimal commas"),
        (TABLE.replace("-15.5", "low"), 17, "three numbers"),
        (TABLE.replace(",2.5,", ",250,"), 3, "height_m can't be 250"),
        (TABLE.replace(",0,", ",-180,"), 8, "over a full turn"),
        (TABLE.replace("vertical", "theta"), 10, "'theta' is not a polarisation"),
        (HEADING + "h,0,1,0\n" * 200_001, 0, "over 200,000 rows"),
        (bytes(range(1, 30)) * 9, 0, "not a text file"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_bad_table_gives_one_problem_with_its_line(load, table, line, words):
    problem = only_problem(load, table)
    assert words in str(problem)
    assert (problem.position.file[-5:], problem.position.line) == ("p.csv", line)


def test_the_largest_table_is_read(load):
    rows = (f"{p},{a / 2},{h / 50},0\n" for p in "hv" for a in range(500) for h in range(200))
    assert load(HEADING + "".join(rows)).emitters[0].pattern.levels["vertical"].shape == (500, 200)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("level: 45 dBuV/m, pattern: lost.csv", "can't read"),
        ("pattern: p.csv", "needs a `level`"),
        ("level: 45 dBuV/m", "needs a `pattern`"),
        ("level: 45 dBuV/m, erp: 3 dBpW", "needs a `pattern`"),
        ("level: 45 dBuV/m, patern: p.csv", "Did you mean 'pattern'"),
        ("height: 1 m", "'erp' is missing"),
        *(
            (f"{KEYS}, {key}", "no effect together with a `pattern`")
            for key in (
                "erp: 3 dBpW",
                "height: 1 m",
                "polarisation: horizontal",
                "azimuth: 0 deg",
                "beamwidth: 9 deg",
                "tilt: 9 deg",
                "off_centre: {radius: 1 m}",
            )
        ),
    ],
)
def test_keys_that_dont_go_together(load, keys, words):
    problem = only_problem(load, keys=keys)
    assert words in str(problem)
    assert problem.position.line == 3


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"table": TABLE.replace(",270,", ",200,")}, "160° after 200°"),
        ({"table": TABLE + "".join(ROWS[6:8] + ROWS[14:]).replace("270", "360")}, "3.0 dB"),
        ({"more": "ripple: {amplitude: 1 dB}"}, "`ripple` has no effect"),
    ],
)
def test_what_is_probably_not_meant_draws_a_warning(load, change, words):
    (warning,) = load(**change).warnings
    assert words in warning.message


def test_a_written_scene_names_the_file(load):
    assert "  level: 45 dBuV/m\n  pattern: p.csv\n" in scene_yaml(load())


@pytest.mark.parametrize("name", ["magnetic-field", "loop-system"])
def test_a_loop_cant_measure_a_pattern(load, name):
    plan = load_plan(PLANS / f"{name}.yaml")
    (problem,) = check_scene(load(frequency="5 MHz"), plan)
    assert (problem.severity, "used with the loop" in problem.message) == ("error", True)
    assert check_scene(load(), plan) == []


def test_a_pattern_holds_for_one_distance(load, tmp_path):
    plan = tmp_path / "plan.yaml"
    farther = PLAN[PLAN.index("  - id") :].replace("low", "far").replace("3 m", "10 m")
    plan.write_text(PLAN + farther, encoding="utf-8")
    (warning,) = check_scene(load(), load_plan(plan))
    assert (warning.severity, "the same field" in warning.message) == ("warning", True)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A run that was cut short, and resumed after its originals had gone."""
    lab = Lab(tmp_path_factory.mktemp("lab"))
    lab.write("tables/my model.csv", TABLE)
    keys = KEYS.replace("p.csv", "tables/my model.csv")
    lab.write("scene.yaml", f"planrunner: 1\nemitters: [{{frequency: 125 MHz, {keys}}}]\n")
    with pytest.MonkeyPatch.context() as patch:
        fail_at(patch, KeyboardInterrupt(), starting("final"))
        assert lab.dry_run().exit_code == 130
    moved = shutil.move(lab.out, tmp_path_factory.mktemp("elsewhere"))
    shutil.rmtree(lab.root)
    assert cli("resume", moved).exit_code == 1
    return Path(moved)


def test_the_run_folder_stands_alone(folder, tmp_path):
    assert levels_in(folder) == pytest.approx({125: 45}, abs=0.5)
    assert cli("verify", folder).exit_code == 0
    (emitter,) = simulate._scene(folder / "inputs" / "scene.yaml").emitters
    assert emitter.pattern.heights.tolist() == [1, 2.5]
    class_a = Lab(tmp_path).write("a.yaml", PLAN.replace("class-b", "class-a"))
    assert cli("evaluate", folder, "--plan", class_a, "--out", tmp_path / "again").exit_code == 0
    assert cli("verify", tmp_path / "again").exit_code == 0


def test_an_evaluation_keeps_the_pattern(folder, tmp_path):
    cli("evaluate", folder, "--plan", Lab(tmp_path).plan, "--out", tmp_path / "again")
    assert (tmp_path / "again" / "inputs" / "my_model.csv").read_text(encoding="utf-8") == TABLE
