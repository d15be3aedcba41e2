"""Turns one entry of a bench's chain into an Element: reads its table and settles its sign."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import fmean
from typing import Any

from planrunner.documents.bench import Element, ElementKind, PhaseCentre
from planrunner.documents.source import Key, Source
from planrunner.labfiles import declared, labels
from planrunner.labfiles.choice import choose
from planrunner.labfiles.columns import Column, read_columns
from planrunner.labfiles.curve import Curve
from planrunner.labfiles.files import Files, InputFile
from planrunner.labfiles.hints import Hints
from planrunner.labfiles.table import read_table
from planrunner.problems import InputError, Problem, raise_on_errors
from planrunner.units import DIPOLE_GAIN, format_frequency
from planrunner_hal.terms import Polarisation, Span

NOISE = 0.5  # dB of gain that measuring a passive part may show
ANTENNA_FACTORS = Span(-15.0, 120.0)  # dB/m, from an amplified antenna to a small passive loop

_UNITS: dict[str, tuple[str, ...]] = {
    "antenna": ("dB/m", "dBS/m", "dB"),
    "current-probe": ("dBS", "dBohm"),
    "transmitting-antenna": ("dBd", "dBi"),
}
_FILE_KEYS = ("frequency_unit", "unit", "column", "decimal", "positive_is", "interpolation")
_ANTENNA_KEYS = ("size", "beamwidth", "phase_centre")


@dataclass(frozen=True)
class _Entry:
    keys: Mapping[str, Any]
    source: Source
    used: Span | None  # the range of its path

    @property
    def kind(self) -> ElementKind:
        kind: ElementKind = self.keys["kind"]
        return kind

    @property
    def units(self) -> tuple[str, ...]:
        return _UNITS.get(self.kind, ("dB",))

    def problem(self, message: str, fix: str, *keys: Key) -> Problem:
        return Problem(message, fix, self.source.at(*keys))

    def chosen(self, key: str, polarisation: Polarisation) -> Any:
        value = self.keys.get(key)
        return value[polarisation] if isinstance(value, Mapping) else value


def build_element(
    raw: Mapping[str, Any], source: Source, bench: InputFile, files: Files, used: Span | None = None
) -> tuple[Element, tuple[Problem, ...]]:
    """The element and its warnings. Plausibility is judged within `used`, its path's range."""
    entry = _Entry(raw, source, used)
    raise_on_errors(_misplaced_keys(entry))
    warnings: list[Problem] = []
    if "value" in raw:
        constant = _correction(entry, Curve.constant(raw["value"].value), raw["value"].unit, None)
        corrections = dict.fromkeys(Polarisation, constant)
    else:
        corrections = _from_files(entry, bench, files, warnings)
    units = {unit for _, unit in corrections.values()}
    if len(units) > 1:
        message = "the two polarisations' factors are in different units"
        raise InputError(entry.problem(message, "Check the files and columns.", "file"))
    element = Element(
        source=source,
        name=raw.get("name", ""),
        serial=raw.get("serial", ""),
        calibration_due=raw.get("calibration_due"),
        kind=entry.kind,
        unit=units.pop(),
        curves={polarisation: curve for polarisation, (curve, _) in corrections.items()},
        size=raw.get("size"),
        beamwidth=_inline(entry, raw["beamwidth"], "beamwidth") if "beamwidth" in raw else None,
        phase_centre=_phase_centre(entry),
    )
    return element, tuple(warnings)


def _misplaced_keys(entry: _Entry) -> list[Problem]:
    keys = entry.keys
    if ("value" in keys) == ("file" in keys):
        return [entry.problem(f"this {entry.kind} needs a `value` or a `file`", "Give just one.")]
    idle = dict.fromkeys(_FILE_KEYS if "value" in keys else (), "a `file`")
    if entry.kind != "antenna":
        idle |= dict.fromkeys(_ANTENNA_KEYS, "an antenna")
    if entry.kind in _UNITS:
        idle["positive_is"] = "the `file` of a cable, attenuator, filter or preamplifier"
    return [
        entry.problem(f"`{key}` applies only to {owner}", "Remove it.", key)
        for key, owner in idle.items()
        if key in keys
    ]


def _from_files(
    entry: _Entry, bench: InputFile, files: Files, warnings: list[Problem]
) -> dict[Polarisation, tuple[Curve, str]]:
    columns: dict[str, list[Column]] = {}
    read: dict[Column, tuple[Curve, str]] = {}
    corrections = {}
    for polarisation in Polarisation:
        name, wanted = entry.chosen("file", polarisation), entry.chosen("column", polarisation)
        if name not in columns:
            columns[name] = read_columns(files.beside(bench, name, entry.source.at("file")))
        hints = Hints(
            frequency_unit=entry.keys.get("frequency_unit"),
            unit=entry.keys.get("unit"),
            column=None if wanted is None else str(wanted),
            decimal=entry.keys.get("decimal"),
            accept_implausible=entry.keys.get("accept_implausible"),
            given_as="keys",
        )
        # A factor's own unit marks its column more surely than plain dB does.
        column = choose(columns[name], hints, entry.units[:2], polarisation)
        if column not in read:
            read[column] = _from_column(entry, column, hints, warnings)
        corrections[polarisation] = read[column]
    return corrections


