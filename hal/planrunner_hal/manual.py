"""Instruments that are a person: each change is asked of the operator.

On a mock bench each one then moves its mock too, so that the mock receiver sees the change.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import cast

from planrunner_hal.driver import Request
from planrunner_hal.hands import LiveOperator
from planrunner_hal.protocols import Identity
from planrunner_hal.terminal import prompt
from planrunner_hal.terms import Arrangement, EutState

BY_HAND = Identity(text="by hand")


class Person:
    """The operator."""

    def __init__(self, request: Request) -> None:
        self._twin = request.twin

    def arrange(self, arrangement: Arrangement, instruction: str) -> None:
        if instruction:
            self.follow(instruction)
        if self._twin:
            self._twin.arrange(arrangement, instruction)

    def ask(self, question: str, *, choices: Sequence[str] = (), default: str = "") -> str:
        keys = f"Type {' or '.join(choices) or 'your answer'}, and press Enter."
        keys += f" Enter alone means '{default}'." if default else ""
        while True:
            answer = prompt(f"{question}\n    {keys} To stop the run, type abort:") or default
            if not choices:
                return answer
            exact = [each for each in choices if each.casefold() == answer.casefold()]
            begun = [each for each in choices if each.casefold().startswith(answer.casefold())]
            if answer and len(meant := exact or begun) == 1:
                return meant[0]

    def follow(self, instruction: str, status: Iterator[str] | None = None, ask: str = "") -> str:
        keys = f"Then type {ask}, and press Enter." if ask else "Press Enter when done."
        return prompt(f"{instruction}\n    {keys} To stop the run, type abort:", status)


def person_for(request: Request) -> LiveOperator:
    """A stand-in for the operator has no hands, so then the terminal is asked."""
    operator = request.operator()
    return cast("LiveOperator", operator) if hasattr(operator, "follow") else Person(request)


class ManualEut:
    identity = BY_HAND

    def __init__(self, request: Request) -> None:
        self._request, self._twin = request, request.twin
        self._state: EutState | None = None

    def apply(self, state: EutState) -> None:
        before, self._state = self._state, None
        if steps := _changes(before, state):
            person_for(self._request).follow(" ".join(steps))
        if self._twin:
            self._twin.apply(state)
        # Switching off leaves the supply as it was set.
        self._state = state if state.on or not before else replace(before, on=False)


def _changes(before: EutState | None, after: EutState) -> list[str]:
    if not after.on:
        return ["Switch the EUT off."] if not before or before.on else []
    steps = []
    if after.voltage is None and before and before.voltage is not None:
        steps.append("Give the EUT its usual supply.")
    if after.voltage is not None and not (before and before.on and before.voltage == after.voltage):
        hertz = f" {after.frequency:g} Hz" if after.frequency else ""
        steps.append(f"Set the EUT's supply to {after.voltage:g} V{hertz}.")
    if not (before and before.on):
        steps.append("Switch the EUT on.")
    if mode := mode_instruction(before, after):
        steps.append(mode)
    return steps


def mode_instruction(before: EutState | None, after: EutState) -> str:
    """What to ask for, if anything. An EUT that was off has forgotten its mode."""
    unchanged = before and before.on and before.mode == after.mode
    if not after.on or after.mode is None or unchanged:
        return ""
    return f"Put the EUT in mode '{after.mode}'."
