"""A radiation pattern's file: a level for each polarisation, azimuth and height."""

import math
import re
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import numpy as np
from numpy.typing import NDArray

from planrunner.labfiles import labels
from planrunner.labfiles.files import InputFile
from planrunner.labfiles.rows import MAX_LINE, plain, split_line
from planrunner.labfiles.text import decode
from planrunner.problems import InputError, Position, Problem, Severity
from planrunner_hal.mock.pattern import Pattern
from planrunner_hal.terms import Polarisation

Floats = NDArray[np.float64]

MAX_ROWS = 200_000
HEADING = ("polarisation", "azimuth_deg", "height_m", "level_db")
_BOUNDS = {"azimuth_deg": (-360, 360), "height_m": (0, 100), "level_db": (-1000, 200)}
_SEPARATORS = ",;\t| "  # a space may also follow any of the others, so it is tried last
_QUOTED_COMMA = re.compile(r'"([+-]?\d+),(\d+(?:[eE][+-]?\d+)?)"')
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
    """The cells under the heading. There are so many that numpy reads them all at once."""

    def __init__(self, file: str, text: str) -> None:
        self._file = file
        if text.count("\n") > 3 * MAX_ROWS:  # blank lines don't count, within reason
            raise self._too_long()
        self._start, self._separator, self._names = self._heading(text)
        # No value here reaches the thousands, so a comma in a cell can only be a decimal mark.
        if self._separator != ",":
            text = text.replace(",", ".")
        elif '"' in text:
            text = _QUOTED_COMMA.sub(r"\1.\2", text)
        blank = f" \t{self._separator}"
        self._lines = [line.strip(blank) for line in text.split("\n")[self._start :]]
        self._rows = [line for line in self._lines if line and line[0] != "#"]
        if len(self._rows) > MAX_ROWS:
            raise self._too_long()
        if not self._rows:
            raise self.error("there are no rows under the heading", "Add the pattern's levels.")
        if (cells := self._parse(self._rows)) is None:
            raise self._unreadable()
        self._cells = cells

    def error(self, message: str, mend: str, row: int | None = None) -> InputError:
        line = 0 if row is None else self.line(row)
        return InputError(Problem(message, mend, Position(self._file, line)))

    def line(self, row: int) -> int:
        numbered = enumerate(self._lines, self._start + 1)
        return [number for number, line in numbered if line and line[0] != "#"][row]

    def polarisations(self) -> NDArray[np.intp]:
        """Of each row: 0 for horizontal and 1 for vertical."""
        cells, codes = self._cells["polarisation"].tolist(), {}
        for word in dict.fromkeys(cells):
            if (found := labels.polarisation(word[:40])) is None:
                message = f"{word[:40]!r} is not a polarisation"
                raise self.error(message, "Write horizontal or vertical.", cells.index(word))
            codes[word] = _POLARISATIONS.index(found)
        if len(set(codes.values())) == 1:
            mend = "Add the other polarisation. Where it has no field, give a level such as -100."
            raise self.error(f"the pattern has only {found} rows", mend)
        return np.fromiter(map(codes.get, cells), np.intp)

    def numbers(self, name: str) -> Floats:
        values, (low, high) = self._cells[name], _BOUNDS[name]
        if (bad := np.flatnonzero(~((values >= low) & (values <= high)))).size:
            mend = f"Give a number from {low} to {high}, in the unit that the heading names."
            raise self.error(f"{name} can't be {values[bad[0]]:g}", mend, int(bad[0]))
        return values

    def _heading(self, text: str) -> tuple[int, str, list[str]]:
        """Its line, its separator and its names. The columns may come in any order."""
        lines = text[:MAX_LINE].split("\n")
        for (number, line), separator in product(enumerate(lines, 1), _SEPARATORS):
            if "level" in line.lower():
                names = [_name(cell) for cell in split_line(line, separator) if cell]
                if sorted(names) == sorted(HEADING):
                    return number, separator, names
        mend = f"Start the file with the line {','.join(HEADING)} and have no other columns."
        message = f"this is not a pattern's heading: {lines[0][:60]!r}"
        raise InputError(Problem(message, mend, Position(self._file, 1)))

    def _parse(self, rows: list[str]) -> NDArray[np.void] | None:
        kinds = [(name, float if name in _BOUNDS else object) for name in self._names]
        delimiter = self._separator.strip(" ") or None
        with suppress(ValueError):
            cells = np.loadtxt(rows, kinds, delimiter=delimiter, quotechar='"', ndmin=1)
            if len(cells) == len(rows):  # a stray quote would join some
                return cells
        return None

    def _unreadable(self) -> InputError:
        """The first row that can't be read, found by halving."""
        ends = range(1, len(self._rows))
        row = bisect_left(ends, True, key=lambda end: self._parse(self._rows[:end]) is None)
        message = f"expected a polarisation and three numbers, found {self._rows[row][:60]!r}"
        mend = "Fill the four cells, with no units. With decimal commas, separate them by ';'."
        return self.error(message, mend, row)

    def _too_long(self) -> InputError:
        return self.error(f"the pattern has over {MAX_ROWS:,} rows", "Use a coarser grid.")


def _name(cell: str) -> str:
    """`Azimuth (deg)` is `azimuth_deg`."""
    return "_".join(re.findall("[a-z]+", cell.lower().replace("ization", "isation")))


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
