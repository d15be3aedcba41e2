"""One column of a lab file as values against frequency in hertz."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from planrunner.labfiles import labels, numbers
from planrunner.labfiles.blocks import brackets_problem
from planrunner.labfiles.columns import Column
from planrunner.labfiles.declared import frequency_unit, value_unit
from planrunner.labfiles.fields import LARGEST_LEVEL
from planrunner.labfiles.hints import Hints
from planrunner.labfiles.rows import Row
from planrunner.problems import InputError, Position, Problem, Severity, raise_on_errors
from planrunner.units import format_frequency

HIGHEST_FREQUENCY = 1e12
_MOST_PROBLEMS = 10


class Point(NamedTuple):
    frequency: float
    value: float
    line: int


@dataclass(frozen=True)
class Table:
    """Ascending in frequency, with values as the file has them."""

    column: Column
    unit: str
    frequency_unit: str  # in words, with how it is known
    points: list[Point]
    warnings: tuple[Problem, ...]

    @property
    def is_trace(self) -> bool:
        return self.unit in labels.LEVEL_UNITS


def read_table(column: Column, hints: Hints) -> Table:
    """Raises InputError for whatever would otherwise have to be guessed."""
    rows, warnings = _rows_with_values(column)
    _refuse_mixed_units(column, rows)
    written = _written_points(column, rows, hints)
    problems: list[Problem] = []
    unit = value_unit(column, hints, problems)
    common, basis = frequency_unit(column, hints, written[-1][0], written[0][0], problems)
    raise_on_errors(problems)
    points = [
        Point(_hertz(frequency, column.frequency.unit_in(row) or common), value, row.line)
        for row, (frequency, value) in zip(rows, written, strict=True)
    ]
    _refuse_impossible_frequencies(column, points)
    points = _without_fillers(column, points, unit, warnings)
    if points[0].frequency > points[-1].frequency:
        points.reverse()
    if unit not in labels.LEVEL_UNITS:
        warnings += raise_on_errors(_disorder(column, points, hints))
    points.sort(key=lambda point: point.frequency)
    return Table(column, unit, basis, points, tuple(warnings))


def _problem(column: Column, line: int, message: str, fix: str) -> Problem:
    return Problem(message, fix, Position(column.file, line))


def _warning(column: Column, line: int, message: str, fix: str) -> Problem:
    return Problem(message, fix, Position(column.file, line), Severity.WARNING)


def _rows_with_values(column: Column) -> tuple[list[Row], list[Problem]]:
    rows: list[Row] = []
    empty: list[Row] = []
    problems = []
    for row in column.rows:
        cells = row.cell(column.frequency.index), row.cell(column.value.index)
        if cells[1].casefold() in numbers.NO_VALUE:
            if cells[0]:
                empty.append(row)
        elif (bad := next((each for each in cells if not numbers.is_number(each)), None)) is None:
            rows.append(row)
        elif numbers.in_brackets(bad):
            problems.append(brackets_problem(bad, Position(column.file, row.line)))
        else:
            cause = f"{bad[:40]!r} is not a finite number" if bad else "a value has no frequency"
            problems.append(_problem(column, row.line, cause, "Correct the row, or remove it."))
    raise_on_errors(problems[:_MOST_PROBLEMS])
    if len(rows) < (1 if column.is_list else 2):
        message = f"column {column} has fewer than two values"
        raise InputError(_problem(column, 0, message, "Choose another, or give more rows."))
    warnings = []
    if gaps := [row for row in empty if rows[0].line < row.line < rows[-1].line]:
        message = f"column {column} has no value in {len(gaps)} of its rows, the first here"
        warnings.append(_warning(column, gaps[0].line, message, "Fill them in, or remove them."))
    if (stated := column.preamble.points) and stated > (held := len(column.block.rows)):
        message = f"the file announces {stated:g} points, but contains {held}"
        warnings.append(
            _warning(column, rows[-1].line, message, "Check that the file is complete.")
        )
    return rows, warnings


def _written_points(column: Column, rows: list[Row], hints: Hints) -> list[tuple[float, float]]:
    """Each row's two numbers, before any unit is applied."""
    digits = [
        [found[0] for row in rows if (found := numbers.split(row.cell(field.index)))]
        for field in (column.frequency, column.value)
    ]
    shown = [numbers.decimal_marks(each) for each in digits]
    converted = []
    for texts, own in zip(digits, shown, strict=True):
        mark = _decimal_mark(column, rows, texts, own or shown[0] | shown[1], hints)
        converted.append([numbers.to_float(text, mark) for text in texts])
    return list(zip(*converted, strict=True))


