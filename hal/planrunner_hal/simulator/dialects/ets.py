"""ETS-Lindgren's 2090, where each device has an address of its own, and its EMCenter.

On the 2090, `P?` is 0 for vertical and answers before the antenna has turned, `CP <n>` relabels the
position, and decimals need `N2`. On both, no move is obeyed until `ERR?` has cleared an error.
"""

import re
from contextlib import suppress
from dataclasses import astuple, dataclass, replace

from planrunner_hal.simulator.faults import Faults
from planrunner_hal.simulator.motors import MastMotor, Motor, RefusedError
from planrunner_hal.simulator.server import Device
from planrunner_hal.simulator.timeline import Timeline
from planrunner_hal.terms import Polarisation

GLITCH_EVERY = 41  # `*OPC?` now and then gives a negative number in the hundreds

_COMMAND = re.compile(r"(\*?[A-Z]+\??)\s*([-+]?\d+\.?\d*)?")
_TOWER_ONLY = {"UP", "DN", "PH", "PV", "P", "LL", "UL", "LH", "UH", "LV", "UV"}
_TABLE_ONLY = {"CW", "CC", "CL", "WL"}
_MOTION = {"SK", "SKP", "SKN", "UP", "DN", "CW", "CC", "PH", "PV"}


@dataclass
class NumericMode:
    """`N1` or `N2`. Both devices of a controller share it."""

    decimals: int = 0


class Ets2090(Device):
    terminator = b"\r\n"

    def __init__(self, timeline: Timeline, faults: Faults, motor: Motor, mode: NumericMode) -> None:
        super().__init__(timeline, faults)
        self._motor = motor
        self._mode = mode
        self._is_tower = isinstance(motor, MastMotor)
        self._tower_type = "NRM"
        self._deaf = False
        self._polls = 0

    def respond(self, line: str) -> str | None:
        """A command that it doesn't know, or won't obey, gets no answer."""
        self.timeline.note_poll()
        reply = None
        for text in line.upper().split(";"):
            self.timeline.wait_while(lambda: self._deaf and self._motor.under_way)
            self._deaf = False
            self._configure(text.split())
            found = _COMMAND.fullmatch(text.strip())
            foreign = _TABLE_ONLY if self._is_tower else _TOWER_ONLY
            if not found or found[1].rstrip("?") in foreign:
                continue
            if found[1] in _MOTION and self._motor.errors:  # until `ERR?` has cleared them
                continue
            with suppress(RefusedError):
                if found[2]:
                    value = float(found[2])
                    self._set(found[1], round(value, 1) if self._mode.decimals else int(value))
                elif found[1].endswith("?") or found[1] == "CP":
                    reply = self._query(found[1].rstrip("?"))
                else:
                    self._act(found[1])
        return reply

    def _configure(self, words: list[str]) -> None:
        match words:
            case ["TWR", "NRM" | "BOR" as kind]:
                self._tower_type = kind
            case ["TT", "NRM", "CONT"] if not self._is_tower:
                self._motor.turn_without_end()

    def _query(self, word: str) -> str | None:
        motor = self._motor
        numbers = {
            "CP": motor.position,
            "TG": motor.target,
            **dict.fromkeys(("LH", "CL"), motor.limits.start),
            **dict.fromkeys(("UH", "WL"), motor.limits.stop),
        }
        if isinstance(motor, MastMotor):
            numbers["LL"], numbers["UL"] = astuple(motor.reach)
            numbers["LV"], numbers["UV"] = astuple(motor.limits_in(Polarisation.VERTICAL))
        match word:
            case "*IDN":
                return f"EMCO,2090-{'TWR' if self._is_tower else 'TT'},SIMULATED,REV 3.11"
            case "TYP":
                table = f"TT NRM {'CONT' if motor.endless else 'NONCONT'}"
                return f"{f'TWR {self._tower_type}' if self._is_tower else table} SIMULATED"
            case "ERR":
                errors, motor.errors = motor.errors, 0
                return str(errors)
            case "*OPC":
                self._polls += 1
                return "-420" if self._polls % GLITCH_EVERY == 0 else str(int(not motor.busy))
            case "DIR":
                return "0" if not motor.busy else "+1" if motor.target > motor.position else "-1"
            case "S":
                return str(motor.preset)
            case "P" if isinstance(motor, MastMotor):  # no sensor: it reports what it was told
                return "1" if motor.commanded is Polarisation.HORIZONTAL else "0"
        return f"{numbers[word]:.{self._mode.decimals}f}" if word in numbers else None

    def _act(self, word: str) -> None:
        motor = self._motor
        match word:
            case "SK":
                motor.go()
            case "UP" | "CW":
                self._set("SK", motor.limits.stop)
            case "DN" | "CC":
                self._set("SK", motor.limits.start)
            case "ST":
                motor.stop()
            case "PH" | "PV" if isinstance(motor, MastMotor):
                motor.polarise(Polarisation.HORIZONTAL if word == "PH" else Polarisation.VERTICAL)
            case "*WAI":  # not even a stop gets through until the move is over
                self._deaf = True

    def _set(self, word: str, value: float) -> None:
        motor = self._motor
        seeks = {"SK": True, "SKP": value > motor.position, "SKN": value < motor.position}
        match word:
            case "SK" | "SKP" | "SKN" if seeks[word]:
                motor.aim(value)
                motor.go()
            case "TG":
                motor.aim(value)
            case "CP":
                motor.relabel(value)
            case "LL" | "CL":
                motor.limit(low=value)
            case "UL" | "WL":
                motor.limit(high=value)
            case "LV" | "UV" if isinstance(motor, MastMotor):
                end = "start" if word == "LV" else "stop"
                motor.vertical_limits = replace(motor.vertical_limits, **{end: value})
            case "S":
                motor.choose_preset(value)
            case "N" if value in (1, 2):
                self._mode.decimals = int(value) - 1


