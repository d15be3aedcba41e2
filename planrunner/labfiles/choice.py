"""Which of a file's columns is meant."""

import re
from collections.abc import Collection

from planrunner.labfiles import labels
from planrunner.labfiles.columns import Column
from planrunner.labfiles.hints import Hints
from planrunner.problems import InputError, Position, Problem
from planrunner_hal.terms import Polarisation

_INSIDE_NUMBERS = {",": "decimal commas", " ": "spaces within numbers"}


def candidates(columns: list[Column], hints: Hints, units: Collection[str]) -> list[Column]:
    """The columns that the user named; failing that, all that could hold values in these units."""
    if hints.column is not None:
        found = _named(columns, hints.column)
        if not found:
            raise _refusal(f"there is no column of values {hints.column!r}", columns, hints)
        return found if len(found) == 1 else _likely(found, units) or found
    if found := _likely(columns, units):
        return found
    raise _refusal("no column here is plainly a correction or a level", columns, hints)


def choose(
    columns: list[Column],
    hints: Hints,
    units: Collection[str],
    polarisation: Polarisation | None = None,
) -> Column:
    found = candidates(columns, hints, units)
    if polarisation:
        found = [each for each in found if labels.polarisation(each.name) is polarisation] or found
    if len(found) > 1:
        raise _refusal(f"{len(found)} columns could be the one that is meant", found, hints)
    return found[0]


def _likely(columns: list[Column], units: Collection[str]) -> list[Column]:
    found = [column for column in columns if not column.aside]
    if len(found) > 1:
        found = [each for each in found if set(each.units) <= set(units)] or found
    # Of a two-port's transmissions, the signal takes the forward one.
    through = {each[0].upper() if (each := _parameter(column)) else "" for column in found}
    if through == {"S21", "S12"}:
        return [column for column in found if "S21" in column.name.upper()]
    return found


def _parameter(column: Column) -> re.Match[str] | None:
    return re.search(r"S\d\d", column.name, re.I)


def _named(columns: list[Column], wanted: str) -> list[Column]:
    words = _words(wanted)
    exact = [column for column in columns if words and _words(column.name) == words]
    if len(columns) == 1 and wanted in ("1", str(columns[0].value.index + 1)):
        return columns  # however the user counts
    if wanted.isdecimal():  # a heading may be a number too, such as a distance
        headed = [each for each in columns if each.value.heading.split()[-1:] == [wanted]]
        return [each for each in columns if str(each.number) == wanted or each in headed]
    if exact:
        return exact
    return [column for column in columns if words and _holds(_words(column.name), words)]


def _words(name: str) -> list[str]:
    """Words and figures, so that "10m" is "10 m", and H is "horizontal"."""
    found = re.findall(r"\d+(?:\.\d+)?|[^\W\d_]+", labels.fold(name))
    return [labels.polarisation(word) or word.replace("м", "m") for word in found]


def _holds(name: list[str], words: list[str]) -> bool:
    return any(name[start : start + len(words)] == words for start in range(len(name)))


def _refusal(message: str, columns: list[Column], hints: Hints) -> InputError:
    listed = ", ".join(map(str, columns[:12])) + (", …" if len(columns) > 12 else "")
    fix = f"Choose by name or number, as in {hints.spell('column', str(columns[0].number))}"
    if not columns[0].name and (inside := _INSIDE_NUMBERS.get(columns[0].sheet.separator)):
        listed += f". If the file has {inside}, separate its columns with semicolons instead"
    return InputError(Problem(message, f"{fix}, from: {listed}.", Position(columns[0].file)))
