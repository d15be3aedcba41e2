"""RF switches: a Mini-Circuits RC with two SP4T, and a Rohde & Schwarz OSP with one SP8T."""

import re
from contextlib import suppress

from planrunner_hal.errors import UnsupportedError
from planrunner_hal.mock.rig import MockRig
from planrunner_hal.simulator.faults import Faults
from planrunner_hal.simulator.instrument import ScpiInstrument, command
from planrunner_hal.simulator.scpi import ScpiError
from planrunner_hal.simulator.server import Device
from planrunner_hal.simulator.timeline import Timeline

# The bench's paths are wired to these in order. The RC's switch B hangs on port 4 of switch A.
RC_PORTS = ("A=1", "A=2", "A=3", "A=4,B=1", "A=4,B=2", "A=4,B=3", "A=4,B=4")
OSP_PORTS = tuple(f"F01M01({state:02d}01)" for state in range(1, 9))


def _connect(rig: MockRig, port: str) -> None:
    assert rig.switch
    with suppress(UnsupportedError):  # nothing is wired there
        rig.switch.select(port)


class MiniCircuitsRc(Device):
    """Greets each client, and acknowledges each command with 1, or with 0 if it failed."""

    greeting = b"\r\n"
    terminator = b"\r\n"

    def __init__(self, timeline: Timeline, faults: Faults, rig: MockRig) -> None:
        super().__init__(timeline, faults)
        self._rig = rig
        self._state = 0b0001  # four bits for each switch, with A in the lowest

    def respond(self, line: str) -> str:
        if found := re.fullmatch(r"SETP=(\d{1,3})", line.upper()):
            return self._set(int(found[1]))
        return {
            "MN?": "MN=RC-2SP4T-A18",
            "SN?": "SN=SIMULATED",
            "FIRMWARE?": "E3",
            "SWPORT?": str(self._state),
        }.get(line.upper(), "0")

    def _set(self, state: int) -> str:
        b, a = divmod(state, 16)
        if not {a, b} <= {0, 1, 2, 4, 8}:
            return "0"
        self._state = state
        _connect(self._rig, f"A=4,B={b.bit_length()}" if a == 8 else f"A={a.bit_length()}")
        return "1"


class _Channel:
    """A channel list that names one state of the switch."""

    def parse(self, text: str) -> str:
        if (port := text.upper().removeprefix("(@").removesuffix(")")) not in OSP_PORTS:
            raise ScpiError(-222)
        return port

    def show(self, value: str) -> str:
        return f"(@{value})"


class Osp(ScpiInstrument):
    identity = "Rohde&Schwarz,OSP220,SIMULATED,2.10"
    _closed = OSP_PORTS[0]

    @command(":ROUTe:CLOSe", _Channel())
    def close(self, port: str) -> None:
        self._closed = port
        _connect(self.rig, port)

    @command(":ROUTe:CLOSe?", _Channel())
    def is_closed(self, port: str) -> str:
        return str(int(port == self._closed))
