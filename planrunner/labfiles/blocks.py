"""Finds the runs of numeric rows in a sheet, and the text that introduces each."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

from planrunner.labfiles import labels, numbers
from planrunner.labfiles.pairs import join_pairs
from planrunner.labfiles.preamble import Preamble
from planrunner.labfiles.rows import Row, Sheet, too_large
from planrunner.problems import InputError, Position, Problem

MAX_BLOCKS = 200
_NUMBER_LIKE = re.compile(r"[^\w(\[]{0,2}\w?\d|[+-]?(?:nan|inf|infinity)$|#[A-Z]", re.I)
_DATE = re.compile(r"\d+([./-])\w+\1\d+\b")
_THEN_BRACKETS = re.compile(
    r'"?\d[\d.,e+]*(?: ?[kmg]?hz)?["\s,;|]+(\( ?[\d.,]+ ?(?:db\S*?)?\))', re.I
)
_ENOUGH = 8  # rows that show which way a block's frequencies run
_DECLARATIONS = (
    labels.frequency_unit,
    labels.value_unit,
    labels.polarisation,
    labels.detector,
    labels.trace,
)


@dataclass
class Block:
    intro: list[Row]  # the text since the block before
    rows: list[Row] = field(default_factory=list)


def find_blocks(sheet: Sheet, file: str) -> list[Block]:
    return (
        _runs(sheet.rows, file)
        or _runs(_without_row_labels(sheet), file)
        or _levels_alone(sheet)
        or _runs(join_pairs(sheet.rows, file), file)
    )


def _runs(rows: list[Row], file: str) -> list[Block]:
    blocks: list[Block] = []
    text: list[Row] = []
    for row in rows:
        last = blocks[-1] if blocks else None
        if last and _continues(last, text, row):
            refuse_damage(text, file)
            last.rows.append(row)
            text = []
        elif _opens(row):
            if last and not _is_table(last):
                text = _demote(blocks, text)
            if len(blocks) == MAX_BLOCKS:
                raise too_large(file, f"{MAX_BLOCKS} tables")
            blocks.append(Block(text, [row]))
            text = []
        elif not row.comment and (found := _THEN_BRACKETS.match(row.text)):
            raise InputError(brackets_problem(found[1], Position(file, row.line)))
        else:
            text.append(row)
    if blocks and not _is_table(blocks[-1]):
        text = _demote(blocks, text)
    for block, after in zip(blocks, [*(each.intro for each in blocks[1:]), text], strict=False):
        refuse_damage(_neighbours(block, after), file)
    return blocks


def brackets_problem(cell: str, position: Position) -> Problem:
    message = f"{cell[:40]!r} is in brackets, which may mean a negative or a doubtful value"
    return Problem(message, "Write it without brackets, with a minus sign if it has one.", position)


def _is_table(block: Block) -> bool:
    """One row of numbers is a setting, or headings such as 3 and 10; or a list of one signal."""
    if len(block.rows) > 1:
        return True
    above = block.intro[-1].cells if block.intro else ()
    headed = any(map(labels.names_frequency, above)) and any(map(labels.detector, above))
    return headed or Preamble(block.intro).holds_finals


def _demote(blocks: list[Block], after: list[Row]) -> list[Row]:
    block = blocks.pop()
    block.intro += [*block.rows, *after]
    return block.intro


def _opens(row: Row) -> bool:
    if row.comment or not numbers.is_number(row.cells[row.lead]):
        return False
    return any(map(numbers.is_number, row.cells[row.lead + 1 :]))


def _continues(block: Block, between: list[Row], row: Row) -> bool:
    lead = block.rows[0].lead
    if row.comment or row.lead < lead or not numbers.is_number(row.cells[row.lead]):
        return False
    if not between:
        return True
    # After a remark or a repeated heading, the same table goes on if its frequencies do.
    found = [numbers.rough(each.cell(lead)) for each in (*block.rows[-_ENOUGH:], row)]
    steps = {b > a for a, b in pairwise(each for each in found if each is not None) if a != b}
    if len(steps) != 1 or None in found or not _opens(row):
        return False
    repeated = {labels.fold(each.text) for each in block.intro[-20:]}
    return all(labels.fold(each.text) in repeated or _is_remark(each) for each in between)


def _is_remark(row: Row) -> bool:
    brief = row.comment or len(row.filled) == 1 or numbers.is_number(row.filled[-1])
    return brief and not any(read(row.text) for read in _DECLARATIONS)


def _neighbours(block: Block, after: list[Row]) -> list[Row]:
    """The rows around a block that may have been meant as its first or last."""
    rows = (*block.intro[-1:], *after[:1])
    return [row for row in rows if _resembles_data(row, block.rows[0].lead)]


def _resembles_data(row: Row, lead: int) -> bool:
    first = row.cell(lead)
    rest = [cell for cell in row.cells[lead + 1 :] if cell.casefold() not in numbers.NO_VALUE]
    if numbers.is_number(first):
        return any(map(_NUMBER_LIKE.match, rest))
    if not _NUMBER_LIKE.match(first) or _DATE.match(first):
        return False
    return any(map(numbers.is_number, rest)) or not re.search(r"[^\d\s.,;+-]", row.text)


def refuse_damage(rows: list[Row], file: str) -> None:
    """A mistyped row must not drop out unseen."""
    for row in rows:
        figures = any(map(numbers.is_number, row.cells[1:])) or _NUMBER_LIKE.match(row.text)
        if figures and not row.comment and not labels.names_frequency(row.filled[0]):
            message = f"{row.text[:60]!r} is among the data, but is not a row of numbers like them"
            fix = "Correct it, or start the line with # to leave it out."
            raise InputError(Problem(message, fix, Position(file, row.line)))


def _without_row_labels(sheet: Sheet) -> list[Row]:
    """Empties the columns of text that stand before the numbers in a table with headings."""
    for index, (heading, first) in enumerate(pairwise(sheet.rows)):
        lead = next((at for at, cell in enumerate(first.cells) if numbers.is_number(cell)), 0)
        named = any(map(labels.names_frequency, heading.cells))
        if lead and named and not any(map(numbers.is_number, heading.cells)):
            below = (row for row in sheet.rows[index + 1 :] if any(row.cells[lead:]))
            emptied = (
                replace(row, cells=("",) * lead + row.cells[lead:], set_aside=row.cells[:lead])
                for row in below
            )
            return [*sheet.rows[: index + 1], *emptied]
    return []


def _levels_alone(sheet: Sheet) -> list[Block]:
    """One column of levels, spread evenly between the frequencies that its preamble states."""
    levels = [row for row in sheet.rows if len(row.cells) == 1 and numbers.is_number(row.cells[0])]
    intro = [row for row in sheet.rows if levels and row.line < levels[0].line]
    preamble = Preamble(intro)
    start, stop = preamble.hertz("start"), preamble.hertz("stop")
    if start is None or stop is None or len(levels) < 2 or preamble.points != len(levels):
        return []
    step = (stop - start) / (len(levels) - 1)
    rows = [
        Row(row.line, (f"{start + index * step:.16e} Hz", *row.cells), row.text)
        for index, row in enumerate(levels)
    ]
    return [Block(intro, rows)]
