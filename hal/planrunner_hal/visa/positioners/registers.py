"""Maturo's and Innco's controllers, which load registers."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from planrunner_hal.catalogue import MATURO_AXES
from planrunner_hal.driver import Request
from planrunner_hal.terms import Polarisation, Span
from planrunner_hal.visa import scpi
from planrunner_hal.visa.axis import PolledAxis
from planrunner_hal.visa.wire import Framing, NotUnderstoodError, ReportedError, Wire, WireError

H, V = Polarisation.HORIZONTAL, Polarisation.VERTICAL

_ERRORS: Mapping[str, tuple[type[WireError], str]] = {
    "E - P": (ReportedError, "it has lost mains power. Check its positions, and then try again."),
    "E - S": (NotUnderstoodError, "it doesn't know that command."),
    "E - V": (ReportedError, "the value is beyond its limits. Check them and the bench's travel."),
    "E - D": (
        ReportedError,
        "the motor doesn't move, or there is no such device. Look for an obstacle or an "
        "emergency stop, and check the option axis.",
    ),
}
_INNCO_TILTING = ("TMX", "TWX", "TMPM")
_INNCO_MASTS, _INNCO_STAND, _INNCO_TABLES = ("MA", "MM", *_INNCO_TILTING), "AS", ("DT", "DS")


def _coded(wire: Wire) -> Polarisation:
    return V if wire.expect("P?", "0", "1") == "1" else H


def _general_limits(wire: Wire, of_mast: bool) -> Span:
    low, high = ("LL", "UL") if of_mast else ("CL", "WL")
    return Span(wire.number(low), wire.number(high))


class MaturoNcd(PolledAxis):
    """All axes share one connection, and commands go to the one that was last selected."""

    decimals = 0
    identity_pattern, family = "NCD", "a Maturo NCD"

    def __init__(self, request: Request) -> None:
        framing = Framing(loose_on_lan=True, pause_on_lan=0.1, errors=_ERRORS)
        link = request.connect(framing, scpi.identify)
        link.require(self.identity_pattern, self.family)
        self._selection = f"LD {request.options['axis'] or MATURO_AXES[request.role]} DV"
        super().__init__(request, link)

    def _limits(self, wire: Wire) -> Span:
        return _general_limits(self._on_axis(wire), self._is_mast)

    def _limits_by_polarisation(self) -> Mapping[Polarisation, Span]:
        def vertical(wire: Wire) -> dict[Polarisation, Span]:
            return {V: Span(self._on_axis(wire).number("LL"), wire.number("UV"))}

        return (self._link.if_known(vertical) or {}) if self._is_mast else {}

    def _seek(self, wire: Wire, target: str) -> None:
        wire.known.pop("axis", None)  # the selection may be what was lost, if this is a second try
        self._on_axis(wire).write(f"LD {target} {'CM' if self._is_mast else 'DG'} NP GO")
        self._busy(wire)  # a refusal comes out here

    def _where(self, wire: Wire) -> float:
        return self._on_axis(wire).number("CP")

    def _poll(self, wire: Wire) -> tuple[bool, float]:
        return self._busy(wire), self._where(wire)

    def _busy(self, wire: Wire) -> bool:
        return self._on_axis(wire).expect("BU", "0", "1") == "1"

    def _stop_commands(self) -> Sequence[str]:
        return [self._selection, "ST"]

    def _confirm_stop(self, wire: Wire) -> None:
        wire.known["axis"] = self._selection
        self._busy(wire)

    def _turn(self, wire: Wire, command: str) -> None:
        self._on_axis(wire).write(command)

    def _facing(self, wire: Wire) -> Polarisation | None:
        turning = not self._any_moving and self._busy(wire)
        return None if turning else _coded(self._on_axis(wire))

    def _release(self, wire: Wire) -> None:
        """It has no such command."""

    def _on_axis(self, wire: Wire) -> Wire:
        if wire.known.get("axis") != self._selection:
            wire.write(self._selection)
            wire.known["axis"] = self._selection
        return wire


class MaturoMcu(MaturoNcd):
    """The NCD's words. No real identity was seen, so either name will do."""

    identity_pattern, family = "maturo|MCU", "a Maturo MCU"