class EmCenter(Device):
    """An EMControl card in slot 1, with the mast on port A. It answers every command."""

    line_end = b"[\r\n]"

    def __init__(self, timeline: Timeline, faults: Faults, mast: MastMotor, table: Motor) -> None:
        super().__init__(timeline, faults)
        self._motors = {"1A": mast, "1B": table}

    def respond(self, line: str) -> str | None:
        if not line:
            return None
        self.timeline.note_poll()
        chassis = {"*IDN?": "ETS-Lindgren EMCenter version SIMULATED", "LOCAL": "OK"}
        if not (motor := self._motors.get(line[:2])):
            return "ERROR 21" if line[0].isdigit() else chassis.get(line, "ERROR 3")
        if line[2:].partition(" ")[0] in _MOTION and motor.errors:
            return "ERROR 8"
        try:
            return self._obey(motor, line[2:].split())
        except (RefusedError, ValueError):
            return "ERROR 5"

    @staticmethod
    def _obey(motor: Motor, words: list[str]) -> str:
        match words:
            case ["*IDN?"]:
                return "ETS-Lindgren, EMControl 7006-001, 1.5.0"
            case ["CP?"]:
                return f"{motor.position:.1f}"
            case ["*OPC?"]:
                return str(int(not motor.busy))
            case ["ERR?"]:
                errors, motor.errors = motor.errors, 0
                return str(errors)
            case ["P?"] if isinstance(motor, MastMotor):  # the real coding is not known
                return "0" if motor.commanded is Polarisation.HORIZONTAL else "1"
            case ["PH" | "PV" as word] if isinstance(motor, MastMotor):
                motor.polarise(Polarisation.HORIZONTAL if word == "PH" else Polarisation.VERTICAL)
            case ["SK", target]:
                motor.aim(float(target))
                motor.go()
            case ["ST"]:
                motor.stop()
            case _:
                return "ERROR 3"
        return "OK"
