"""Asking the operator, and keeping what each check found."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from planrunner_hal.errors import InstrumentError
from planrunner_hal.protocols import Clock, Operator
from planrunner_hal.terms import MILLIWATT

Status = Literal["ok", "fault", "unchecked"]
Outcome = tuple[Status, str]


@dataclass(frozen=True)
class Check:
    role: str
    name: str
    status: Status
    detail: str


class Guide:
    """A stand-in for the operator gives the first choice, and no figure."""

    def __init__(self, operator: Operator, clock: Clock, show: Callable[[Check], None]) -> None:
        self.clock = clock
        self.checks: list[Check] = []
        self.values: dict[str, dict[str, object]] = {}  # by role: the bench's keys that fit
        self._operator = operator
        self._show = show

    def note(self, role: str, name: str, status: Status, detail: str) -> None:
        self.checks.append(Check(role, name, status, detail))
        self._show(self.checks[-1])

    def check(self, role: str, name: str, trial: Callable[[], Outcome]) -> bool:
        """Returns whether it went without a fault."""
        try:
            status, detail = trial()
        except InstrumentError as failure:
            status, detail = "fault", str(failure)
        self.note(role, name, status, detail)
        return status != "fault"

    def suggest(self, role: str, **keys: object) -> None:
        self.values.setdefault(role, {}).update(keys)

    def choose(self, question: str, *choices: str) -> str:
        return self._operator.ask(question, choices=choices)

    def may(self, role: str, name: str, warning: str) -> bool:
        if self.choose(f"{warning} Continue?", "yes", "skip") == "yes":
            return True
        self.note(role, name, "unchecked", "The operator skipped it.")
        return False

    def number(self, question: str, unit: str) -> float | None:
        """None if the operator doesn't know. A level may also be given in dBm."""
        units = {"": 0.0, unit.casefold(): 0.0}
        if unit == "dBµV":
            units |= {"dbuv": 0.0, "dbm": MILLIWATT}
            unit += " (or add dBm)"
        while answer := self._operator.ask(f"{question} Give it in {unit}, or press Enter:"):
            text = answer.casefold().replace(",", ".").replace("−", "-")
            found = re.fullmatch(r"([-+]?[0-9]{1,9}(?:\.[0-9]*)?) *(.*)", text)
            if found and found[2] in units:
                return float(found[1]) + units[found[2]]
        return None
