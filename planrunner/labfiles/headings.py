"""Finds the rows that head a block's columns."""

import re
from collections.abc import Iterator

from planrunner.labfiles import labels, numbers
from planrunner.labfiles.blocks import refuse_damage
from planrunner.labfiles.preamble import is_unit_setting
from planrunner.labfiles.rows import Row, split_line

_REACH = 12  # how far above the data its headings may be
# A heading among spaces: a word, with any unit that follows it.
_WORD = re.compile(r"\S+(?: (?:in |/ ?)?(?:[(\[].*?[)\]]|[kmg]?hz\b|db\S*|[кмг]?гц|дб\S*))?", re.I)

Cells = tuple[str, ...]


def find_headings(
    intro: list[Row], width: int, separator: str, file: str
) -> tuple[list[str], list[Row]]:
    """Each column's heading, joined over all its rows, and the rows that are not headings."""
    near = intro[-_REACH:]
    table = [_align(row, width, separator) for row in near]
    chosen = _around_frequency(table)
    if not chosen:
        return _join(_last_row(near, table, width), width), intro
    if chosen[-1] == len(near) - 2 and len(near[-1].cells) > 1:  # between headings and data
        refuse_damage(near[-1:], file)
    taken = {near[index].line for index in chosen}
    rest = [row for row in intro if row.line not in taken]
    return _join([table[index] for index in chosen], width), rest


def _align(row: Row, width: int, separator: str) -> Cells:
    """A row's cells over the columns, even where it is separated in another way than the data."""
    if len(row.cells) == width + 1 and row.cells[0].endswith(("=", ":")):
        return row.cells[1:]
    if is_unit_setting(row):
        return ()
    if separator != " " and len(row.cells) > 1:
        return row.cells
    fitting = (cells for cells in _splittings(row.text) if len(cells) == width)
    return next(fitting, () if separator == " " else row.cells)


def _splittings(text: str) -> Iterator[Cells]:
    yield tuple(re.split(r"\s{2,}|\t", text))
    for separator in ";,":
        yield split_line(text, separator)
    yield tuple(re.split(r"(?<=[)\]]) (?![(\[])", text))
    if labels.bare_unit(text.partition(" ")[0]):
        yield tuple(text.split())
    if labels.mentions_frequency(text) or labels.bare_unit(text.partition(" ")[0]):
        yield tuple(_WORD.findall(re.sub(r"(?<=\d) m\b", "m", text)))


def _around_frequency(table: list[Cells]) -> list[int]:
    """The row that names the frequency column, and those above and below that go with it."""
    for anchor in reversed(range(len(table))):
        cells = table[anchor]
        named = [index for index, cell in enumerate(cells) if labels.names_frequency(cell)]
        figures = any(map(numbers.is_number, cells))
        setting = figures and (anchor < len(table) - 1 or named != [0] or len(cells) < 3)
        if named and len(cells) > 1 and not setting:
            first = last = anchor
            while first and len(above := table[first - 1]) > 1 and _goes_with(above, named[0]):
                first -= 1
            while last < len(table) - 1 and _goes_with(table[last + 1], named[0]):
                last += 1
            return list(range(first, last + 1))
    return []


def _goes_with(cells: Cells, frequency: int) -> bool:
    if len(cells) <= frequency:
        return False
    figures = [cell for cell in cells if numbers.is_number(cell)]
    if cells[frequency]:
        return labels.names_frequency(cells[frequency]) and not figures
    # Distances such as 3 and 10 may head columns; other figures are data with no frequency.
    return len(figures) != 1 and all(map(str.isdigit, figures))


def _last_row(near: list[Row], table: list[Cells], width: int) -> list[Cells]:
    """Headings in words that we don't know."""
    fits = near and len(table[-1]) == width and not any(map(numbers.is_number, table[-1]))
    return table[-1:] if fits and not near[-1].comment else []


def _join(rows: list[Cells], width: int) -> list[str]:
    parts: list[list[str]] = [[] for _ in range(width)]
    for cells, below in zip(rows, [*rows[1:], ()], strict=False):
        spanning = ""  # a merged cell is saved as its text followed by empty cells
        for index in range(width):
            cell = cells[index] if index < len(cells) else ""
            if cell:
                spanning = "" if labels.names_frequency(cell) else cell
            parts[index].append(cell or (spanning if any(below[index : index + 1]) else ""))
    return [" ".join(filter(None, each)) for each in parts]
