"""The columns of values in a lab file, each with its frequencies and what the file says of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from planrunner.labfiles import labels, numbers, touchstone, workbook
from planrunner.labfiles.blocks import Block, find_blocks
from planrunner.labfiles.files import InputFile
from planrunner.labfiles.headings import find_headings
from planrunner.labfiles.preamble import Preamble
from planrunner.labfiles.rows import Row, Sheet, check_size, plain, split_text, too_large
from planrunner.labfiles.text import decode
from planrunner.problems import InputError, Position, Problem

MAX_COLUMNS = 200
LARGEST_LEVEL = 400.0  # dB; what lies beyond is an instrument's filler, such as −893 or 9.91E37


@dataclass(frozen=True)
class Field:
    """One place in each row of a block."""

    index: int
    heading: str
    unit_index: int | None  # where each row gives its unit in a cell of its own

    def unit_in(self, row: Row) -> str | None:
        found = numbers.split(row.cell(self.index))
        if found and found[1]:
            return found[1]
        return None if self.unit_index is None else labels.bare_unit(row.cell(self.unit_index))


@dataclass(frozen=True, kw_only=True, eq=False)
class Column:
    file: str
    sheet: Sheet
    rows: list[Row]
    preamble: Preamble
    frequency: Field
    value: Field
    number: int  # as a spreadsheet would count it, or the trace's own number
    name: str
    detector: str  # as the file words it
    aside: bool  # not what anyone means by the file's values, unless they ask for it

    def __str__(self) -> str:
        return f"{self.number} ({self.name[:60]!r})" if self.name else str(self.number)

    @property
    def units(self) -> list[str]:
        """The unit that the file gives the values; more than one if it leaves a choice."""
        in_rows = {self.value.unit_in(row) for row in _sample(self.rows)}
        heading = labels.value_unit(self.value.heading)
        own = sorted(filter(None, in_rows)) or list(filter(None, [heading]))
        return own or self.preamble.value_units


def read_columns(file: InputFile) -> list[Column]:
    """All of a file's columns of values: at least one."""
    columns: list[Column] = []
    for sheet in _sheets(file):
        above: list[Row] = []
        for block in find_blocks(sheet, file.name):
            width = max(len(row.cells) for row in block.rows)
            if width + len(columns) > MAX_COLUMNS:
                raise too_large(file.name, f"{MAX_COLUMNS} columns")
            headings, text = find_headings(block.intro, width, sheet.separator, file.name)
            preamble = Preamble(above + text)
            above += block.intro  # headings too: a second table may stand under the first one's
            offset = columns[-1].number if columns else 0
            columns += _columns(file.name, sheet, block, headings, preamble, offset)
    if not columns:
        fix = "A table needs two rows or more, each starting with a frequency and a value."
        raise InputError(Problem("there is no table of numbers here", fix, Position(file.name)))
    return _numbered_as_traces(columns)


def _sheets(file: InputFile) -> list[Sheet]:
    if workbook.is_workbook(file):
        return workbook.read_workbook(file)
    decoded = decode(file)  # a wrong code page can garble a label, but no number
    text = plain(decoded.text)
    check_size(text, file.name)
    if touchstone.is_touchstone(file.name, text):
        sheet = touchstone.read_touchstone(file.name, text)
    else:
        sheet = split_text(text, file.name)
    return [replace(sheet, form=f"{decoded.encoding} text, {sheet.form}")]


def _columns(
    file: str, sheet: Sheet, block: Block, headings: list[str], preamble: Preamble, offset: int
) -> Iterator[Column]:
    rows = block.rows
    numeric = [
        index
        for index in range(len(headings))
        if any(numbers.is_number(row.cell(index)) for row in rows)
    ]
    _refuse_split_numbers(file, sheet, rows, headings, numeric)
    frequencies = _frequency_indices(rows, headings, numeric)
    values = [index for index in numeric if index not in frequencies]
    aside = [index for index in values if index < frequencies[0] and _counts_rows(rows, index)]
    if not any(headings) and _are_bounds(rows, values):
        aside += values[1:]
    for place, index in enumerate(values):
        left = max((each for each in frequencies if each < index), default=frequencies[0])
        name = _own_setting(preamble, "name", place, len(values)) or headings[index]
        if len(values) == 1 and not labels.trace(name):
            name = f"{preamble.trace or _polarisation_title(block)} {name}"
        yield Column(
            file=file,
            sheet=sheet,
            rows=rows,
            preamble=preamble,
            frequency=Field(left, headings[left], _unit_index(rows, left, hertz=True)),
            value=Field(index, headings[index], _unit_index(rows, index, hertz=False)),
            number=offset + index + 1,
            name=" ".join(f"{sheet.name} {name}".split()),
            detector=_own_setting(preamble, "detector", place, len(values)),
            aside=index in aside or labels.is_aside(headings[index]) or _is_filler(rows, index),
        )


