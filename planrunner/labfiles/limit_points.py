"""Limit lines from a table of their corners, as analysers and spreadsheets keep them."""

import re
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

from planrunner.labfiles import declared, labels, numbers
from planrunner.labfiles.columns import Column, read_columns
from planrunner.labfiles.files import InputFile
from planrunner.labfiles.hints import Hints
from planrunner.labfiles.limit import Segment
from planrunner.labfiles.roles import Role
from planrunner.labfiles.table import Point, read_table
from planrunner.problems import InputError, Position, Problem, Severity
from planrunner.units import format_span
from planrunner_hal.terms import Detector, Span

_UNITS = ("dBuV/m", "dBuA/m", "dBuA", "dBpW")
_METRES = r"(?:m|м|met(?:er|re)s?)"
_DISTANCE = re.compile(rf"(?<![\d.])(?<!\d,)(\d{{1,3}}(?:[.,]\d+)?) ?{_METRES}(?![^\W_])")
_DISTANCE_HEADING = re.compile(rf"{labels.DISTANCE_WORD}\b\W*(\w*)\W*")
_IN_YAML = "Or write the limit as a YAML file."


@dataclass(frozen=True)
class Line:
    column: Column
    detector: Detector | None
    unit: str
    segments: list[Segment]


def read_lines(file: InputFile) -> tuple[list[Line], tuple[Problem, ...]]:
    """A line for each column of limits, and the warnings."""
    columns = read_columns(file)
    found = [each for each in columns if each.role is Role.LIMIT] or [
        each
        for each in columns
        if each.role in (Role.LEVEL, Role.UNSTATED) and not each.preamble.setting("bandwidth")
    ]
    if not found:
        message = "no column here is a limit"
        raise _refusal(columns[0], message, "Give one a heading like 'Limit (dBuV/m)'.")
    lines = [_line(column) for column in found]
    for one, other in combinations(lines, 2):
        if _compete(one, other):
            message = f"columns {one.column} and {other.column} are limits for the same detector"
            raise _refusal(one.column, message, "Give each limit a file of its own.")
    return lines, tuple(filter(None, map(_slope_warning, lines)))


def _line(column: Column) -> Line:
    if other := {"lower", "relative"} & set(column.preamble.types):
        raise _refusal(column, f"this is a {other.pop()} limit", "Give an upper, absolute one.")
    unit, ends = _points(column)
    if unit not in _UNITS:
        message = f"column {column} is in {unit}, which is not the unit of a radiated limit"
        raise _refusal(column, message, f"Give it in {' or '.join(_UNITS)}.")
    distance = None if unit == "dBpW" else _distance(column)
    segments = []
    for first, last in _stretches(column, ends):
        if not 0 < first.frequency <= last.frequency:
            message = "the frequencies of a limit must rise, from above 0 Hz"
            raise _refusal(column, message, "Correct the row.", last.line)
        if first.frequency < last.frequency:  # two levels at one frequency are a step
            span = Span(first.frequency, last.frequency)
            segments.append(
                Segment(
                    span=span, start_level=first.value, stop_level=last.value, distance=distance
                )
            )
    if not segments:
        raise _refusal(column, f"column {column} covers no range", "Give a second frequency.")
    texts = (column.name, column.detector, *column.preamble.prose)
    return Line(column, next(filter(None, map(labels.detector, texts)), None), unit, segments)


def _points(column: Column) -> tuple[str, list[Point]]:
    """In the order of the file's rows, or its reverse."""
    table = read_table(column, Hints(given_as="headings"))
    if table.warnings and table.unit in _UNITS:  # a line across a gap would be a limit made up
        raise InputError(*(replace(each, severity=Severity.ERROR) for each in table.warnings))
    points = sorted(table.points, key=lambda point: point.line)
    return table.unit, points if points[0].frequency <= points[-1].frequency else points[::-1]


def _stretches(column: Column, ends: list[Point]) -> list[tuple[Point, Point]]:
    """From each row to the next, or from each row's start frequency to its stop frequency."""
    before = [each for each in column.fields if each.index < column.frequency.index]
    if not before or before[-1].role is not Role.FREQUENCY:
        return list(pairwise(ends))
    _, starts = _points(replace(column, frequency=before[-1]))
    return list(zip(*(sorted(each, key=lambda p: p.line) for each in (starts, ends)), strict=True))


def _distance(column: Column) -> float | None:
    """By its heading, or else by its rows, or else by the text above them."""
    in_rows = _metres_in(*(cell for row in column.rows for cell in row.filled))
    for field in column.fields:
        if headed := _DISTANCE_HEADING.fullmatch(labels.fold(field.heading.replace("_", " "))):
            in_rows |= {_as_metres(each, headed[1]) for each in field.figures(column.rows)}
    above = _metres_in(*(row.text for row in column.block.intro))
    if (cells := column.preamble.setting("distance")) and not _metres_in(cells[0]):
        above.add(_as_metres(numbers.rough(cells[0]) or 0.0, "".join(cells[1:2])))
    for found in (_metres_in(column.name), in_rows, above):
        if len(found) > 1 or 0 in found:
            message = f"the distance at which column {column} applies is not clear"
            raise _refusal(column, message, "Give it a heading like 'Limit at 10 m (dBuV/m)'.")
        if found:
            return found.pop()
    return None


def _metres_in(*texts: str) -> set[float]:
    stated = (each for text in texts for each in _DISTANCE.findall(labels.fold(text)))
    return {float(each.replace(",", ".")) for each in stated}


def _as_metres(figure: float, unit: str) -> float:
    """Zero, which is no distance, for a figure in another unit."""
    return max(figure, 0.0) if re.fullmatch(f"{_METRES}?", labels.fold(unit)) else 0.0


def _compete(one: Line, other: Line) -> bool:
    detectors = {line.detector or Detector.QUASI_PEAK for line in (one, other)}
    return len(detectors) == 1 and any(
        a.span.overlap(b.span) and (a.distance == b.distance or not (a.distance and b.distance))
        for a in one.segments
        for b in other.segments
    )


def _slope_warning(line: Line) -> Problem | None:
    """A table that lists only where each level begins looks just like one with slopes."""
    column = line.column
    sloped = next((each for each in line.segments if each.start_level != each.stop_level), None)
    if not sloped or declared.interpolation(column) == "log":
        return None
    where = format_span(sloped.span)
    if column.preamble.setting("interpolation"):
        message = (
            f"the limit slopes from {where} against linear frequency, but the standards' limits "
            "slope against log frequency"
        )
        raise _refusal(column, message, "Set its frequency interpolation to logarithmic.")
    message = f"the limit in column {column} is read as a slope against log frequency from {where}"
    fix = "If a step is meant, give its frequency twice, with the level on each side."
    return Problem(message, fix, Position(column.file), Severity.WARNING)


def _refusal(column: Column, message: str, fix: str, line: int = 0) -> InputError:
    return InputError(Problem(message, f"{fix} {_IN_YAML}", Position(column.file, line)))
