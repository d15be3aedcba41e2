"""How bad input is reported: a place, what is wrong, and how to fix it."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from enum import StrEnum
from itertools import zip_longest

_TELLING = 4  # fewer letters than this are part of another word by chance


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"


@dataclass(frozen=True)
class Position:
    """A place in a file. Lines and columns count from 1; 0 means unknown."""

    file: str
    line: int = 0
    column: int = 0

    def __str__(self) -> str:
        return ":".join(str(part) for part in (self.file, self.line, self.column) if part)


@dataclass(frozen=True)
class Problem:
    message: str
    mend: str = ""
    position: Position | None = None
    severity: Severity = Severity.ERROR
    rule: str | None = None
    clause: str | None = None

    def __str__(self) -> str:
        place = f"{self.position}: " if self.position else ""
        basis = ", ".join(filter(None, (self.rule, self.clause and f"clause {self.clause}")))
        line = f"{place}{self.severity}: {self.message}" + (f" [{basis}]" if basis else "")
        return f"{line}\n  {self.mend}" if self.mend else line


class InputError(Exception):
    """Input that can't be used, with all that is wrong with it."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def raise_on_errors(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    """Raise all the problems if one of them is an error; otherwise return the warnings."""
    found = tuple(problems)
    if any(problem.severity is Severity.ERROR for problem in found):
        raise InputError(*found)
    return found


def did_you_mean(word: str, choices: Iterable[str], otherwise: str = "") -> str:
    """A fix that names the choice that was meant, or says `otherwise`, or lists the choices."""
    known = list(dict.fromkeys(choices))
    if meant := surely_meant(word, known):
        return f"Did you mean '{meant}'?"
    return otherwise or (f"Use one of: {', '.join(known)}." if known else "Remove it.")


def surely_meant(word: str, choices: Collection[str]) -> str | None:
    """The only choice that a word is a slip for. A poor guess is worse than none."""
    for resembles in (_is_respelled, _is_mistyped, _is_shortened):
        if near := [each for each in choices if resembles(_parts(word), _parts(each))]:
            return near[0] if len(near) == 1 else None
    return None


def _parts(name: str) -> list[str]:
    return re.findall(r"\d+|[^\W\d_]+", name.casefold())


def _is_respelled(typed: list[str], name: list[str]) -> bool:
    return "".join(typed) == "".join(name)


def _is_mistyped(typed: list[str], name: list[str]) -> bool:
    return len(typed) == len(name) and all(map(_is_a_slip, typed, name))


def _is_a_slip(typed: str, word: str) -> bool:
    """One letter added, lost, changed or swapped with the next.

    Another number, a lone letter or a changed initial makes another name: CISPR 22 and 32,
    class A and B, weight and height.
    """
    if typed == word or word.isdigit() or min(len(typed), len(word)) < 3:
        return typed == word
    at = next(n for n, (one, other) in enumerate(zip_longest(typed, word)) if one != other)
    one, other = typed[at:], word[at:]
    changed = at > 0 and len(word) >= _TELLING and one[1:] == other[1:]
    swapped = one[1::-1] + one[2:] == other
    return changed or swapped or one[1:] == other or one == other[1:]


def _is_shortened(typed: list[str], name: list[str]) -> bool:
    """As `clock` is of `highest_clock`, and `temp` of `temperature`."""
    if not typed or not typed[-1].isalpha() or len(typed[-1]) < _TELLING:
        return False
    cut = typed[:-1] == name[:-1] and "".join(name[-1:]).startswith(typed[-1])
    return cut or name[-len(typed) :] == typed
