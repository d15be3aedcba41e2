"""Maturo's NCD and MCU, and the Innco CO3000: one language of registers, answered in two ways.

`LD 90 DG NP GO` loads a value, puts it in the register named next, and starts the move.

`BU` is still 0 just after a Maturo's `GO`. An unknown command gets `E - S`.
"""

import re
from collections.abc import Iterator
from typing import ClassVar

from planrunner_hal.simulator.faults import Faults
from planrunner_hal.simulator.motors import MastMotor, Motor, RefusedError
from planrunner_hal.simulator.server import Device
from planrunner_hal.simulator.timeline import Timeline
from planrunner_hal.terms import Polarisation, Span

START_DELAY = 0.2  # `BU` still reads 0 for this long after `GO`
SYNTAX, VALUE, DEVICE = "E - S", "E - V", "E - D"

_MAST_ONLY = {"CM", "UP", "DN", "UL", "UV", "LL", "PH", "PV", "P?"}
_TABLE_ONLY = {"DG", "CW", "CC", "WL", "CL"}


class ControllerError(Exception):
    """Its text is the controller's reply."""


class RegisterController(Device):
    identity: ClassVar[str]
    speed_register: ClassVar[str]  # in centimetres or degrees a second
    decimals: ClassVar[int]
    addresses: ClassVar[dict[str, int]]  # 0 is the mast and 1 the turntable

    def __init__(self, timeline: Timeline, faults: Faults, mast: MastMotor, table: Motor) -> None:
        super().__init__(timeline, faults)
        self.motors = (mast, table)
        self.motor: Motor = mast
        self._loaded: str | None = None

    def respond(self, line: str) -> str | None:
        self.timeline.note_poll()
        reply = None
        words = iter(line.split())
        try:
            for word in words:
                if word in (_TABLE_ONLY if isinstance(self.motor, MastMotor) else _MAST_ONLY):
                    raise ControllerError(SYNTAX)
                reply = self.obey(word, words)
        except RefusedError:
            reply = VALUE
        except ControllerError as error:
            reply = str(error)
        else:
            return reply
        self._loaded = None
        return reply

    def acknowledge(self, value: str = "1") -> str | None:
        """The reply to a command that asks nothing."""
        raise NotImplementedError

    def select(self, address: str) -> Motor:
        if address not in self.addresses:
            raise ControllerError(DEVICE)
        return self.motors[self.addresses[address]]

    def busy(self, motor: Motor) -> bool:
        return motor.busy or (isinstance(motor, MastMotor) and motor.turning)

    def obey(self, word: str, following: Iterator[str]) -> str | None:
        if word == "LD":
            self._loaded = next(following, "")
        if word in ("LD", "CM", "DG"):
            return self.acknowledge(self._loaded or "")
        registers = ("DV", "NP", "SP", "LL", "UL", "CL", "WL", self.speed_register)
        if self._loaded is not None and word in registers:
            loaded, self._loaded = self._loaded, None
            return self._load(word, loaded)
        return self._read(word) or self._act(word)

    def _load(self, register: str, text: str) -> str | None:
        if register == "DV":
            self.motor = self.select(text)
            return self.acknowledge(str(self.addresses[text]))
        if not re.fullmatch(r"[-+]?\d+\.?\d*", text):
            raise ControllerError(SYNTAX)
        match register:
            case "NP":
                self.motor.aim(float(text))
                return self.acknowledge()
            case "LL" | "CL":
                self.motor.limit(low=float(text))
            case "UL" | "WL":
                self.motor.limit(high=float(text))
            case "SP":
                self.motor.choose_preset(float(text))
            case _:
                self.motor.set_speed(float(text))
        return self.acknowledge(text)

    def _read(self, word: str) -> str | None:
        motor = self.motor
        return {
            "*IDN?": self.identity,
            "CP": f"{motor.position:.{self.decimals}f}",
            "BU": str(int(self.busy(motor))),
            "SP": str(motor.preset),
            "P?": "0" if self.motors[0].polarisation is Polarisation.HORIZONTAL else "1",
            **dict.fromkeys(("LL", "CL"), f"{motor.limits.start:g}"),
            **dict.fromkeys(("UL", "WL"), f"{motor.limits.stop:g}"),
        }.get(word)

    def _act(self, word: str) -> str | None:
        match word:
            case "GO":
                self.motor.go(START_DELAY)
            case "UP" | "CW" | "DN" | "CC":
                limits = self.motor.limits
                self.motor.aim(limits.stop if word in ("UP", "CW") else limits.start)
                self.motor.go(START_DELAY)
            case "ST":
                self.motor.stop()
            case "PH":
                self.motors[0].polarise(Polarisation.HORIZONTAL)
            case "PV":
                self.motors[0].polarise(Polarisation.VERTICAL)
            case _:
                raise ControllerError(SYNTAX)
        return self.acknowledge()


class MaturoNcd(RegisterController):
    """Answers only questions and errors, padded to five characters. `ST` stops one axis."""

    identity = "Maturo,NCD_SIMULATED"
    speed_register = "SF"
    decimals = 0
    addresses: ClassVar = {"0": 0, "1": 1}

    def respond(self, line: str) -> str | None:
        reply = super().respond(line) if len(line) <= 32 else SYNTAX
        return reply and reply.rjust(5)

    def acknowledge(self, value: str = "1") -> None:
        return None

    def busy(self, motor: Motor) -> bool:
        """It is busy for half a second even when it was already on target."""
        return super().busy(motor) or self.timeline.now < motor.started + 0.5

    def obey(self, word: str, following: Iterator[str]) -> str | None:
        if word == "UV":
            mast, loaded, self._loaded = self.motors[0], self._loaded, None
            if loaded is None:
                return f"{mast.limits_in(Polarisation.VERTICAL).stop:g}"
            if not loaded.isdecimal():
                raise ControllerError(SYNTAX)
            mast.vertical_limits = Span(0.0, float(loaded))
            return None
        return f"{self.motor.position:.2f}" if word == "RP" else super().obey(word, following)


class MaturoMcu(MaturoNcd):
    identity = "Maturo,MCU_SIMULATED"  # no real one was seen


class InncoCo3000(RegisterController):
    """Answers every line. `ST` stops all axes."""

    identity = "inncoCO3000/SIMULATED/1.02"
    speed_register = "NSP"
    decimals = 1
    addresses: ClassVar = {"0": 0, "1": 1, "MA1": 0, "DT1": 1}

    def acknowledge(self, value: str = "1") -> str:
        return value

    def obey(self, word: str, following: Iterator[str]) -> str | None:
        match word:
            case "*OPT?":
                return ",".join(["MA1", "DT1", *"0" * 14])
            case "STATUS":
                return self._status(next(following, ""), next(following, ""))
            case "MP":
                self.motor = self.motors[0]
                return super().obey("CP", following)
            case "ST" | "ES":
                for motor in self.motors:
                    motor.stop()
                return "1"
            case "LO":  # not a stop: a move goes on
                return "1"
        return super().obey(word, following)

    def _status(self, name: str, mark: str) -> str:
        if mark != "?":
            raise ControllerError(SYNTAX)
        motor = self.select(name)
        status = f"{name}, {int(self.busy(motor))}, {motor.position:.1f} {motor.unit}"
        if isinstance(motor, MastMotor):
            status += ", P-" if motor.turning else f", P{motor.polarisation[0].upper()}"
        return status
