"""The `simulator` driver: the operator, the EUT control and the clock of a simulated bench."""

import json
from collections.abc import Sequence
from dataclasses import asdict

from planrunner_hal.driver import Request
from planrunner_hal.errors import InstrumentError
from planrunner_hal.terms import Arrangement, EutState
from planrunner_hal.visa.scpi import identify
from planrunner_hal.visa.wire import Framing, Wire


class _StandIn:
    def __init__(self, request: Request) -> None:
        self._link = request.connect(Framing(), identify)
        self._link.require("stand-in,SIMULATED", "the stand-in of `planrunner simulate`")
        self.identity = self._link.identity

    def _order(self, word: str, value: object) -> None:
        def exchange(wire: Wire) -> None:
            reply = wire.query(f"{word} {json.dumps(value)}")
            if reply.startswith("ERROR "):
                raise self._link.error(f"the simulator refused: {reply.removeprefix('ERROR ')!r}.")
            if reply != "OK":
                raise wire.unexpected(reply, "OK")

        self._link.attempt(exchange)


class EutControl(_StandIn):
    def apply(self, state: EutState) -> None:
        self._order("APPLY", asdict(state))


class SimulatedClock(_StandIn):
    """The simulator's own time, so that a run's chamber time is what a chamber would take."""

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self._scaled = request.clock
        self._now = 0.0
        self._lost = False

    def now(self) -> float:
        """It stands still once the simulator is gone: a run that has failed still asks the time."""
        if not self._lost:
            try:
                self._now = max(self._now, self._link.attempt(lambda wire: wire.number("TIME?")))
            except InstrumentError:
                self._lost = True
        return self._now

    def sleep(self, seconds: float) -> None:
        self._order("WAIT", max(seconds, 0.0))
        self._scaled.sleep(seconds)


class Operator(_StandIn):
    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self.clock = SimulatedClock(request)

    def arrange(self, arrangement: Arrangement, instruction: str) -> None:
        self._order("ARRANGE", asdict(arrangement))

    def ask(self, question: str, *, choices: Sequence[str] = (), default: str = "") -> str:
        return default or next(iter(choices), "")