def _decimal_mark(
    column: Column, rows: list[Row], texts: list[str], shown: set[numbers.Mark], hints: Hints
) -> numbers.Mark:
    """The mark by which to read 1,000 and 1.000: the one that the other numbers show."""
    if hints.decimal:
        return "," if hints.decimal == "comma" else "."
    if len(shown) == 1:
        return next(iter(shown))
    # A point is a decimal point, except where semicolons or commas hint at a European spreadsheet.
    doubtful = ",." if shown or column.sheet.separator == ";" else ","
    for row, text in zip(rows, texts, strict=True):
        if numbers.is_ambiguous(text) and text[-4] in doubtful:
            readings = f"{text.replace(',', '.')} or {text[:-4]}{text[-3:]}"
            fix = f"Give {hints.spell('decimal', 'comma')} or {hints.spell('decimal', 'point')}."
            if hints.given_as == "headings":
                fix = "Write it with no thousands separator, and with more or fewer decimals."
            message = f"the decimal mark is ambiguous: {text!r} could be {readings}"
            raise InputError(_problem(column, row.line, message, fix))
    return "."


def _hertz(number: float, unit: str | None) -> float:
    scale = labels.HERTZ.get(unit or "", math.nan)
    return number if scale == 1 else round(number * scale, 3)  # 1.001 GHz is 1001000000 Hz


def _refuse_mixed_units(column: Column, rows: list[Row]) -> None:
    first = None
    for row in rows:
        unit = column.value.unit_in(row)
        first = first or unit
        if unit and unit != first:
            message = f"this value is in {unit}, but those before it are in {first}"
            raise InputError(_problem(column, row.line, message, "Use one unit in a column."))


def _refuse_impossible_frequencies(column: Column, points: list[Point]) -> None:
    for frequency, _, line in points:
        if math.isnan(frequency):
            message = "this frequency has no unit, though others have their own"
            raise InputError(_problem(column, line, message, "Give it one."))
        if not 0 <= frequency <= HIGHEST_FREQUENCY:
            message = f"{frequency:g} Hz is not a radio frequency"
            raise InputError(_problem(column, line, message, "Check the number and its unit."))
    if len({point.frequency for point in points}) == 1 and not column.is_list:
        message = f"all the rows are at {format_frequency(points[0].frequency)}"
        raise InputError(_problem(column, 0, message, "Export a range of frequencies."))


def _without_fillers(
    column: Column, points: list[Point], unit: str, warnings: list[Problem]
) -> list[Point]:
    fillers = [point for point in points if abs(point.value) > LARGEST_LEVEL]
    if not fillers:
        return points
    _, value, line = fillers[0]
    # An instrument has a filler or two. Many different ones are a column of something else.
    marks = {point.value for point in fillers}
    usual = unit in labels.LEVEL_UNITS and len(marks) <= 2 and all(map(math.isfinite, marks))
    if not usual or len(points) - len(fillers) < 2:
        message = f"{value:g} {unit} in column {column} is not a measured value"
        raise InputError(_problem(column, line, message, "Correct it, or choose another column."))
    message = f"placeholder values such as {value:g} were left out: {len(fillers)} in all"
    warnings.append(_warning(column, line, message, "The instrument measured nothing there."))
    return [point for point in points if abs(point.value) <= LARGEST_LEVEL]


def _disorder(column: Column, points: list[Point], hints: Hints) -> list[Problem]:
    """In a correction table, these are more often slips of the hand than meant."""
    if hints.accept_implausible:
        return []
    fix = f"Correct it, or give {hints.spell('accept_implausible', 'REASON')} if it is correct."
    problems = []
    for before, point in pairwise(points):
        if point.frequency < before.frequency:
            low, high = format_frequency(point.frequency), format_frequency(before.frequency)
            message = f"the frequencies are out of order: {low} is next to {high}"
        elif point.frequency == before.frequency and point.value != before.value:
            values = f"{before.value:g} and {point.value:g}"
            message = f"{format_frequency(point.frequency)} has two values, {values}"
        else:
            continue
        problems.append(_problem(column, point.line, message, fix))
    return problems[:_MOST_PROBLEMS]
