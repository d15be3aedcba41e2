"""Turns one entry of a bench's chain into an Element: its keys, tables and geometry."""

import math
from collections.abc import Mapping
from typing import Any

from planrunner.documents.bench import Element, PhaseCentre, TableReading
from planrunner.documents.corrections import TRANSDUCER_UNITS, Entry, correction, from_column
from planrunner.documents.source import Key, Source
from planrunner.labfiles.choice import choose
from planrunner.labfiles.columns import Column, read_columns
from planrunner.labfiles.curve import Curve
from planrunner.labfiles.files import Files, InputFile
from planrunner.labfiles.hints import Hints
from planrunner.problems import InputError, Problem, raise_on_errors
from planrunner_hal.terms import Polarisation, Span

Corrections = dict[Polarisation, tuple[Curve, str]]  # each with its unit

_FILE_KEYS = ("frequency_unit", "unit", "column", "decimal", "positive_is", "interpolation")
_ANTENNA_KEYS = ("size", "beamwidth", "phase_centre")


def build_element(
    raw: Mapping[str, Any], source: Source, bench: InputFile, files: Files, used: Span | None = None
) -> tuple[Element, tuple[Problem, ...]]:
    """The element and its warnings. Plausibility is judged within `used`, its path's range."""
    entry = Entry(raw, source, used)
    raise_on_errors(_misplaced_keys(entry))
    warnings: list[Problem] = []
    if "value" in raw:
        constant = correction(entry, Curve.constant(raw["value"].value), raw["value"].unit, None)
        corrections, table = dict.fromkeys(Polarisation, constant), None
    else:
        corrections, table = _from_files(entry, bench, files, warnings)
    element = Element(
        source=source,
        name=raw.get("name", ""),
        serial=raw.get("serial", ""),
        calibrated=raw.get("calibrated"),
        calibration_due=raw.get("calibration_due"),
        kind=entry.kind,
        unit=corrections[Polarisation.HORIZONTAL][1],
        curves={polarisation: curve for polarisation, (curve, _) in corrections.items()},
        size=raw.get("size"),
        beamwidth=_inline(entry, raw["beamwidth"], "beamwidth") if "beamwidth" in raw else None,
        phase_centre=_phase_centre(entry),
        table=table,
    )
    return element, tuple(warnings)


def _misplaced_keys(entry: Entry) -> list[Problem]:
    keys = entry.keys
    if ("value" in keys) == ("file" in keys):
        return [entry.problem(f"this {entry.kind} needs a `value` or a `file`", "Give just one.")]
    idle = dict.fromkeys(_FILE_KEYS if "value" in keys else (), "a `file`")
    if entry.kind != "antenna":
        idle |= dict.fromkeys(_ANTENNA_KEYS, "an antenna")
    if entry.kind in TRANSDUCER_UNITS:
        idle["positive_is"] = "the `file` of a cable, attenuator, filter or preamplifier"
    return [
        entry.problem(f"`{key}` applies only to {owner}", "Remove it.", key)
        for key, owner in idle.items()
        if key in keys
    ]


def _from_files(
    entry: Entry, bench: InputFile, files: Files, warnings: list[Problem]
) -> tuple[Corrections, TableReading]:
    names = {side: entry.chosen("file", side) for side in Polarisation}
    opened = {name: files.beside(bench, name, entry.source.at("file")) for name in names.values()}
    label = " and ".join(opened)
    try:
        columns = {name: read_columns(file) for name, file in opened.items()}
        chosen = {side: _column(entry, columns[name], side) for side, name in names.items()}
        read = {
            column: from_column(entry, column, hints, warnings)
            for column, hints in dict(chosen.values()).items()
        }
        if len({unit for _, unit in read.values()}) > 1:
            message = "the two polarisations' factors are in different units"
            raise InputError(entry.problem(message, "Check the files and columns.", "file"))
    except InputError as error:
        if not bench.stored:
            raise
        unknown = dict.fromkeys(Polarisation, (Curve.constant(math.nan), entry.units[0]))
        return unknown, TableReading(file=label, refusal=error.problems)
    reading = TableReading(
        file=label,
        one_of_several=any(len(each) > 1 for each in columns.values()),
        from_gain=any(map(entry.converts, read)),
    )
    return {side: read[column] for side, (column, _) in chosen.items()}, reading


def _column(entry: Entry, columns: list[Column], side: Polarisation) -> tuple[Column, Hints]:
    wanted = entry.chosen("column", side)
    hints = Hints(
        frequency_unit=entry.keys.get("frequency_unit"),
        unit=entry.keys.get("unit"),
        column=None if wanted is None else str(wanted),
        decimal=entry.keys.get("decimal"),
        accept_implausible=entry.keys.get("accept_implausible"),
        given_as="keys",
    )
    # A factor's own unit marks its column more surely than plain dB does.
    return choose(columns, hints, entry.units[:2], side, entry.roles), hints


def _phase_centre(entry: Entry) -> PhaseCentre | None:
    if not (stated := entry.keys.get("phase_centre")):
        return None
    return PhaseCentre(
        reference_to_tip=stated["reference_to_tip"],
        centre_to_tip=_inline(entry, stated["centre_to_tip"], "phase_centre", "centre_to_tip"),
    )


def _inline(entry: Entry, stated: float | list[dict[str, float]], *keys: Key) -> Curve:
    if not isinstance(stated, list):
        return Curve.constant(stated)
    points = sorted((point["frequency"], point["value"]) for point in stated)
    if len(points) < 2 or len(dict(points)) < len(points):
        message = "this table needs two frequencies or more, and each only once"
        raise InputError(entry.problem(message, "Or give one value for all frequencies.", *keys))
    frequencies, values = zip(*points, strict=True)
    return Curve(frequencies, values)
