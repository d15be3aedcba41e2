"""`planrunner inspect`: how a lab file is read."""

import json
from pathlib import Path
from typing import Any

import click

from planrunner.cli.file_options import file_options
from planrunner.cli.options import PATH, format_option
from planrunner.cli.output import show_problems
from planrunner.labfiles import declared, labels
from planrunner.labfiles.choice import candidates, choose
from planrunner.labfiles.columns import Column, read_columns
from planrunner.labfiles.files import Files
from planrunner.labfiles.hints import Hints
from planrunner.labfiles.plausibility import warnings_about
from planrunner.labfiles.roles import Role
from planrunner.labfiles.table import Point, Table, read_table
from planrunner.problems import InputError, Position, Problem, Severity
from planrunner.text import printable
from planrunner.units import format_frequency
from planrunner.writing import unwritable

_UNITS = (*labels.CORRECTION_UNITS, *labels.LEVEL_UNITS)


@click.command()
@click.argument("file")
@file_options
@click.option(
    "--accept-implausible", metavar="REASON", help="Accept rows that are out of order or repeated."
)
@click.option("--plot", type=PATH, metavar="FILE.svg", help="Also plot it.")
@format_option("text", "json")
def command(file: str, plot: Path | None, output_format: str, **given: Any) -> None:
    """Show how a correction table or a trace is read.

    The flags are needed only for what FILE doesn't state itself.
    """
    hints = Hints(**given)
    columns = read_columns(Files().open(file, "file"))
    table = read_table(_column(columns, hints), hints)
    show_problems(warnings_about(table, hints))
    if plot:
        _plot(table, plot)
    if output_format == "json":
        click.echo(json.dumps(_as_data(table, columns)))
    else:
        for label, text in _facts(table, columns):
            click.echo(printable(f"{label:<15}{text}"))


def _column(columns: list[Column], hints: Hints) -> Column:
    if len(columns) == 1 and hints.column is None:
        return columns[0]
    found = candidates(columns, hints, _UNITS)
    traces = all(_is_trace(each) for each in found)
    if hints.column is not None or len(found) == 1 or not traces:
        return choose(columns, hints, _UNITS)
    # Traces don't compete, as an antenna's columns do: `evaluate` takes them all.
    shown = max(found, key=lambda column: len(column.rows))
    message = f"this file has {len(found)} traces; this is {shown}"
    fix = f"For another, give {hints.spell('column', 'NAME')}."
    show_problems([Problem(message, fix, Position(shown.file), Severity.WARNING)])
    return shown


def _is_trace(column: Column) -> bool:
    if column.units:
        return set(column.units) <= set(labels.LEVEL_UNITS)
    return column.role is Role.LEVEL and bool(declared.detector(column))


def _as_data(table: Table, columns: list[Column]) -> dict[str, Any]:
    return {
        "unit": table.unit,
        "column": table.column.number,
        "role": _role(table),
        "columns": [
            {"number": each.number, "name": each.name, "role": each.role_in_words}
            for each in columns
        ],
        "points": [[point.frequency, point.value] for point in table.points],
    }


def _role(table: Table) -> str:
    """A correction is often headed "Level" too."""
    vague = table.column.role is Role.LEVEL and not table.is_trace
    return Role.UNSTATED if vague else table.column.role_in_words


def _facts(table: Table, columns: list[Column]) -> list[tuple[str, str]]:
    column, points = table.column, table.points

    def describe(point: Point) -> str:
        place = f"{format_frequency(point.frequency)} (line {point.line})"
        return f"{point.value:g} {table.unit} at {place}"

    others = [f"{each}: {each.role_in_words}" for each in columns if each is not column]
    facts = [
        ("File", column.file),
        ("Read as", column.sheet.form),
        ("Column", str(column)),
        ("Role", _role(table)),
        *(("" if place else "Other columns", each) for place, each in enumerate(others)),
        ("Frequencies", f"in {table.frequency_unit}"),
        ("Values", f"in {table.unit}, as {'stated' if column.units else 'given'}"),
        *(_trace_facts(column) if table.is_trace else _table_facts(table)),
        ("Points", str(len(points))),
        ("First", describe(points[0])),
        ("Last", describe(points[-1])),
        ("Lowest", describe(min(points, key=lambda point: point.value))),
        ("Highest", describe(max(points, key=lambda point: point.value))),
    ]
    return [(label, text) for label, text in facts if text]


def _trace_facts(column: Column) -> list[tuple[str, str]]:
    bandwidths = ", ".join(map(format_frequency, sorted(declared.bandwidths(column))))
    detector = declared.detector(column) or column.detector
    if detector and not declared.names_a_detector(column):
        detector = f"not known: the file gives the code {detector!r}"
    return [
        ("Detector", detector or "not stated"),
        ("Bandwidth", bandwidths or "not stated"),
        ("Impedance", "75 Ω" if declared.impedance(column) == 75 else ""),
        ("Already applied", " and ".join(declared.applied_corrections(column))),
    ]


def _table_facts(table: Table) -> list[tuple[str, str]]:
    sense = declared.sense(table.column)
    sign = f"a positive value is a {sense}" if sense else "not stated"
    axis = "log frequency" if declared.interpolation(table.column) == "log" else "frequency"
    return [
        ("Sign", sign if table.unit == "dB" else ""),
        ("Interpolation", f"linear in dB against {axis}; no extrapolation"),
    ]


def _plot(table: Table, target: Path) -> None:
    import numpy as np

    from planrunner.report.figures.spectra import chart_picture
    from planrunner.results.levels import thin
    from planrunner.results.model import Chart, Series

    if target.suffix.casefold() != ".svg":
        raise InputError(Problem(f"can't plot to {target}", "Give a name that ends in .svg."))
    points = np.array([point[:2] for point in table.points if point.frequency])
    hertz, values = (tuple(each.tolist()) for each in thin(points[:, 0], points[:, 1]))
    label = f"{Path(table.column.file).name} {table.column.name}"
    line = Series(kind="trace", label=label, x=tuple(each / 1e6 for each in hertz), y=values)
    chart = Chart(
        title=label, x_label="Frequency (MHz)", y_label=table.unit, series=(line,), log_x=True
    )
    try:
        target.write_bytes(chart_picture(chart, simulated=False).data)
    except OSError as error:
        raise unwritable(target, error, "Choose another place.") from None
