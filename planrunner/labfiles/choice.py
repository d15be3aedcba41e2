"""Which of a file's columns is meant."""

import re
from collections.abc import Collection, Sequence

from planrunner.labfiles import labels
from planrunner.labfiles.columns import Column
from planrunner.labfiles.hints import Hints
from planrunner.labfiles.roles import NOT_DECIBELS, VALUES, Role
from planrunner.problems import InputError, Position, Problem
from planrunner_hal.terms import Polarisation

Ranking = Sequence[Collection[Role]]  # the roles that would serve, the best first
ANY: Ranking = ([Role.LEVEL], [Role.FACTOR], [Role.MAGNETIC_FACTOR])

_MOST_LISTED = 12
_INSIDE_NUMBERS = {",": "decimal commas", " ": "spaces within numbers"}


def candidates(
    columns: list[Column], hints: Hints, units: Collection[str], roles: Ranking = ANY
) -> list[Column]:
    """The columns that the user named; failing that, those that best fit the roles and units.

    One that doesn't fit is returned only if none does, for the caller to refuse by its cause.
    """
    if hints.column is not None:
        found = _named(columns, hints.column)
        if not found:
            raise _refusal(f"there is no column of values {hints.column!r}", columns, hints)
        return found if len(found) == 1 else _likely(found, units, roles) or found
    if found := _likely(columns, units, roles):
        return found
    fix = "Check that this is the right file, and correct any heading that is wrong."
    if hints.given_as == "keys" and columns[0].role not in NOT_DECIBELS:
        fix += f" Or give `column: {columns[0].number}` with `accept_implausible: REASON`."
    found_roles = ", ".join(f"{each}: {each.role}" for each in columns[:_MOST_LISTED])
    message = f"no column here contains a correction or a level, only {found_roles}"
    raise InputError(Problem(message, fix, Position(columns[0].file)))


def choose(
    columns: list[Column],
    hints: Hints,
    units: Collection[str],
    polarisation: Polarisation | None = None,
    roles: Ranking = ANY,
) -> Column:
    found = candidates(columns, hints, units, roles)
    if polarisation:
        found = [each for each in found if labels.polarisation(each.name) is polarisation] or found
    if len(found) > 1:
        raise _refusal(f"{len(found)} columns could be the right one", found, hints)
    return found[0]


def _likely(columns: list[Column], units: Collection[str], roles: Ranking) -> list[Column]:
    found = [column for column in columns if column.role in VALUES]
    ranked = ([each for each in found if each.role in rank] for rank in roles)
    found = next(filter(None, ranked), found)
    if len(found) > 1:
        found = [each for each in found if set(each.units) <= set(units)] or found
        found = [each for each in found if not (each.role is Role.LEVEL and each.is_zero)] or found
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
    exact = exact or [column for column in columns if words and _words(column.section) == words]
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
    listed = ", ".join(map(str, columns[:_MOST_LISTED])) + (", …" if columns[_MOST_LISTED:] else "")
    fix = f"Choose by name or number, as in {hints.spell('column', str(columns[0].number))}"
    if not columns[0].name and (inside := _INSIDE_NUMBERS.get(columns[0].sheet.separator)):
        listed += f". If the file has {inside}, separate its columns with semicolons instead"
    fix = f"{fix}, from: {listed}."
    if any(column.role is not Role.UNSTATED for column in columns):
        held = (f"{each.number} ({each.role_in_words})" for each in columns[:_MOST_LISTED])
        fix += f" Their roles: {', '.join(held)}."
    return InputError(Problem(message, fix, Position(columns[0].file)))
