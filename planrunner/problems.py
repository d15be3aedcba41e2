"""How bad input is reported: a place, what is wrong, and how to fix it."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from enum import StrEnum

_TELLING = 5  # fewer letters than this are part of another word by chance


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


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A fix that names the nearest choice, or all of them when none is near."""
    known = {choice.casefold(): choice for choice in choices}
    word = word.casefold()
    # A name cut short or added to, as `clock` is of `highest_clock`, can be far off in spelling.
    akin = [name for name in known if name in word or word in name]
    akin = [name for name in akin if min(len(name), len(word)) >= _TELLING]
    if near := akin if len(akin) == 1 else get_close_matches(word, known, n=1):
        return f"Did you mean '{known[near[0]]}'?"
    return f"Use one of: {', '.join(known.values())}." if known else "Remove it."
