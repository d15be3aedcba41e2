"""A stand-in for the person in the chamber, who sets things up, runs the EUT and keeps time.

`ARRANGE`, `APPLY` and `WAIT` take JSON, and are answered with `OK`, or with `ERROR` and a reason.
"""

from typing import Annotated

import msgspec

from planrunner_hal.errors import UnsupportedError
from planrunner_hal.mock.rig import MockRig
from planrunner_hal.simulator.faults import Faults
from planrunner_hal.simulator.server import Device
from planrunner_hal.simulator.timeline import Timeline
from planrunner_hal.terms import Arrangement, EutState

_Seconds = Annotated[float, msgspec.Meta(ge=0, le=1e6)]


class StandIn(Device):
    def __init__(self, timeline: Timeline, faults: Faults, rig: MockRig) -> None:
        super().__init__(timeline, faults)
        self._rig = rig

    def respond(self, line: str) -> str:
        word, _, text = line.partition(" ")
        try:
            match word:
                case "*IDN?":
                    return "planrunner,stand-in,SIMULATED,1"
                case "TIME?":
                    return f"{self.timeline.now:.6f}"
                case "WAIT":
                    self.timeline.after(msgspec.json.decode(text, type=_Seconds))
                case "ARRANGE":
                    self._arrange(msgspec.json.decode(text, type=Arrangement))
                case "APPLY":
                    self._rig.eut.apply(msgspec.json.decode(text, type=EutState))
                case _:
                    return "ERROR unknown command"
        except (msgspec.DecodeError, UnsupportedError) as error:
            return f"ERROR {str(error).encode('unicode_escape').decode()}"
        return "OK"

    def _arrange(self, arrangement: Arrangement) -> None:
        if arrangement.distance <= 0:
            raise UnsupportedError("the distance must be above zero")
        self._rig.operator.arrange(arrangement, "")
