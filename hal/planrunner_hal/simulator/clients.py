"""The `simulator` driver: the operator and the EUT control of a simulated bench."""

import json
from collections.abc import Sequence
from dataclasses import asdict

from planrunner_hal.driver import Request
from planrunner_hal.terms import Arrangement, EutState
from planrunner_hal.visa.scpi import identify
from planrunner_hal.visa.wire import Framing, Wire


class _StandIn:
    def __init__(self, request: Request) -> None:
        self._link = request.connect(Framing(), identify)
        self._link.require("stand-in,SIMULATED", "the stand-in of `planrunner simulate`")
        self.identity = self._link.identity

    def _order(self, word: str, state: Arrangement | EutState) -> None:
        def exchange(wire: Wire) -> None:
            reply = wire.query(f"{word} {json.dumps(asdict(state))}")
            if reply.startswith("ERROR "):
                raise self._link.error(f"the simulator refused: {reply.removeprefix('ERROR ')!r}.")
            if reply != "OK":
                raise wire.unexpected(reply, "OK")

        self._link.attempt(exchange)


class EutControl(_StandIn):
    def apply(self, state: EutState) -> None:
        self._order("APPLY", state)


class Operator(_StandIn):
    def arrange(self, arrangement: Arrangement, instruction: str) -> None:
        self._order("ARRANGE", arrangement)

    def ask(self, question: str, *, choices: Sequence[str] = (), default: str = "") -> str:
        return default or next(iter(choices), "")
