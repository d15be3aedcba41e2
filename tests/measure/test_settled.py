"""What settles a range that an ambient masks: a shielded-room run, or the engineer's mark."""

import shutil

import pytest

import planrunner
from benchmarks.chamber import measure
from planrunner.documents.scene import scene_yaml
from planrunner_hal.mock.scene import Ambient, Harmonics, Scene
from tests.commands import cli
from tests.measure.chamber import codes, emission, final_at
from tests.rules.plans import merged, plan_with, write_plan

BAND = {"test": {"range": {"from": "90 MHz", "to": "135 MHz"}}}
STATIONS = tuple(Ambient(frequency=at, level=80, bandwidth=200e3) for at in (98.1e6, 104e6))
MARK = {"name": "Radio 4", "frequency": "98.1 MHz", "reason": "Heard on the loudspeaker"}
CLEAR = emission(130, -8)


def indoors(folder, *emitters, **changes):
    plan, scene = write_plan(folder / "room.yaml", merged(BAND, changes)), folder / "scene.yaml"
    scene.write_text(scene_yaml(Scene(emitters=emitters)), encoding="utf-8")
    return planrunner.dry_run(plan, scene=scene, out=folder / "room")


def on_site(ambient, **changes):
    return merged(merged(BAND, {"test": {"site": "oats", "ambient": ambient}}), changes)


def outdoors(folder, ambient, *emitters, stations=STATIONS[:1], **changes):
    plan = plan_with(folder, on_site(ambient, **changes))
    return measure(plan, Scene(emitters=emitters, ambient=stations)).tests[0]


@pytest.fixture(scope="module")
def room(tmp_path_factory):
    return indoors(tmp_path_factory.mktemp("clear"), CLEAR).folder


def test_the_masked_ranges_are_listed_once(tmp_path):
    (open_point,) = outdoors(tmp_path, {}, stations=STATIONS).doubts
    assert open_point.code == "ambient"
    middles = [sum(ends) / 2 for ends in open_point.ranges_hz]
    assert middles == pytest.approx([98.1e6, 104e6], abs=100e3)


def test_a_shielded_run_that_found_nothing_settles_them(room, tmp_path):
    shutil.copytree(room, tmp_path / "room")
    plan = write_plan(tmp_path / "plan.yaml", on_site({"shielded_run": "room/result.json"}))
    scene = tmp_path / "scene.yaml"
    scene.write_text(scene_yaml(Scene(emitters=(CLEAR,), ambient=STATIONS[:1])), encoding="utf-8")
    (test,) = planrunner.dry_run(plan, scene=scene, out=tmp_path / "site").result.tests
    assert (test.verdict, test.restrictions) == ("pass", ())
    digest = cli("verify", room).stdout.split("Digest: ")[1].split()[0]
    assert any(digest in note and "R100" in note for note in test.notes)
    shutil.rmtree(tmp_path / "room")
    assert cli("verify", tmp_path / "site").exit_code == 0


@pytest.mark.parametrize(
    ("changes", "spoil", "words"),
    [
        ({"eut": {"name": "Toaster"}}, None, "differs in: name"),
        ({"eut": {"serial": "2"}}, None, "differs in: serial"),
        ({}, lambda room: (room / "journal.jsonl").unlink(), "can't be verified"),
        ({}, lambda room: append(room / "result.json"), "checksum in its journal"),
        ({}, lambda room: append(room / "inputs/room.yaml"), "missing or altered"),
        ({}, lambda room: (room / "result.json").write_text("{}"), "not a run's result"),
    ],
)
def test_a_run_that_is_altered_or_of_another_eut_is_named(room, tmp_path, changes, spoil, words):
    copy = shutil.copytree(room, tmp_path / "room")
    if spoil:
        spoil(copy)
    plan = on_site({"shielded_run": "room/result.json"}, **changes)
    done = cli("validate", "--strict", write_plan(tmp_path / "plan.yaml", plan))
    assert (done.exit_code, words in done.output) == (2, True)


def append(file):
    file.write_bytes(file.read_bytes() + b"\n")


@pytest.mark.parametrize(
    "changes", [{"eut": {"name": "Toaster"}}, {"test": {"limit": "fcc-15.109-class-b"}}]
)
def test_a_run_of_another_eut_or_limit_settles_nothing(room, tmp_path, changes):
    test = outdoors(tmp_path, {"shielded_run": str(room / "result.json")}, **changes)
    assert codes(test) == {"ambient"}


def test_an_emission_that_the_shielded_run_found_is_not_settled_even_by_a_mark(tmp_path):
    hidden = emission(98.1, 3)
    indoors(tmp_path, hidden)
    test = outdoors(tmp_path, {"shielded_run": "room/result.json", "marked": [MARK]}, hidden)
    assert test.verdict != "pass"


@pytest.mark.parametrize(("over", "verdict"), [(2, "fail"), (-2, "pass")])
def test_the_adjacent_frequency_method(tmp_path, over, verdict):
    clock = emission(32.7, over, harmonics=Harmonics(highest=4), polarisation="vertical")
    (inside,) = indoors(tmp_path, clock).result.tests
    test = outdoors(tmp_path, {"shielded_run": "room/result.json"}, clock)
    masked = final_at(test, 98.1)
    assert test.verdict == verdict
    assert masked.level == pytest.approx(final_at(inside, 98.1).level, abs=0.5)
    assert "A.4.2" in masked.notes[0]
    assert any("was not measured" in note for note in test.notes)


def test_a_mark_settles_its_own_ambient_and_restricts_the_verdict(tmp_path):
    test = outdoors(tmp_path, {"marked": [MARK]})
    assert (test.verdict, [each.code for each in test.restrictions]) == ("pass", ["marked-ambient"])
    assert MARK["reason"] in test.restrictions[0].text
    (open_point,) = outdoors(tmp_path, {"marked": [MARK]}, stations=STATIONS).doubts
    assert open_point.frequency_hz == pytest.approx(104e6, abs=100e3)


def test_a_mark_does_not_excuse_the_euts_own_emission(tmp_path):
    assert outdoors(tmp_path, {"marked": [MARK]}, emission(98.1, 5), stations=()).verdict == "fail"


@pytest.mark.parametrize("site", ["sac", "oats"])
def test_nor_one_that_is_the_same_at_every_angle(tmp_path, site):
    even = emission(98.1, 5, beamwidth=None)
    test = outdoors(tmp_path, {"marked": [MARK]}, even, stations=(), test={"site": site})
    assert (test.verdict, final_at(test, 98.1).margin_db) == ("fail", pytest.approx(-5, abs=0.5))
