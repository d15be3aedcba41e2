"""The names by which a file tells its tables apart: titles above them, or labels in their rows."""

import re
from itertools import combinations

from planrunner.labfiles import labels, numbers
from planrunner.labfiles.blocks import MAX_BLOCKS, Block
from planrunner.labfiles.fields import Field
from planrunner.labfiles.preamble import Preamble
from planrunner.labfiles.roles import Role
from planrunner.labfiles.rows import Row

_SECTION = re.compile(r"\[([^\[\]]+)\]")
_LONGEST_TITLE = 40
Parts = dict[str, list[Row]]


def titles(blocks: list[Block]) -> list[str]:
    """Each block's title, such as [Rx], if that sets it apart from the others."""
    found = [_title(block) for block in blocks]
    return found if len(set(found)) == len(found) > 1 else [""] * len(found)


def _title(block: Block) -> str:
    lone = [row.filled[0] for row in reversed(block.intro) if len(row.filled) == 1]
    sections = (found[1] for text in lone if (found := _SECTION.fullmatch(text)))
    near = (row.filled[0] for row in reversed(block.intro[-3:]) if len(row.filled) == 1)
    plain = (text for text in near if len(text) <= _LONGEST_TITLE and not labels.trace(text))
    named = (text for text in (*sections, *plain) if not labels.frequency_unit(text))
    return next((text for text in named if not labels.bare_unit(text)), "")


def parts(rows: list[Row], headings: list[str], fields: list[Field], preamble: Preamble) -> Parts:
    """A block's rows by their labels, if those stand for several tables. Otherwise, under ""."""
    if preamble.holds_finals and fields[0].role is Role.NUMBER and not fields[0].heading:
        return _grouped(rows, [f"Trace {row.cell(fields[0].index)}" for row in rows])
    numeric = {each.index for each in fields}
    worded = {
        index: [row.written(index) for row in rows]
        for index, heading in enumerate(headings)
        if heading and index not in numeric and all(row.written(index) for row in rows)
    }
    if settings := [
        cells for index, cells in worded.items() if _is_setting(headings[index], cells)
    ]:
        return _grouped(rows, [" ".join(each) for each in zip(*settings, strict=True)])
    frequency = next(each for each in fields if each.role is Role.FREQUENCY)
    for cells in worded.values():
        if 1 < len(set(cells)) <= MAX_BLOCKS and not any(map(labels.bare_unit, set(cells))):
            found = _grouped(rows, cells)
            if _are_alternatives(found, rows, frequency):
                return found
    return {"": rows}


def _is_setting(heading: str, cells: list[str]) -> bool:
    """Whether these cells give each row's detector, or its polarisation."""
    read = labels.polarisation if "pol" in heading.casefold() else labels.detector
    return all(map(read, set(cells)))


def _grouped(rows: list[Row], names: list[str]) -> Parts:
    found: Parts = {}
    for row, name in zip(rows, names, strict=True):
        found.setdefault(name, []).append(row)
    return found


def _are_alternatives(found: Parts, rows: list[Row], frequency: Field) -> bool:
    """Modes go over the same frequencies again, whereas bands and remarks follow on."""
    cells = [row.cell(frequency.index) for row in rows]
    if min(map(len, found.values())) < 2 or not all(map(numbers.is_number, cells)):
        return False
    whole = list(frequency.figures(rows))
    if len(set(whole)) == len(whole) and sorted(whole) in (whole, whole[::-1]):
        return False
    ranges = [sorted(frequency.figures(each)) for each in found.values()]
    return any(a[0] < b[-1] and b[0] < a[-1] for a, b in combinations(ranges, 2))
