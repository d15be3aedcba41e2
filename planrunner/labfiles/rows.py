"""From the text of a lab file to rows of cells."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from statistics import fmean

from planrunner.labfiles import labels, numbers
from planrunner.problems import InputError, Position, Problem

MAX_ROWS = 1_500_000  # a receiver's scan may have three traces of 450,000 points
MAX_CELLS = 5_000_000
MAX_LINE = 10_000
MAX_PROSE = 50_000
# In order of precedence: a comma may also be a decimal mark, so it has the weakest claim.
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", " ": "spaces", ",": "commas"}

_PLAIN = {0: "", 0xFEFF: "", 0x200B: "", 0x2212: "-", 0x2013: "-", 0x1A: ""}
_PLAIN |= dict.fromkeys((0xA0, 0x2009, 0x202F), " ")
_COMMENT = re.compile(r"(?:#(?!N/A|REF!|VALUE!|DIV/|NUM!|NAME|[,;\t])|!|//|%|\*)+ *")
_REMARK = re.compile(r"\s(?:# |!|//).*")
_POINT_LABEL = re.compile(r'"?[A-Za-z]_\d+"? *[=,;\t] *')  # P_17=-52.8, 30.5 MHz
_STARTS_AS_NUMBER = re.compile(r"[\s\"',;|]*[+-]?\.?\d")
_BROKEN_CELL = re.compile(r'(?:^|(?<=[,;\t]))"[^"\n]{1,200}\n[^"]{1,200}"(?=[,;\t]|$)', re.M)
_BREAK = "\v"  # stands for a line break inside a quoted cell


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: tuple[str, ...]  # trimmed, and with no empty ones at the end
    text: str
    comment: bool = False
    set_aside: tuple[str, ...] = ()  # the text that stood in its first cells

    def written(self, index: int) -> str:
        return self.set_aside[index] if index < len(self.set_aside) else self.cell(index)

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def lead(self) -> int:
        """The index of the first cell that isn't empty."""
        return 0 if self.cells[0] else self.cells.index(self.filled[0])


@dataclass(frozen=True)
class Sheet:
    """The rows of a text file or of one worksheet, without the blank ones."""

    rows: list[Row]
    form: str  # in words, for `inspect`
    separator: str = ""
    name: str = ""
    garbled: bool = False  # its code page is not known, so only its ASCII can be trusted


def trim(cells: list[str]) -> tuple[str, ...]:
    trimmed = [cell.strip().strip("'") for cell in cells]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return tuple(trimmed)


def plain(text: str) -> str:
    """Text with ordinary spaces and minus signs, and without the NULs of some instruments."""
    for code, replacement in _PLAIN.items():
        text = text.replace(chr(code), replacement)
    return text


def too_large(file: str, what: str) -> InputError:
    fix = "Export a narrower range, fewer points or fewer traces."
    return InputError(Problem(f"this file is over the limit of {what}", fix, Position(file)))


def check_size(text: str, file: str) -> None:
    """Cheap tests, so that a file too large to read is refused at once."""
    if text.count("\n") > MAX_ROWS:
        raise too_large(file, f"{MAX_ROWS:,} rows")
    lines = text.split("\n")
    if max(map(len, lines)) > MAX_LINE:
        raise too_large(file, f"{MAX_LINE:,} characters in a line")
    sample = lines[:: len(lines) // 1000 + 1]
    per_line = fmean(max(len(line.split()), *map(line.count, ",;|\t")) for line in sample)
    if per_line * len(lines) > MAX_CELLS:
        raise too_large(file, f"{MAX_CELLS:,} cells")


def split_text(text: str, file: str) -> Sheet:
    lines = list(_lines(text, file))
    numeric = [line for _, line in lines if _STARTS_AS_NUMBER.match(line)]
    sample = numeric[:: len(numeric) // 200 + 1]
    # A single column shows no separator, but its preamble does.
    separator = _separator(sample) or max("\t;,", key=text[:MAX_LINE].count)
    rows = (_row(number, line, separator) for number, line in lines)
    form = f"separated by {SEPARATORS[separator]}"
    return Sheet([row for row in rows if row.cells], form, separator)


def split_line(line: str, separator: str) -> tuple[str, ...]:
    if separator == " ":
        return trim([word.strip('"') for word in line.split()])
    if '"' in line:
        return trim(next(csv.reader([line], delimiter=separator, skipinitialspace=True)))
    return trim(line.split(separator))


def _lines(text: str, file: str) -> Iterator[tuple[int, str]]:
    if '"' in text:
        text = _BROKEN_CELL.sub(lambda cell: cell[0].replace("\n", _BREAK), text)
    number, prose = 1, 0
    for line in text.split("\n"):
        label = _POINT_LABEL.match(line)
        content = line[label.end() if label else 0 :].replace(_BREAK, " ")
        if _STARTS_AS_NUMBER.match(content):
            content = _REMARK.sub("", content)
        elif content.strip(" \t,;") and (prose := prose + 1) > MAX_PROSE:
            raise too_large(file, f"{MAX_PROSE:,} lines that don't start with a number")
        if content.strip():
            yield number, content
        number += 1 + line.count(_BREAK)


def _separator(lines: list[str]) -> str | None:
    """The one that makes most lines rows of numbers, with no words among them if it can."""
    clean, usable = dict.fromkeys(SEPARATORS, 0), dict.fromkeys(SEPARATORS, 0)
    for separator, line in product(SEPARATORS, lines):
        cells = [cell for cell in split_line(line, separator) if cell]
        words = [cell for cell in cells if not numbers.is_number(cell)]
        if len(cells) - len(words) >= 2:
            usable[separator] += 1
            clean[separator] += all(map(labels.bare_unit, words))
    counts = clean if 2 * max(clean.values()) > max(usable.values()) else usable
    return max(counts, key=counts.__getitem__) if any(counts.values()) else None


def _row(number: int, line: str, separator: str) -> Row:
    stripped = line.strip()
    marker = _COMMENT.match(stripped)
    if marker or (stripped.startswith(";") and separator != ";"):
        text = stripped[marker.end() if marker else 1 :]
        return Row(number, split_line(text, separator), text, comment=True)
    return Row(number, split_line(line, separator), stripped)
