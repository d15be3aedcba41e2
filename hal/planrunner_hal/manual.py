"""Instruments that are a person: each change is asked for on the terminal.

On a mock bench each one then moves its mock too, so that the mock receiver sees the change.
"""

import sys
from collections.abc import Callable, Sequence
from dataclasses import replace

from planrunner_hal.abilities import AxisAbilities
from planrunner_hal.driver import Request
from planrunner_hal.errors import AbortedError
from planrunner_hal.guards import require_within_travel
from planrunner_hal.protocols import Axis, Identity, Mast
from planrunner_hal.terms import Arrangement, EutState, Polarisation

BY_HAND = Identity(text="by hand")


def prompt(text: str) -> str:
    """Show a plan's words as plain text, and read a line. Standard output is left to results."""
    plain = "".join(each if each.isprintable() or each == "\n" else " " for each in text)
    print(f"\n>>> {plain} ", end="", file=sys.stderr, flush=True)
    try:
        answer = input().strip()
    except (EOFError, OSError):
        raise AbortedError("the terminal was closed while the run waited for an answer") from None
    except UnicodeDecodeError:
        return prompt(text)
    if answer.casefold() == "abort":
        raise AbortedError("the operator stopped the run")
    return answer


def instruct(instruction: str) -> None:
    prompt(f"{instruction}\n    Press Enter when done, or type abort:")


class Person:
    """The operator."""

    def __init__(self, request: Request) -> None:
        self._twin = request.twin

    def arrange(self, arrangement: Arrangement, instruction: str) -> None:
        if instruction:
            instruct(instruction)
        if self._twin:
            self._twin.arrange(arrangement, instruction)

    def ask(self, question: str, *, choices: Sequence[str] = (), default: str = "") -> str:
        hints = [f"({' / '.join(choices)})" if choices else "", f"[{default}]" if default else ""]
        while True:
            answer = prompt(" ".join(filter(None, [question, *hints]))) or default
            if not choices:
                return answer
            exact = [each for each in choices if each.casefold() == answer.casefold()]
            begun = [each for each in choices if each.casefold().startswith(answer.casefold())]
            if answer and len(meant := exact or begun) == 1:
                return meant[0]


class _ManualAxis:
    identity = BY_HAND

    def __init__(
        self, abilities: AxisAbilities, twin: Axis | None, wording: Callable[[float], str]
    ) -> None:
        self.abilities = abilities
        self._twin = twin
        self._wording = wording
        self._position: float | None = None

    def start(self, target: float) -> None:
        require_within_travel(self.abilities, target)
        if target == self._position:
            return
        self._position = None  # unknown, should the prompt be interrupted
        instruct(self._wording(target))
        if self._twin:
            self._twin.start(target)
            self._twin.wait()
        self._position = target

    def position(self) -> float:
        """Where the operator last put it. Nothing is assumed: if nobody has, that is asked now."""
        if self._position is None:
            self.start(self.abilities.travel.start)
        assert self._position is not None
        return self._position

    def moving(self) -> bool:
        return False

    def wait(self) -> None:
        """The operator's Enter has already said that the move is over."""

    def stop(self) -> None:
        """There is no motor to stop."""


class ManualTurntable(_ManualAxis):
    def __init__(self, request: Request) -> None:
        super().__init__(request.abilities.turntable, request.twin, "Turn the EUT to {:g}°.".format)


class ManualMast(_ManualAxis):
    def __init__(self, request: Request) -> None:
        wording = "Set the centre of the antenna {:.2f} m above the ground.".format
        super().__init__(request.abilities.mast, request.twin, wording)
        self._mast_twin: Mast | None = request.twin
        self._polarisation: Polarisation | None = None

    def polarise(self, polarisation: Polarisation) -> None:
        if polarisation == self._polarisation:
            return
        self._polarisation = None
        instruct(f"Turn the antenna to {polarisation} polarisation.")
        if self._mast_twin:
            self._mast_twin.polarise(polarisation)
        self._polarisation = polarisation

    def polarisation(self) -> Polarisation | None:
        return self._polarisation


class ManualEut:
    identity = BY_HAND

    def __init__(self, request: Request) -> None:
        self._twin = request.twin
        self._state: EutState | None = None

    def apply(self, state: EutState) -> None:
        before, self._state = self._state, None
        if steps := _changes(before, state):
            instruct(" ".join(steps))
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
        steps.append(f"Set the EUT's supply to {after.voltage:g} V.")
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
