"""A scene: what a mock EUT emits. Its keys are described in schemas/scene.schema.json."""

from dataclasses import fields, is_dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import yaml

from planrunner.documents.chain import build_element
from planrunner.documents.convert import Section
from planrunner.documents.document import FORMAT, Document
from planrunner.labfiles.files import Files, InputFile
from planrunner.labfiles.pattern import read_pattern
from planrunner.problems import InputError, Problem, Severity
from planrunner.units import Quantity, format_frequency
from planrunner_hal.mock.chain import Table
from planrunner_hal.mock.faults import Fault
from planrunner_hal.mock.pattern import Pattern
from planrunner_hal.mock.scene import Ambient, Emitter, Scene
from planrunner_hal.terms import Polarisation

MAX_LINES = 10_000  # emitters, with each harmonic counted

_REPLACED = ("erp", "height", "polarisation", "azimuth", "beamwidth", "tilt", "off_centre")
_ALWAYS = ("height", "polarisation")  # written even at their defaults, for a reader
_UNITS = {
    key: unit
    for unit, keys in {
        "Hz": "frequency rate bandwidth from_ width offset",
        "s": "period duration time_constant jitter_time",
        "m": "height radius",
        "deg": "azimuth beamwidth tilt",
        "%": "depth spread",
        "V": "rated",
        "dB": "level change amplitude jitter loss value",
        "dBm": "compression",
        "dB/decade": "roll_off",
        "dBpW": "erp",
    }.items()
    for key in keys.split()
}


def load_scene(path: str | Path, *, files: Files | None = None) -> Scene:
    document = Document.open(path, "scene", files)
    document.makers[Pattern] = cache(partial(_pattern, document))  # type: ignore[assignment]
    document.makers[Fault] = partial(_fault, document)
    emitters = document.root.get("emitters", [])
    _check_ripple(document, emitters)
    for emitter in emitters:
        _check_pattern(document, emitter)
        _check_bursts(document, emitter)
        _check_drift(document, emitter)
        _check_jitter(document, emitter)
    for ambient in document.root.get("ambient", []):
        _check_bursts(document, ambient)
        _check_width(document, ambient)
    lines = sum(emitter.get("harmonics", {}).get("highest", 1) for emitter in emitters)
    if lines > MAX_LINES:
        message = f"the emitters and their harmonics come to {lines} lines"
        document.error(message, f"The limit is {MAX_LINES}.", document.root.source.at("emitters"))
    return document.finish(document.build(Scene, document.root))


def _pattern(document: Document, file: InputFile) -> Pattern | None:
    try:
        pattern, warnings = read_pattern(file)
    except InputError as error:
        document.problems += error.problems
        return None
    document.problems += warnings
    return pattern


def _fault(document: Document, section: Section) -> Fault | None:
    if not document.is_sound(section):
        return None
    source, kind, table = section.source, section["kind"], None
    if "compression" in section and kind != "preamplifier":
        document.error("only a preamplifier compresses", "Remove it.", source.at("compression"))
    if section.keys() <= {"path", "kind", "name"}:
        document.error("this fault changes nothing", "Give it a `loss` or a `notch`.", source.at())
    if "value" in section or "file" in section:
        keys = {key: section[key] for key in ("kind", "file") if key in section}
        keys |= {"value": Quantity(section["value"], "dB")} if "value" in section else {}
        element, warnings = build_element(keys, source, section.file, document.files)
        document.problems += warnings
        curve = element.curves[Polarisation.HORIZONTAL]
        table = Table(curve.frequencies, curve.values, curve.interpolation == "log")
    return document.build(Fault, section, table=table)


def _check_pattern(document: Document, emitter: Section) -> None:
    source = emitter.source
    if source.states("pattern"):
        for key in filter(source.states, _REPLACED):
            mend = "Remove it. The pattern and `level` give the field at every position."
            document.error(f"`{key}` has no effect together with a `pattern`", mend, source.at(key))
        if not source.states("level") and document.is_sound(emitter, "level"):
            mend = "Give the field where the pattern is 0 dB, like `level: 45 dBuV/m`."
            document.error("a `pattern` needs a `level`", mend, source.at("pattern"))
    elif source.states("level") and document.is_sound(emitter, "pattern"):
        mend = "Name the pattern's file, or give `erp` in place of `level`."
        document.error("an emitter's `level` needs a `pattern`", mend, source.at("level"))


def _check_ripple(document: Document, emitters: list[Section]) -> None:
    if "ripple" in document.root and any("pattern" in each for each in emitters):
        message = "`ripple` has no effect on an emitter with a `pattern`"
        mend = "A pattern includes its site. Put the ripple into its levels."
        place = document.root.source.at("ripple")
        document.problems.append(Problem(message, mend, place, Severity.WARNING))


def _check_width(document: Document, ambient: Section) -> None:
    kind = ambient.get("signal", {}).get("kind")
    if ambient.get("bandwidth") and kind in ("broadband", "spread-spectrum"):
        message = f"a {kind} signal has its own width, so the ambient can't have a `bandwidth`"
        document.error(message, "Remove one of the two.", ambient.source.at("bandwidth"))


def _check_bursts(document: Document, emission: Section) -> None:
    signal = emission.get("signal", {})
    if "period" in signal and signal.get("duration", 0.0) > signal["period"]:
        mend = "The period runs from the start of one burst to the start of the next."
        document.error("a burst lasts longer than its period", mend, signal.source.at("duration"))


def _check_drift(document: Document, emitter: Section) -> None:
    if "drift" not in emitter or not document.is_sound(emitter, "drift"):
        return
    drift = emitter["drift"]
    if ("period" in drift) == ("time_constant" in drift):
        mend = "Give 'time_constant' for a warm-up or 'period' for a cycle, and not both."
        document.error("a drift needs either a time constant or a period", mend, drift.source.at())
    if "frequency" not in drift and "level" not in drift:
        document.error("nothing drifts", "Give 'frequency', 'level' or both.", drift.source.at())


def _check_jitter(document: Document, emitter: Section) -> None:
    if (
        "jitter_time" in emitter
        and "jitter" not in emitter
        and document.is_sound(emitter, "jitter")
    ):
        mend = "Give its size too, like `jitter: 0.5 dB`."
        document.error("`jitter_time` needs a `jitter`", mend, emitter.source.at("jitter_time"))


def scene_yaml(scene: Scene) -> str:
    """The document that loads as this scene."""
    document = {"planrunner": int(FORMAT), "emitters": [], **_written(scene)}
    return yaml.safe_dump(document, sort_keys=False, allow_unicode=True)


def _written(part: Any) -> dict[str, Any]:
    units = _UNITS | {"level": "dBuV/m"} if isinstance(part, Ambient | Emitter) else _UNITS
    always = _ALWAYS if isinstance(part, Emitter) and not part.pattern else ()
    return {
        field.name.removesuffix("_"): _plain(value, units.get(field.name))
        for field in fields(part)
        if field.compare
        if (value := getattr(part, field.name)) != field.default or field.name in always
    }


def _plain(value: Any, unit: str | None) -> Any:
    if isinstance(value, Pattern):
        if not value.name:
            raise ValueError("a pattern that came from no file can't be written in a scene")
        return value.name
    if is_dataclass(value):
        return _written(value)
    if isinstance(value, tuple):
        return [_plain(item, unit) for item in value]
    if unit is None:
        return str(value) if isinstance(value, str) else value  # an enum becomes its word
    if unit == "Hz" and float(value).is_integer():
        return format_frequency(value)
    return f"{repr(float(value)).removesuffix('.0')} {unit}"
