"""The positioning controllers' dialects. docs/instruments.md gives the evidence for each."""

import re
from collections.abc import Sequence

from planrunner_hal.catalogue import NCD_AXES
from planrunner_hal.driver import Request
from planrunner_hal.terms import Polarisation, Span
from planrunner_hal.visa import scpi
from planrunner_hal.visa.axis import PolledAxis
from planrunner_hal.visa.wire import Framing, Wire

H, V = Polarisation.HORIZONTAL, Polarisation.VERTICAL


def _coded(wire: Wire, *, zero: Polarisation, one: Polarisation) -> Polarisation:
    return one if wire.expect("P?", "0", "1") == "1" else zero


class Ets2090(PolledAxis):
    """One address for each device. Never send it `CP <n>`, which relabels the position, or
    `*WAI`, after which it would not hear a stop."""

    def __init__(self, request: Request) -> None:
        link = request.connect(Framing(ending="\r\n"), lambda wire: wire.query("TYP?"))
        # The reply's full form is not known, so only the other kind of device is refused.
        other = "TT" if request.role == "mast" else "TWR"
        link.require(rf"^(?!{other}\b)", f"a {request.role}")
        super().__init__(request, link)

    def _limits(self, wire: Wire) -> Span:
        self._use_decimals(wire)
        low, high = ("LL?", "UL?") if self._is_mast else ("CL?", "WL?")
        return Span(wire.number(low), wire.number(high))

    def _seek(self, wire: Wire, target: str) -> None:
        self._use_decimals(wire)
        wire.write(f"SK {target}")
        self._busy(wire)  # a write alone doesn't show that the connection is alive

    def _where(self, wire: Wire) -> float:
        return wire.number("CP?")

    def _poll(self, wire: Wire) -> tuple[bool, float]:
        return self._busy(wire), self._where(wire)

    def _busy(self, wire: Wire) -> bool:
        return wire.number("*OPC?") != 1  # it answers at once, and now and then with nonsense

    def _stop_commands(self) -> Sequence[str]:
        return ["ST"]

    def _confirm_stop(self, wire: Wire) -> None:
        self._busy(wire)

    def _turn(self, wire: Wire, command: str) -> None:
        wire.write(command)

    def _facing(self, wire: Wire) -> Polarisation:
        return _coded(wire, zero=V, one=H)

    def _release(self, wire: Wire) -> None:
        wire.write("RTL")

    def _use_decimals(self, wire: Wire) -> None:
        if not wire.known.get("N2"):
            wire.write("N2")
            wire.known["N2"] = True


class MaturoNcd(PolledAxis):
    """All axes share one connection, and commands go to the one that was last selected."""

    decimals = 0

    def __init__(self, request: Request) -> None:
        link = request.connect(Framing(loose_on_lan=True, pause_on_lan=0.1), scpi.identify)
        link.require("NCD", "a Maturo NCD")
        self._selection = f"LD {request.options['axis'] or NCD_AXES[request.role]} DV"
        super().__init__(request, link)

    def _limits(self, wire: Wire) -> Span:
        low, high = ("LL", "UL") if self._is_mast else ("CL", "WL")
        return Span(self._on_axis(wire).number(low), wire.number(high))

    def _seek(self, wire: Wire, target: str) -> None:
        # In one line, since a loaded value goes to whichever register is named next.
        self._on_axis(wire).write(f"LD {target} {'CM' if self._is_mast else 'DG'} NP")
        self._busy(wire)  # had it refused the target, GO would set off for the one before
        wire.write("GO")
        self._busy(wire)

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
        turning = not self._move and self._busy(wire)
        return None if turning else _coded(self._on_axis(wire), zero=H, one=V)

    def _release(self, wire: Wire) -> None:
        """It has no such command."""

    def _on_axis(self, wire: Wire) -> Wire:
        if wire.known.get("axis") != self._selection:
            wire.write(self._selection)
            wire.known["axis"] = self._selection
        return wire


class InncoCo3000(PolledAxis):
    """Maturo's words, but every command is answered, and each answer must be read."""

    stop_halts_all = True

    def __init__(self, request: Request) -> None:
        link = request.connect(Framing(loose_on_lan=True), scpi.identify)
        link.require("CO3000", "an Innco CO3000")
        fitted = [name.strip() for name in link.attempt(self._list_axes)]
        kinds = ("MA", "MM", "AS", "TMPM") if request.role == "mast" else ("DT", "DS")
        named = request.options["axis"]
        found = [name for name in fitted if (name == named if named else name.startswith(kinds))]
        if len(found) != 1:
            names = ", ".join(name for name in fitted if name != "0") or "none"
            raise link.error(
                f"name the {request.role} with the option axis. Its axes are: {names}."
            )
        self._name, self._address = found[0], str(fitted.index(found[0]))
        self._unit = "CM" if request.role == "mast" else "DG"
        super().__init__(request, link)

    @staticmethod
    def _list_axes(wire: Wire) -> list[str]:
        reply = wire.query("*OPT?")
        if not re.fullmatch(r"\w+(, *\w+)+,?", reply, re.ASCII):
            raise wire.unexpected(reply, "a list of axes")
        return reply.removesuffix(",").split(",")

    def _limits(self, wire: Wire) -> Span:
        self._status(wire)  # its unit shows that this axis is of the right kind
        low, high = ("LL", "UL") if self._is_mast else ("CL", "WL")
        return Span(self._on_axis(wire).number(low), wire.number(high))

    def _seek(self, wire: Wire, target: str) -> None:
        self._on_axis(wire).expect(f"LD {target} {self._unit} NP", "1")
        wire.expect("GO", "1")

    def _where(self, wire: Wire) -> float:
        return float(self._status(wire)["position"])

    def _poll(self, wire: Wire) -> tuple[bool, float]:
        status = self._status(wire)
        return status["busy"] == "1", float(status["position"])

    def _stop_commands(self) -> Sequence[str]:
        return ["ST"]

    def _confirm_stop(self, wire: Wire) -> None:
        if (reply := wire.read()) != "1":
            raise wire.unexpected(reply, "1")

    def _turn(self, wire: Wire, command: str) -> None:
        self._on_axis(wire).expect(command, "1")

    def _facing(self, wire: Wire) -> Polarisation | None:
        if letter := self._status(wire)["facing"]:
            return {"H": H, "V": V}.get(letter)
        return _coded(self._on_axis(wire), zero=H, one=V)

    def _release(self, wire: Wire) -> None:
        self._on_axis(wire).expect("LO", "1")
        del wire.known["axis"]

    def _on_axis(self, wire: Wire) -> Wire:
        if wire.known.get("axis") != self._name:
            wire.expect(f"LD {self._name} DV", self._address)
            wire.known["axis"] = self._name
        return wire

    def _status(self, wire: Wire) -> re.Match[str]:
        reply = wire.query(f"STATUS {self._name} ?")
        form = rf"{self._name}, *(?P<busy>[01]), *(?P<position>[+-]?\d+(\.\d*)?) *{self._unit}"
        if status := re.fullmatch(rf"{form}(, *P(?P<facing>[HV-]))?", reply, re.ASCII):
            return status
        raise wire.unexpected(reply, f"the status of a {self._role}")