def _from_column(
    entry: _Entry, column: Column, hints: Hints, warnings: list[Problem]
) -> tuple[Curve, str]:
    table = read_table(column, hints)
    warnings += table.warnings
    interpolation = entry.keys.get("interpolation") or declared.interpolation(column)
    # A log axis has no 0 Hz.
    points = [point for point in table.points if point.frequency or interpolation == "linear"]
    frequencies, values, _ = zip(*points, strict=True)
    if entry.kind == "antenna" and table.unit == "dB" and labels.sense(column.name) == "gain":
        message = f"column {column} is the antenna's gain, not its factor"
        raise InputError(entry.problem(message, "Give a table of antenna factors.", "file"))
    return _correction(entry, Curve(frequencies, values, interpolation), table.unit, column)


def _correction(entry: _Entry, curve: Curve, unit: str, column: Column | None) -> tuple[Curve, str]:
    """The curve as a factor, a loss or a gain, whichever its kind stands for, and its unit."""
    key = "file" if column else "value"
    if unit not in entry.units:
        message = f"this {entry.kind}'s {key} is in {unit}, not in {' or '.join(entry.units[:2])}"
        fix = "Check the `kind`" + (", the `column` and the `unit`." if column else " and unit.")
        raise InputError(entry.problem(message, fix, key))
    if unit == "dBohm":  # a transfer impedance is the inverse of a probe's factor
        return _negated(curve), "dBS"
    if unit == "dBi":
        return replace(curve, values=tuple(each - DIPOLE_GAIN for each in curve.values)), "dBd"
    if entry.kind in _UNITS:
        unit = "dB/m" if unit == "dB" else unit
    elif column and _sense(entry, curve, column) != _own_sense(entry):
        curve = _negated(curve)
    if not entry.keys.get("accept_implausible") and (
        open_point := _implausibility(entry, curve, unit)
    ):
        fix = "If it is meant, say why with `accept_implausible: REASON`."
        if column and entry.kind not in _UNITS:
            fix = f"If the sign is the cause, give `positive_is: loss` or `gain`. {fix}"
        raise InputError(entry.problem(open_point, fix, key))
    return curve, unit


def _own_sense(entry: _Entry) -> labels.Sense:
    return "gain" if entry.kind == "preamplifier" else "loss"


def _sense(entry: _Entry, curve: Curve, column: Column) -> labels.Sense:
    """What a positive value in the file means."""
    stated: labels.Sense | None = entry.keys.get("positive_is") or declared.sense(column)
    if stated:
        return stated
    if fmean(value for _, value in _in_use(entry, curve)) < 0:
        other = "loss" if _own_sense(entry) == "gain" else "gain"
        raise InputError(
            entry.problem(
                f"{column.file} holds negative values, and doesn't say what their sign means",
                f"If they are this {entry.kind}'s {_own_sense(entry)} with a minus sign, "
                f"give `positive_is: {other}`.",
                "file",
            )
        )
    return _own_sense(entry)


def _implausibility(entry: _Entry, curve: Curve, unit: str) -> str:
    points = _in_use(entry, curve)
    frequency, least = min(points, key=lambda point: point[1])
    where = f" at {format_frequency(frequency)}" if "file" in entry.keys else ""
    if entry.kind == "preamplifier":
        return f"this preamplifier has a loss of {-least:.3g} dB{where}" if least < 0 else ""
    if entry.kind not in _UNITS:
        allowed = NOISE if "file" in entry.keys else 0
        return f"this {entry.kind} has a gain of {-least:.3g} dB{where}" if least < -allowed else ""
    odd = [value for _, value in points if unit == "dB/m" and value not in ANTENNA_FACTORS]
    return f"{odd[0]:.4g} dB/m is not a likely antenna factor" if odd else ""


def _in_use(entry: _Entry, curve: Curve) -> list[tuple[float, float]]:
    """The points that bear on the path's range: a sweep often runs far beyond a part's band."""
    points = list(zip(curve.frequencies, curve.values, strict=True))
    used = entry.used or curve.span
    pairs = (
        pair for pair in pairwise(points) if pair[0][0] < used.stop and used.start < pair[1][0]
    )
    return sorted({point for pair in pairs for point in pair}) or points


def _negated(curve: Curve) -> Curve:
    return replace(curve, values=tuple(0.0 - value for value in curve.values))


def _phase_centre(entry: _Entry) -> PhaseCentre | None:
    if not (stated := entry.keys.get("phase_centre")):
        return None
    return PhaseCentre(
        reference_to_tip=stated["reference_to_tip"],
        centre_to_tip=_inline(entry, stated["centre_to_tip"], "phase_centre", "centre_to_tip"),
    )


def _inline(entry: _Entry, stated: float | list[dict[str, float]], *keys: Key) -> Curve:
    if not isinstance(stated, list):
        return Curve.constant(stated)
    points = sorted((point["frequency"], point["value"]) for point in stated)
    if len(points) < 2 or len(dict(points)) < len(points):
        message = "this table needs two frequencies or more, and each only once"
        raise InputError(entry.problem(message, "Or give one value for all frequencies.", *keys))
    frequencies, values = zip(*points, strict=True)
    return Curve(frequencies, values)
