"""A radiation pattern's file: a level for each polarisation, azimuth and height."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product

import numpy as np
from numpy.typing import NDArray

from planrunner.labfiles import labels
from planrunner.labfiles.files import InputFile
from planrunner.labfiles.rows import MAX_LINE, SEPARATORS, plain, split_line
from planrunner.labfiles.text import decode
from planrunner.problems import InputError, Position, Problem, Severity
from planrunner_hal.mock.pattern import Pattern
from planrunner_hal.terms import Polarisation

Floats = NDArray[np.float64]

MAX_ROWS = 200_000
HEADING = ("polarisation", "azimuth_deg", "height_m", "level_db")
_BOUNDS = {"azimuth_deg": (-360, 360), "height_m": (0, 100), "level_db": (-1000, 200)}
_PREAMBLE = 50  # lines of titles and comments that may stand above the heading
_WIDEST_GAP = 90.0  # degrees; a wider one is more likely a missing part, or radians
_SEAM = 1.0  # dB by which the two ends of a full turn may differ, as a measurement's do
_POLARISATIONS = list(Polarisation)


def read_pattern(file: InputFile) -> tuple[Pattern, list[Problem]]:
    """The pattern and its warnings. Raises InputError unless the rows make one full grid."""
    decoded = decode(file)
    rows = _Rows(file.name, plain(decoded.text))
    sides = rows.polarisations()
    azimuths, across = np.unique(rows.numbers("azimuth_deg"), return_inverse=True)
    heights, up = np.unique(rows.numbers("height_m"), return_inverse=True)
    levels = rows.numbers("level_db")
    if azimuths[-1] - azimuths[0] > 360:
        message = f"the azimuths run from {azimuths[0]:g}° to {azimuths[-1]:g}°, over a full turn"
        raise rows.error(message, "Keep one turn, such as 0° to 360°.", int(across.argmax()))
    order = _grid_order(
        rows, (sides * len(azimuths) + across) * len(heights) + up, azimuths, heights
    )
    tables = levels[order].reshape(2, len(azimuths), len(heights))
    by_polarisation = dict(zip(_POLARISATIONS, tables, strict=True))
    warnings = [
        Problem(message, mend, Position(file.name), Severity.WARNING)
        for message, mend in _oddities(azimuths, tables)
    ]
    pattern = Pattern(azimuths, heights, by_polarisation, name=file.route[-1])
    return pattern, [*decoded.warnings, *warnings]


class _Rows:
    """The cells under the heading. They are converted by columns, since there are so many."""

    def __init__(self, file: str, text: str) -> None:
        self._file = file
        if text.count("\n") > 3 * MAX_ROWS:  # blank lines don't count, within reason
            raise self._too_long()
        lines = text.split("\n")
        start, separator, names = self._heading(lines)
        self._lines = [
            number
            for number, line in enumerate(lines[start:], start + 1)
            if line.lstrip(' \t,;|"')[:1] not in "#"  # neither blank nor a comment
        ]
        if len(self._lines) > MAX_ROWS:
            raise self._too_long()
        if not self._lines:
            raise self.error("there are no rows under the heading", "Add the pattern's levels.")
        rows = self._split([lines[number - 1].strip(" ") for number in self._lines], separator)
        if set(map(len, rows)) != {len(names)}:
            for index, row in enumerate(rows):
                if len(row) < len(names) or "".join(row[len(names) :]).strip():
                    message = f"this row has {len(row)} cells, and the heading has {len(names)}"
                    mend = "Give each cell. With decimal commas, separate the cells by semicolons."
                    raise self.error(message, mend, index)
        self._columns = dict(zip(names, zip(*rows, strict=False), strict=False))

    def error(self, message: str, mend: str, row: int | None = None) -> InputError:
        line = 0 if row is None else self._lines[row]
        return InputError(Problem(message, mend, Position(self._file, line)))

    def line(self, row: int) -> int:
        return self._lines[row]

    def polarisations(self) -> NDArray[np.intp]:
        """Of each row: 0 for horizontal and 1 for vertical."""
        cells, codes = self._columns["polarisation"], {}
        for word in dict.fromkeys(cells):
            if (found := labels.polarisation(word[:40])) is None:
                message = f"{word[:40]!r} is not a polarisation"
                raise self.error(message, "Write horizontal or vertical.", cells.index(word))
            codes[word] = _POLARISATIONS.index(found)
        if len(set(codes.values())) == 1:
            mend = "Add the other polarisation. Where it has no field, give a level such as -100."
            raise self.error(f"the pattern has only {found} rows", mend)
        return np.array([codes[word] for word in cells])

    def numbers(self, name: str) -> Floats:
        cells, (low, high) = self._columns[name], _BOUNDS[name]
        # No value here reaches the thousands, so a comma can only be a decimal mark.
        texts = "\n".join(cells).replace(",", ".").split("\n")
        try:
            values = np.array(texts, dtype=np.float64)
        except ValueError:
            values = np.array([_number_or_nan(text) for text in texts])
        if (bad := np.flatnonzero(~((values >= low) & (values <= high)))).size:
            row = int(bad[0])
            fault = "is out of range" if math.isfinite(values[row]) else "is not a finite number"
            mend = f"Give a number from {low} to {high}, in the unit that the heading names."
            raise self.error(f"{name}: {cells[row].strip()[:40]!r} {fault}", mend, row)
        return values

    def _heading(self, lines: Sequence[str]) -> tuple[int, str, list[str]]:
        """Its line, its separator and its names. The columns may come in any order."""
        for (number, line), separator in product(enumerate(lines[:_PREAMBLE], 1), SEPARATORS):
            names = [_name(cell) for cell in split_line(line[:MAX_LINE], separator)]
            if all(names.count(name) == 1 for name in HEADING):
                return number, separator, names
        mend = f"Start the file with the line {','.join(HEADING)}."
        message = f"this is not a pattern's heading: {lines[0][:60]!r}"
        raise InputError(Problem(message, mend, Position(self._file, 1)))

    def _split(self, lines: list[str], separator: str) -> list[list[str]]:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        with suppress(csv.Error):
            if len(rows := list(reader)) == len(lines):
                return rows
        odd = (index for index, line in enumerate(lines) if line.count('"') % 2)
        message = "a cell has no closing quote, or is far too long"
        raise self.error(message, "Correct the row.", next(odd, reader.line_num - 1))

    def _too_long(self) -> InputError:
        return self.error(f"the pattern has over {MAX_ROWS:,} rows", "Use a coarser grid.")


def _name(cell: str) -> str:
    """`Azimuth (deg)` is `azimuth_deg`."""
    return "_".join(re.findall("[a-z]+", cell.lower().replace("ization", "isation")))


def _number_or_nan(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _grid_order(
    rows: _Rows, places: NDArray[np.intp], azimuths: Floats, heights: Floats
) -> NDArray[np.intp]:
    """The rows in the order of their places in the grid, each of which must have exactly one."""
    shape = (2, len(azimuths), len(heights))

    def point(place: int) -> str:
        side, across, up = np.unravel_index(place, shape)
        return f"{_POLARISATIONS[side]}, {azimuths[across]:.10g}°, {heights[up]:.10g} m"

    order = np.argsort(places, kind="stable")
    places = places[order]
    if (repeats := np.flatnonzero(np.diff(places) == 0)).size:
        first, second = order[repeats[0] :][:2]
        message = f"the point ({point(places[repeats[0]])}) is given twice"
        raise rows.error(message, f"Remove this row, or line {rows.line(first)}.", second)
    if missing := math.prod(shape) - len(places):
        hole = np.count_nonzero(places == np.arange(len(places)))
        raise rows.error(
            f"the grid of {len(azimuths)} azimuths and {len(heights)} heights has no row for "
            f"{missing:,} of its points; the first is ({point(int(hole))})",
            "Give every height at every azimuth, in both polarisations.",
        )
    return order


def _oddities(azimuths: Floats, tables: Floats) -> Iterator[tuple[str, str]]:
    gaps = np.diff(azimuths, append=azimuths[0] + 360)
    if len(azimuths) > 1 and gaps.max() > _WIDEST_GAP:
        yield (
            f"the pattern has no azimuth in the {gaps.max():g}° after {azimuths[gaps.argmax()]:g}°",
            "A straight line fills that gap. Give the whole turn, in degrees.",
        )
    if gaps[-1] == 0 and (step := abs(tables[:, 0] - tables[:, -1]).max()) > _SEAM:
        yield (
            f"{azimuths[0]:g}° and {azimuths[-1]:g}° are one direction, "
            f"but the pattern's levels there differ by up to {step:.1f} dB",
            "The level jumps there. Make them equal, or remove one of the two.",
        )
