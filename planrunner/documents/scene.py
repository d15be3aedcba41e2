"""A scene: what a mock EUT emits. Its keys are described in schemas/scene.schema.json."""

from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import yaml

from planrunner.documents.convert import Section
from planrunner.documents.document import FORMAT, Document
from planrunner.labfiles.files import Files
from planrunner.units import format_frequency
from planrunner_hal.mock.scene import Ambient, Scene

MAX_LINES = 10_000  # emitters, with each harmonic counted

_ALWAYS = ("height", "polarisation")  # written even at their defaults, for a reader
_UNITS = {
    key: unit
    for unit, keys in {
        "Hz": "frequency rate bandwidth",
        "s": "period duration time_constant",
        "m": "height radius",
        "deg": "azimuth beamwidth tilt",
        "%": "depth spread",
        "V": "rated",
        "dB": "level change amplitude",
        "dB/decade": "roll_off",
        "dBpW": "erp",
    }.items()
    for key in keys.split()
}


def load_scene(path: str | Path, *, files: Files | None = None) -> Scene:
    document = Document.open(path, "scene", files)
    emitters = document.root.get("emitters", [])
    for emitter in emitters:
        _check_bursts(document, emitter)
        _check_drift(document, emitter)
    lines = sum(emitter.get("harmonics", {}).get("highest", 1) for emitter in emitters)
    if lines > MAX_LINES:
        message = f"the emitters and their harmonics come to {lines} lines"
        document.error(message, f"The limit is {MAX_LINES}.", document.root.source.at("emitters"))
    return document.finish(document.build(Scene, document.root))


def _check_bursts(document: Document, emitter: Section) -> None:
    signal = emitter.get("signal", {})
    if "period" in signal and signal.get("duration", 0.0) > signal["period"]:
        mend = "The period runs from the start of one burst to the start of the next."
        document.error("a burst lasts longer than its period", mend, signal.source.at("duration"))


def _check_drift(document: Document, emitter: Section) -> None:
    if "drift" not in emitter or not document.is_sound(emitter, "drift"):
        return
    drift = emitter["drift"]
    if ("period" in drift) == ("time_constant" in drift):
        mend = "Give 'time_constant' for a warm-up or 'period' for a cycle, and not both."
        document.error("a drift needs one measure of its pace", mend, drift.source.at())
    if "frequency" not in drift and "level" not in drift:
        document.error("nothing drifts", "Give 'frequency', 'level' or both.", drift.source.at())


def scene_yaml(scene: Scene) -> str:
    """The document that loads as this scene."""
    document = {"planrunner": int(FORMAT), "emitters": [], **_written(scene)}
    return yaml.safe_dump(document, sort_keys=False, allow_unicode=True)


def _written(part: Any) -> dict[str, Any]:
    units = _UNITS | {"level": "dBuV/m"} if isinstance(part, Ambient) else _UNITS
    return {
        field.name: _plain(value, units.get(field.name))
        for field in fields(part)
        if field.compare
        if (value := getattr(part, field.name)) != field.default or field.name in _ALWAYS
    }


def _plain(value: Any, unit: str | None) -> Any:
    if is_dataclass(value):
        return _written(value)
    if isinstance(value, tuple):
        return [_plain(item, unit) for item in value]
    if unit is None:
        return str(value) if isinstance(value, str) else value  # an enum becomes its word
    if unit == "Hz" and float(value).is_integer():
        return format_frequency(value)
    return f"{repr(float(value)).removesuffix('.0')} {unit}"
