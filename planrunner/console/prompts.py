"""The operator as the page: each question waits there until the tab in control answers it."""

from collections.abc import Iterator, Sequence
from itertools import count

from msgspec import Struct

from planrunner.console.brake import Brake
from planrunner.problems import InputError, Problem
from planrunner_hal.protocols import Operator
from planrunner_hal.terms import Arrangement

_NUMBERS = count(1)  # so that a second click can't answer the next prompt


class Prompt(Struct, kw_only=True):
    number: int
    text: str
    wants: str = ""  # what is to be typed, if anything
    choices: Sequence[str] = ()
    default: str = ""
    status: str = ""  # follows the receiver while a person moves an axis
    answer: str | None = None


class PageOperator:
    def __init__(self, brake: Brake) -> None:
        self.prompt: Prompt | None = None
        self.is_person = False  # or else a mock or the simulator changes the set-up
        self._brake = brake

    def in_place_of(self, own: Operator) -> "PageOperator":
        self._own = own
        return self

    def arrange(self, arrangement: Arrangement, instruction: str) -> None:
        if self.is_person and instruction:
            self.follow(instruction)
        self._own.arrange(arrangement, "" if self.is_person else instruction)

    def ask(self, question: str, *, choices: Sequence[str] = (), default: str = "") -> str:
        wants = "" if choices else "your answer"
        prompt = Prompt(
            number=next(_NUMBERS), text=question, wants=wants, choices=choices, default=default
        )
        return self._put(prompt, None) or default

    def follow(self, instruction: str, status: Iterator[str] | None = None, ask: str = "") -> str:
        return self._put(Prompt(number=next(_NUMBERS), text=instruction, wants=ask), status)

    def answer(self, number: int, text: str) -> None:
        prompt = self.prompt
        if prompt is None or prompt.number != number or prompt.answer is not None:
            raise InputError(Problem("that prompt has already been answered"))
        if prompt.choices and text not in prompt.choices:
            raise InputError(Problem(f"the answer must be {' or '.join(prompt.choices)}"))
        prompt.answer = text.strip()

    def _put(self, prompt: Prompt, status: Iterator[str] | None) -> str:
        self._brake.hold()
        self.prompt = prompt
        try:
            for prompt.status in status or ():
                if prompt.answer is not None:
                    break
            self._brake.wait_until(lambda: prompt.answer is not None)
        finally:
            self.prompt = None
        return prompt.answer or ""