class InncoCo3000(PolledAxis):
    """Maturo's words, but every command is answered, and each answer must be read."""

    stop_halts_all = True

    def __init__(self, request: Request) -> None:
        link = request.connect(Framing(loose_on_lan=True, errors=_ERRORS), scpi.identify)
        link.require("CO3000", "an Innco CO3000")
        fitted = [name.strip() for name in link.attempt(self._list_axes)]

        def of_kind(kinds: str | tuple[str, ...]) -> list[str]:
            return [name for name in fitted if name.startswith(kinds)]

        if named := request.options["axis"]:
            found = [name for name in fitted if name == named]
        elif request.role == "mast":
            found = of_kind(_INNCO_MASTS) or of_kind(_INNCO_STAND)
        else:
            found = of_kind(_INNCO_TABLES)
        if len(found) != 1:
            names = ", ".join(name for name in fitted if name != "0") or "none"
            raise link.error(
                f"name the {request.role} with the option axis. Its axes are: {names}."
            )
        self._name, self._address = found[0], str(fitted.index(found[0]))
        self._unit = "CM" if request.role == "mast" else "DG"
        self._height: float | None = None  # in centimetres, of a stand that only polarises
        if request.role == "mast" and self._name.startswith(_INNCO_STAND):
            travel = request.abilities.mast.travel
            if travel.width:
                raise link.error(
                    f"{self._name} is a stand, which can't change the height. Give the mast a "
                    "travel from the antenna's height to that same height."
                )
            self._height = 100 * travel.start
        self._role = request.role
        # The unit in its status shows that the axis is of the right kind. A stand has none.
        self._has_status = self._height is None and bool(link.if_known(self._status))
        super().__init__(request, link)
        if self._name.startswith(_INNCO_TILTING) and not self.abilities.tilt:
            self.abilities = replace(self.abilities, tilt="not stated")
            link.warn(
                f"The mast {self._name} can tilt, but the bench doesn't say whether it does. "
                "Give the mast's key tilt."
            )

    @staticmethod
    def _list_axes(wire: Wire) -> list[str]:
        reply = wire.query("*OPT?")
        if not re.fullmatch(r"\w+(, *\w+)+,?", reply, re.ASCII):
            raise wire.unexpected(reply, "a list of axes")
        return reply.removesuffix(",").split(",")

    def _limits(self, wire: Wire) -> Span | None:
        return _general_limits(self._on_axis(wire), self._is_mast) if self._height is None else None

    def _seek(self, wire: Wire, target: str) -> None:
        if self._height is None:  # the answer is 1, or the target
            self._take_control(wire).number(f"LD {target} {self._unit} NP GO")

    def _where(self, wire: Wire) -> float:
        if self._has_status:
            return float(self._status(wire)["position"])
        return self._on_axis(wire).number("CP") if self._height is None else self._height

    def _poll(self, wire: Wire) -> tuple[bool, float]:
        if not self._has_status:
            return self._on_axis(wire).expect("BU", "0", "1") == "1", self._where(wire)
        status = self._status(wire)
        return status["busy"] == "1", float(status["position"])

    def _stop_commands(self) -> Sequence[str]:
        return ["ST"]

    def _confirm_stop(self, wire: Wire) -> None:
        if (reply := wire.read()) != "1":
            raise wire.unexpected(reply, "1")

    def _turn(self, wire: Wire, command: str) -> None:
        self._take_control(wire).expect(command, "1")

    def _facing(self, wire: Wire) -> Polarisation | None:
        if self._has_status and (letter := self._status(wire)["facing"]):
            return {"H": H, "V": V}.get(letter)
        return _coded(self._on_axis(wire))

    def _release(self, wire: Wire) -> None:
        self._on_axis(wire).expect("LO", "1")
        del wire.known["axis"]

    def _on_axis(self, wire: Wire) -> Wire:
        if wire.known.get("axis") != self._name:
            # The manual gives both of the first two answers, and an emulator the third.
            wire.expect(f"LD {self._name} DV", *dict.fromkeys((self._address, self._name, "1")))
            wire.known["axis"] = self._name
        return wire

    def _take_control(self, wire: Wire) -> Wire:
        """Selecting an axis also enters remote mode, which someone may have left at the panel."""
        wire.known.pop("axis", None)
        return self._on_axis(wire)

    def _status(self, wire: Wire) -> re.Match[str]:
        reply = wire.query(f"STATUS {self._name} ?")
        form = rf"{self._name}, *(?P<busy>[01]), *(?P<position>[+-]?\d+(\.\d*)?) *{self._unit}"
        if status := re.fullmatch(rf"{form}(, *P(?P<facing>[HV-]))?", reply, re.ASCII):
            return status
        raise wire.unexpected(reply, f"the status of a {self._role}")
