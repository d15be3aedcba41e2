"""RF switches, which connect one of a bench's paths to the receiver."""

import re

from planrunner_hal.catalogue import DRIVERS
from planrunner_hal.driver import Request
from planrunner_hal.errors import UnsupportedError
from planrunner_hal.visa import scpi
from planrunner_hal.visa.wire import Framing, Wire

_RELAY_TIME = 0.05


def _require_port(driver: str, request: Request, port: str) -> None:
    form = DRIVERS[driver].port(request.options)
    if not form.accepts(port):
        raise UnsupportedError(f"{port!r} is not a port of {driver}: write it like {form.example}")


class MiniCircuits:
    """Mini-Circuits RC boxes. A port such as `A=1,B=0` gives the state of each switch."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._link = request.connect(Framing(), self._identify)
        self._link.require(r"\bRC-", "a Mini-Circuits RC switch")
        self._link.require(request.options["type"], f"of the type {request.options['type']}")
        self.identity = self._link.identity

    def select(self, port: str) -> None:
        _require_port("minicircuits-rc", self._request, port)
        states = {letter: int(state) for letter, state in re.findall(r"(\w)=(\d)", port)}
        self._link.attempt(lambda wire: self._set(wire, states))
        self._request.clock.sleep(_RELAY_TIME)

    def _set(self, wire: Wire, states: dict[str, int]) -> None:
        four_way = self._request.options["type"] == "sp4t"
        width = 4 if four_way else 1  # bits for each switch, A in the lowest
        wanted = int(wire.number("SWPORT?"))
        for letter, state in states.items():
            shift = width * (ord(letter) - ord("A"))
            wanted &= ~((2**width - 1) << shift)
            wanted |= (1 << state - 1 if four_way else state) << shift
        singly = [f"SET{letter}={state}" for letter, state in states.items()]
        for command in [f"SETP={wanted}"] if four_way else singly:
            wire.query(command)  # an acknowledgement: the state below is the proof
        wire.expect("SWPORT?", str(wanted))

    @staticmethod
    def _identify(wire: Wire) -> str:
        wire.read()  # its greeting
        return f"{wire.query('MN?')} {wire.query('SN?')}"


class Osp:
    """R&S OSP. A port is a channel list without its `(@` and `)`, such as `F01M01(0301)`."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._link = request.connect(Framing(), scpi.identify)
        self._link.require(r"\bOSP", "an R&S OSP")
        self.identity = self._link.identity

    def select(self, port: str) -> None:
        _require_port("rs-osp", self._request, port)

        def exchange(wire: Wire) -> None:
            wire.write("*CLS")
            wire.write(f"ROUT:CLOS (@{port})")
            scpi.require_no_error(wire, f"closing {port}")
            wire.expect(f"ROUT:CLOS? (@{port})", ",".join("1" * (port.count(",") + 1)))

        self._link.attempt(exchange)
        self._request.clock.sleep(_RELAY_TIME)