def _sample(rows: list[Row]) -> list[Row]:
    return rows[:: len(rows) // 50 + 1]


def _values(rows: list[Row], index: int) -> list[float]:
    found = (numbers.rough(row.cell(index)) for row in _sample(rows))
    return [value for value in found if value is not None]


def _unit_index(rows: list[Row], index: int, *, hertz: bool) -> int | None:
    """The nearest cell to the right that holds a unit of the right kind."""
    cells = max(_sample(rows), key=lambda row: len(row.filled)).cells
    units = ((at, labels.bare_unit(cells[at])) for at in range(index + 1, len(cells)))
    return next((at for at, unit in units if unit and (unit in labels.HERTZ) == hertz), None)


def _frequency_indices(rows: list[Row], headings: list[str], numeric: list[int]) -> list[int]:
    """By heading, by unit, by being too large for decibels, or else the first."""
    named = [index for index in numeric if labels.names_frequency(headings[index])]
    in_hertz = [i for i in numeric if Field(i, "", i + 1).unit_in(rows[0]) in labels.HERTZ]
    large = [index for index in numeric if _looks_like_hertz(_values(rows, index))]
    if len(large) > 1 and numeric[0] not in large:
        large = large[:1]
    return named or (in_hertz if len(in_hertz) == 1 else []) or large or numeric[:1]


def _looks_like_hertz(values: list[float]) -> bool:
    steady = len({a < b for a, b in pairwise(values) if a != b}) == 1
    return steady and min(values) >= 0 and 2 * LARGEST_LEVEL < max(values) < 1e12


def _own_setting(preamble: Preamble, name: str, place: int, count: int) -> str:
    """A setting that is given once for each column, or once for all."""
    cells = preamble.setting(name)
    if len(cells) == count:
        return cells[place]
    return cells[0] if cells and (count == 1 or name == "detector") and len(cells) < 3 else ""


def _polarisation_title(block: Block) -> str:
    named = (labels.polarisation(row.text) for row in reversed(block.intro[-3:]))
    return next(filter(None, named), "")


def _is_filler(rows: list[Row], index: int) -> bool:
    values = _values(rows, index)
    return len(set(values)) == 1 and (values[0] <= -170 or values[0] > LARGEST_LEVEL)


def _counts_rows(rows: list[Row], index: int) -> bool:
    counts = (enumerate(rows, first) for first in (0, 1))
    return any(all(row.cell(index) == str(n) for n, row in count) for count in counts)


def _are_bounds(rows: list[Row], indices: list[int]) -> bool:
    """Whether three nameless columns are a value, its lower bound and its upper bound."""
    if len(indices) != 3:
        return False
    triples = list(zip(*(_values(rows, index) for index in indices), strict=False))
    even = sum(low < mid and abs(low + high - 2 * mid) < 1e-3 for mid, low, high in triples)
    return all(low <= mid <= high for mid, low, high in triples) and even > 0.9 * len(triples)


def _refuse_split_numbers(
    file: str, sheet: Sheet, rows: list[Row], headings: list[str], numeric: list[int]
) -> None:
    """30,20,5 under two headings is 30 and 20.5, or 30.20 and 5: nothing can tell."""
    if sheet.separator != "," or not any(headings):
        return
    extra = [index for index in numeric if not any(headings[index:])]
    if split := next((row for row in rows for index in extra if row.cell(index).isdigit()), None):
        message = "this row has more numbers than headings: decimal commas may have split them"
        fix = "Separate the columns with semicolons or tabs, or give each one a heading."
        raise InputError(Problem(message, fix, Position(file, split.line)))


def _numbered_as_traces(columns: list[Column]) -> list[Column]:
    """Whoever asks for column 2 among Trace 1, Trace 2 and Trace 3 means Trace 2."""
    found = (labels.trace(column.name) or "" for column in columns)
    own = [int(each) for each in found if each.isdecimal()]
    if len(set(own)) != len(columns):
        return columns
    return [replace(column, number=number) for column, number in zip(columns, own, strict=True)]
