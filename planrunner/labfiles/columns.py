"""The columns of values in a lab file, each with its frequencies and what the file says of it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from planrunner.labfiles import labels, roles, sections, touchstone, workbook
from planrunner.labfiles.blocks import Block, find_blocks
from planrunner.labfiles.fields import Field, find_fields
from planrunner.labfiles.files import InputFile
from planrunner.labfiles.headings import find_headings
from planrunner.labfiles.preamble import Preamble
from planrunner.labfiles.roles import Role
from planrunner.labfiles.rows import Row, Sheet, check_size, plain, split_text, too_large
from planrunner.labfiles.text import decode
from planrunner.problems import InputError, Position, Problem

MAX_COLUMNS = 200


@dataclass(frozen=True, kw_only=True, eq=False)
class Column:
    file: str
    sheet: Sheet
    block: Block
    rows: list[Row]  # those of the block that are in its section
    preamble: Preamble
    fields: list[Field]  # all of the block's
    frequency: Field
    value: Field
    number: int  # as a spreadsheet would count it, or the trace's own number
    section: str  # the title of its table, or the label of its rows
    name: str
    detector: str  # as a setting or the rows' label words it

    def __str__(self) -> str:
        return f"{self.number} ({self.name[:60]!r})" if self.name else str(self.number)

    @property
    def role(self) -> Role:
        return self.value.role

    @property
    def is_zero(self) -> bool:
        """Programs write zeros where they have no data."""
        figures = self.value.figures(self.rows)
        return next(figures, None) == 0 and not any(figures)

    @property
    def role_in_words(self) -> str:
        return f"{self.role}, all zero" if self.is_zero else self.role

    @property
    def is_list(self) -> bool:
        """Whether its rows are single signals, rather than the points of a sweep."""
        companions = self.beside(Role.NUMBER, Role.MARGIN, Role.BANDWIDTH)
        by_row = self.detector and self.detector == self.section
        lone = len(self.rows) == 1 and self.role is Role.LEVEL
        headed = companions and labels.detector(self.value.heading)
        return self.preamble.holds_finals or bool(by_row or lone or headed)

    def beside(self, *wanted: Role) -> list[Field]:
        """The other fields of its table that have these roles."""
        return [each for each in self.fields if each.role in wanted and each is not self.value]

    @property
    def units(self) -> list[str]:
        """The unit that the file gives the values; more than one if it leaves a choice."""
        stated = self.value.own_units(self.rows) or self.preamble.value_units
        if self.role in roles.CORRECTIONS:
            stated = [labels.FACTOR_UNITS.get(unit, unit) for unit in stated]
        if self.role is not Role.MAGNETIC_FACTOR:
            return stated
        if stated in ([], ["dB"]):
            return ["dBS/m"]
        # Makers put "magnetic" over a loop's factor for either field, and those are 51.5 dB apart.
        return ["dB/m", "dBS/m"] if stated == ["dB/m"] else stated


def read_columns(file: InputFile) -> list[Column]:
    """All of a file's columns of values: at least one."""
    columns: list[Column] = []
    for sheet in _sheets(file):
        above: list[Row] = []
        blocks = find_blocks(sheet, file.name)
        for block, title in zip(blocks, sections.titles(blocks), strict=True):
            width = max(len(row.cells) for row in block.rows)
            if width + len(columns) > MAX_COLUMNS:
                raise too_large(file.name, f"{MAX_COLUMNS} columns")
            headings, text = find_headings(block.intro, width, sheet.separator, file.name)
            preamble = Preamble(above + text)
            above += block.intro  # headings too: a second table may stand under the first one's
            offset = columns[-1].number if columns else 0
            columns += _columns(file.name, sheet, block, title, headings, preamble, offset)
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
    form = f"{decoded.encoding} text, {sheet.form}"
    return [replace(sheet, form=form, garbled=bool(decoded.garbled))]


def _columns(
    file: str,
    sheet: Sheet,
    block: Block,
    title: str,
    headings: list[str],
    preamble: Preamble,
    offset: int,
) -> Iterator[Column]:
    fields = find_fields(block.rows, headings, preamble)
    _refuse_split_numbers(file, sheet, block.rows, headings, [each.index for each in fields])
    frequencies = [each for each in fields if each.role is Role.FREQUENCY]
    values = [each for each in fields if each not in frequencies]
    parts = sections.parts(block.rows, headings, fields, preamble) if values else {}
    if len(parts) * len(values) > MAX_COLUMNS:
        raise too_large(file, f"{MAX_COLUMNS} columns")
    for label, rows in parts.items():
        for place, value in enumerate(values):
            name = _own_setting(preamble, "name", place, len(values)) or value.heading
            section = label or title
            if len(values) == 1 and not labels.trace(name):
                section = label or preamble.trace or _polarisation_title(block) or title
            name = " ".join(f"{sheet.name} {section} {name}".split())
            detector = _own_setting(preamble, "detector", place, len(values))
            if preamble.holds_finals:
                detector = preamble.final_detector(label)
            left = [each for each in frequencies if each.index < value.index]
            yield Column(
                file=file,
                sheet=sheet,
                block=block,
                rows=rows,
                preamble=preamble,
                fields=fields,
                frequency=left[-1] if left else frequencies[0],
                value=value,
                number=offset + value.index + 1,
                section=section,
                name=re.sub(r"[^ -~]+", "?", name) if sheet.garbled else name,
                detector=label if labels.detector(label) else detector,
            )
        offset += values[-1].index + 1


def _own_setting(preamble: Preamble, name: str, place: int, count: int) -> str:
    """A setting that is given once for each column, or once for all."""
    cells = preamble.setting(name)
    if len(cells) == count:
        return cells[place]
    return cells[0] if cells and (count == 1 or name == "detector") and len(cells) < 3 else ""


def _polarisation_title(block: Block) -> str:
    named = (labels.polarisation(row.text) for row in reversed(block.intro[-3:]))
    return next(filter(None, named), "")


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
