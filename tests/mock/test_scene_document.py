import json
from dataclasses import fields, is_dataclass
from typing import get_args, get_type_hints

import pytest
import yaml
from jsonschema import Draft202012Validator

from planrunner.documents.scene import load_scene, scene_yaml
from planrunner.problems import InputError
from planrunner.resources import PLANS, SCHEMAS
from planrunner_hal.mock import scene as parts
from planrunner_hal.mock.chain import Table
from planrunner_hal.mock.pattern import Pattern
from planrunner_hal.mock.scene import Ambient, Emitter, Scene, Signal
from planrunner_hal.terms import Polarisation

SCHEMA = json.loads((SCHEMAS / "scene.schema.json").read_text(encoding="utf-8"))
EXAMPLES = sorted((PLANS / "scenes").glob("*.yaml"))


@pytest.fixture
def load(tmp_path):
    def load(text):
        path = tmp_path / "scene.yaml"
        path.write_text(text, encoding="utf-8")
        return load_scene(path)

    return load


def test_a_scene_as_people_type_it(load):
    scene = load(
        """
planrunner: 1
expect: Fail
emitters:
  - frequency: 125MHz
    erp: -65 dBm
    height: 90 cm
    polarization: V
    azimuth: 70°
    beamwidth: 60 deg
    signal: {kind: intermittent, period: 2 s, duration: 300 ms}
    modes: [off, 045]
ambient:
  - {frequency: 98.1 MHz, level: 55 dBµV/m, bandwidth: 200 kHz}
"""
    )
    emitter = Emitter(
        frequency=125e6,
        erp=25,
        height=0.9,
        polarisation=Polarisation.VERTICAL,
        azimuth=70,
        beamwidth=60,
        signal=Signal(kind="intermittent", period=2, duration=0.3),
        modes=("off", "045"),
    )
    ambient = Ambient(frequency=98.1e6, level=55, bandwidth=200e3)
    assert scene == Scene(emitters=(emitter,), ambient=(ambient,), expect="fail")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("beamwith: 60 deg", "Did you mean 'beamwidth'"),
        ("beamwidth: 0 deg", "at least 1 deg"),
        ("signal: {kind: pulsd, period: 1 s, duration: 1 ms}", "Did you mean 'pulsed'"),
        ("signal: {kind: pulsed, period: 1 s}", "'duration' is missing"),
        ("signal: {kind: pulsed, period: 1 s, duration: 2 s}", "longer than its period"),
        ("signal: {kind: cw, period: 1 s}", "unknown key 'period'"),
        ("signal: {kind: am, rate: 1 kHz, depth: 120 %}", "at most 100 %"),
        ("signal: {kind: broadband}", "'bandwidth' is missing"),
        ("drift: {level: 3 dB}", "a time constant or a period"),
        ("drift: {level: 3 dB, period: 9 s, time_constant: 9 s}", "a time constant or a period"),
        ("drift: {period: 9 s}", "nothing drifts"),
        ("jitter_time: 1 s", "needs a `jitter`"),
        ("jitter: -1 dB", "at least 0 dB"),
        ("harmonics: {highest: 5000}", "at most 1000"),
        ("off_centre: {azimuth: 5 deg}", "'radius' is missing"),
    ],
)
def test_one_mistake_gives_one_problem_with_its_place(load, keys, words):
    with pytest.raises(InputError) as raised:
        load(f"planrunner: 1\nemitters:\n  - frequency: 1 GHz\n    erp: 20 dBpW\n    {keys}\n")
    (problem,) = raised.value.problems
    assert words in str(problem)
    assert problem.position.line == 5


def test_the_receiver_is_read_and_written(load):
    scene = load(
        "planrunner: 1\nreceiver: {filter: Flat top, noise_steps: [{from: 0.5 GHz, change: 6 dB}]}"
    )
    steps = (parts.NoiseStep(from_=500e6, change=6),)
    assert scene.receiver == parts.ReceiverTraits(filter="flat-top", noise_steps=steps)
    assert load(scene_yaml(scene)) == scene


def test_too_many_lines_are_refused(load):
    clock = "  - {frequency: 1 MHz, erp: 0 dBpW, harmonics: {highest: 1000}}\n"
    with pytest.raises(InputError, match="11000 lines"):
        load("planrunner: 1\nemitters:\n" + 11 * clock)


def test_a_written_scene_loads_as_itself(load):
    emitter = Emitter(
        frequency=1e9 / 7,
        erp=-1 / 3,
        height=1e-5,
        polarisation=Polarisation.VERTICAL,
        signal=Signal(kind="am", rate=0.25, depth=30),
        drift=parts.Drift(frequency=-1500, level=-2, period=20),
        jitter=0.5,
        jitter_time=2,
        modes=("off", "1:30", "Передача"),
        layouts=("a, b",),
        supply=parts.Supply(rated=230, change=1.5),
    )
    for scene in [Scene(), Scene(name="a: b", emitters=(emitter,)), *map(load_scene, EXAMPLES)]:
        assert load(scene_yaml(scene)) == scene


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_an_editor_accepts_the_examples(path):
    Draft202012Validator.check_schema(SCHEMA)
    document = yaml.safe_load(path.read_text(encoding="utf-8"))
    assert list(Draft202012Validator(SCHEMA).iter_errors(document)) == []


def test_the_schema_has_a_described_key_for_each_field_and_no_others():
    def keys(rule):
        if isinstance(rule, dict):
            for key, value in rule.get("properties", {}).items():
                assert value["description"]
                assert rule["additionalProperties"] is False
                yield key
        if isinstance(rule, dict | list):
            for value in rule.values() if isinstance(rule, dict) else rule:
                yield from keys(value)

    def names(hint):
        if hint in (Pattern, Table):  # a file's name in the document
            return
        if is_dataclass(hint):
            yield from (field.name.removesuffix("_") for field in fields(hint))
        for inner in get_type_hints(hint).values() if is_dataclass(hint) else get_args(hint):
            yield from names(inner)

    derived = {"warnings", "table", "source"}  # the reader fills these in
    assert set(keys(SCHEMA)) == {"planrunner", *names(Scene)} - derived


def test_a_scene_keeps_the_warnings_of_its_file(tmp_path):
    path = tmp_path / "scene.yaml"
    path.write_bytes("planrunner: 1\nname: Café\nemitters: []\n".encode("cp1252"))
    (warning,) = load_scene(path).warnings
    assert warning.severity == "warning"
