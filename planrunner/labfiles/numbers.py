"""Numbers as people and instruments write them: 1.5, 1,5, 1 000,5, 1.0E+007, 1.5-, 30 MHz."""

import re
from collections.abc import Iterable
from typing import Literal

from planrunner.labfiles import labels

Mark = Literal[".", ","]

NO_VALUE = frozenset(("", "-", "--", "---", "—", "n/a", "n.a.", "na"))  # in lower case
_NUMBER = re.compile(
    r"[+-]?(?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:[eE][+-]?\d+)?"
    r"|[+-]?[1-9]\d{0,2}(?:(?:[ '’]\d{3})+(?:[.,]\d+)?"
    r"|(?:,\d{3})+(?:\.\d+)?|(?:\.\d{3})+(?:,\d+)?)",
    re.ASCII,
)
_PLAIN = re.compile(r"-?\d+\.?\d*")
_WITH_UNIT = re.compile(r"(.{0,40}?[\d.]) ?([^\W\d].{1,20})")
# 1.5- and 1.5- dB are negative, but the 6-dB of "6-dB bandwidth" is not.
_TRAILING_MINUS = re.compile(r"(\d[\d.,'’ ]{0,40}?(?:e[+-]?\d+)?) *-(?:( (?:db|дб).*)|$)", re.I)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPING = str.maketrans("", "", " '’")


def split(cell: str) -> tuple[str, str | None] | None:
    """The digits of a cell and the unit written after them; None if it isn't a number."""
    if _NUMBER.fullmatch(cell):
        return cell, None
    if (minus := _TRAILING_MINUS.fullmatch(cell)) and (found := split("".join(minus.groups("")))):
        return f"-{found[0]}", found[1]
    start = _NUMBER.match(cell)
    if start and (unit := labels.bare_unit(cell[start.end() :])):
        return start[0], unit
    grouped = _WITH_UNIT.fullmatch(cell) if start else None
    if grouped and _NUMBER.fullmatch(grouped[1]) and (unit := labels.bare_unit(grouped[2])):
        return grouped[1], unit
    return None


def is_number(cell: str) -> bool:
    return split(cell) is not None


def in_brackets(cell: str) -> bool:
    """A spreadsheet writes −1.5 as (1.5), and a certificate writes a doubtful 1.5 so."""
    return cell[:1] + cell[-1:] == "()" and is_number(cell[1:-1].strip())


def is_ambiguous(digits: str) -> bool:
    """Whether a number's mark could be a decimal mark or a thousands separator, as in 1,000."""
    return bool(_EITHER_WAY.fullmatch(digits))


def decimal_marks(numbers: Iterable[str]) -> set[Mark]:
    """The decimal marks that these numbers prove to be in use."""
    return {mark for digits in numbers if (mark := _own_mark(digits))}


def to_float(digits: str, mark: Mark = ".") -> float:
    """The value of a number. `mark` is the decimal mark, for one that doesn't show its own."""
    if mark == "." and _PLAIN.fullmatch(digits):
        return float(digits)
    decimal = _own_mark(digits) or mark
    plain = digits.replace("," if decimal == "." else ".", "").replace(",", ".")
    return float(plain.translate(_GROUPING))


def rough(cell: str) -> float | None:
    """A cell's value before the decimal mark is settled: good for finding one's way only."""
    found = split(cell)
    return to_float(found[0], "," if "," in cell else ".") if found else None


def _own_mark(digits: str) -> Mark | None:
    points, commas = digits.count("."), digits.count(",")
    if points and commas:
        return "." if digits.rindex(".") > digits.rindex(",") else ","
    if not (points or commas) or is_ambiguous(digits):
        return None
    return "." if points == 1 or commas > 1 else ","
