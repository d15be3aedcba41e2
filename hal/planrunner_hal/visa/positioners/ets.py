"""ETS-Lindgren's controllers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from planrunner_hal.catalogue import EMCENTER_AXES
from planrunner_hal.driver import Request
from planrunner_hal.terms import Polarisation, Span
from planrunner_hal.visa import scpi
from planrunner_hal.visa.axis import PolledAxis
from planrunner_hal.visa.link import Link
from planrunner_hal.visa.wire import Framing, NotUnderstoodError, ReportedError, Wire, WireError

H, V = Polarisation.HORIZONTAL, Polarisation.VERTICAL

_SETTINGS_LOST = 1
_ERROR_BITS = {
    _SETTINGS_LOST: "its settings were lost",
    2: "the motor is not moving",
    3: "the motor is not stopping",
    4: "it moves the wrong way",
    5: "a hard limit was hit",
    6: "the height is outside the limits of that polarisation",
    7: "the link to the motor was lost",
    8: "the table's air flotation failed",
    9: "the encoder failed",
}
_EMCENTER_ERRORS: Mapping[str, tuple[type[WireError], str]] = {
    "ERROR 1": (WireError, "its buffer overflowed."),
    "ERROR 2": (WireError, "the command is too long. Check the option line_ending."),
    "ERROR 3": (NotUnderstoodError, "the command is invalid. Check the option line_ending."),
    "ERROR 4": (WireError, "the command is too short. Check the option line_ending."),
    "ERROR 5": (ReportedError, "the value is invalid. Check its limits and the bench's travel."),
    "ERROR 6": (ReportedError, "the value is too high. Check its limits and the bench's travel."),
    "ERROR 7": (ReportedError, "the value is too low. Check its limits and the bench's travel."),
    "ERROR 8": (ReportedError, "a hardware failure. Look at its display."),
    "ERROR 20": (ReportedError, "the type of device is unknown. Check the option axis."),
    "ERROR 21": (ReportedError, "the device's number is unknown. Check the option axis."),
}


class _EtsAxis(PolledAxis):
    """An error is latched, and until it has been read the device obeys no command to move."""

    _prefix = ""

    def __init__(self, request: Request, link: Link, *, endless: bool = False) -> None:
        register = link.if_known(self._error_register)
        self._has_register = register is not None
        if register and register >> _SETTINGS_LOST & 1:
            raise link.error(
                f"{_named(register)} Check the {request.role}'s position and limits on the "
                "controller, and then try again."
            )
        if register:
            link.warn(f"The {request.role} had an earlier error, now cleared. {_named(register)}")
        super().__init__(request, link, endless=endless)

    def _error_register(self, wire: Wire) -> int:
        register = wire.number(f"{self._prefix}ERR?")
        if register < 0:
            raise wire.unexpected(f"{register:g}", "an error register")
        return int(register)

    def _errors(self) -> str:
        register = self._has_register and self._link.attempt(self._error_register)
        return _named(register) if register else ""

    def _where(self, wire: Wire) -> float:
        return wire.number(f"{self._prefix}CP?")

    def _poll(self, wire: Wire) -> tuple[bool, float]:
        return self._busy(wire), self._where(wire)

    def _busy(self, wire: Wire) -> bool:
        # It answers at once, and now and then with nonsense.
        return wire.number(f"{self._prefix}*OPC?") != 1

    def _stop_commands(self) -> Sequence[str]:
        return [f"{self._prefix}ST"]


def _named(register: int) -> str:
    bits = (bit for bit in range(register.bit_length()) if register >> bit & 1)
    return f"The controller reports: {'; '.join(_ERROR_BITS.get(n, f'bit {n}') for n in bits)}."


class Ets2090(_EtsAxis):
    """One address for each device. Never send it `CP <n>`, which relabels the position, or
    `*WAI`, after which it would not hear a stop."""

    def __init__(self, request: Request) -> None:
        link = request.connect(Framing(ending="\r\n"), lambda wire: wire.query("TYP?"))
        # The reply's full form is not known, so only the other kind of device is refused.
        other = "TT" if request.role == "mast" else "TWR"
        link.require(rf"^(?!{other}\b)", f"a {request.role}")
        kind = link.identity.text.upper().split()
        super().__init__(request, link, endless="CONT" in kind)
        if model := link.if_known(self._model):
            self.identity = replace(link.identity, text=f"{link.identity.text}; {model}")
        if self._is_mast and {"BOR", "NRM"} & set(kind):
            tilt = "boresight" if "BOR" in kind else "none"
            if self.abilities.tilt not in ("", tilt):
                raise link.error(
                    f"the controller sets the mast's tilt to {tilt}, but the bench says "
                    f"{self.abilities.tilt}. Correct one of them."
                )
            self.abilities = replace(self.abilities, tilt=tilt)

    @staticmethod
    def _model(wire: Wire) -> str:
        text = scpi.identify(wire)
        if not (text.isascii() and text.isprintable()):
            raise wire.unexpected(text, "an identity")
        return text

    def _limits(self, wire: Wire) -> Span:
        return self._span(wire, *(("LL?", "UL?") if self._is_mast else ("CL?", "WL?")))

    def _limits_by_polarisation(self) -> Mapping[Polarisation, Span]:
        def of_each(wire: Wire) -> dict[Polarisation, Span]:
            return {H: self._span(wire, "LH?", "UH?"), V: self._span(wire, "LV?", "UV?")}

        return (self._link.if_known(of_each) or {}) if self._is_mast else {}

    def _span(self, wire: Wire, low: str, high: str) -> Span:
        self._use_decimals(wire)
        return Span(wire.number(low), wire.number(high))

    def _seek(self, wire: Wire, target: str) -> None:
        self._use_decimals(wire)
        wire.write(f"SK {target}")
        self._busy(wire)  # a write alone doesn't show that the connection is alive

    def _confirm_stop(self, wire: Wire) -> None:
        self._busy(wire)

    def _turn(self, wire: Wire, command: str) -> None:
        wire.write(command)

    def _facing(self, wire: Wire) -> Polarisation:
        return H if wire.expect("P?", "0", "1") == "1" else V

    def _release(self, wire: Wire) -> None:
        wire.write("RTL")

    def _use_decimals(self, wire: Wire) -> None:
        if not wire.known.get("N2"):
            wire.write("N2")
            wire.known["N2"] = True


class EmCenter(_EtsAxis):
    """An EMControl card in an EMCenter. A command begins with the card's slot and its port."""

    def __init__(self, request: Request) -> None:
        ending = {"crlf": "\r\n", "cr": "\r", "lf": "\n"}[request.options["line_ending"]]
        framing = Framing(
            ending=ending, loose_on_lan=True, pause_on_lan=0.1, errors=_EMCENTER_ERRORS
        )
        link = request.connect(framing, scpi.identify)
        link.require("EMCenter", "an ETS-Lindgren EMCenter")
        self._prefix = request.options["axis"] or EMCENTER_AXES[request.role]
        card = link.attempt(self._card)
        self._codes: dict[str, Polarisation] = {}  # the replies to `P?`, as they are learnt
        super().__init__(request, link)
        self.identity = replace(link.identity, text=f"{link.identity.text}; {card}")

    def _card(self, wire: Wire) -> str:
        text = wire.query(f"{self._prefix}*IDN?")
        if "EMControl" not in text or not (text.isascii() and text.isprintable()):
            raise wire.unexpected(text, "an EMControl card. Check the option axis")
        return text

    def _limits(self, wire: Wire) -> None:
        """No source shows how to ask. The card refuses a target beyond them."""

    def _seek(self, wire: Wire, target: str) -> None:
        self._turn(wire, f"SK {target}")

    def _turn(self, wire: Wire, command: str) -> None:
        wire.write(f"{self._prefix}{command}")
        self._confirm_stop(wire)

    def _confirm_stop(self, wire: Wire) -> None:
        """Not every command is known to answer `OK`. So ask something, and pass over any `OK`."""
        wire.write(f"{self._prefix}*OPC?")
        reply = wire.read().removeprefix("OK") or wire.read()
        wire.as_number(reply)

    def _facing(self, wire: Wire) -> Polarisation | None:
        return self._codes.get(wire.query(f"{self._prefix}P?"))

    def _has_turned(self, wire: Wire, polarisation: Polarisation) -> bool:
        """The coding of `P?` is not known. All that it must do is differ between the two."""
        code = wire.query(f"{self._prefix}P?")
        if not (code.isascii() and code.isalnum()):
            raise wire.unexpected(code, "a polarisation")
        return self._codes.setdefault(code, polarisation) is polarisation

    def _release(self, wire: Wire) -> None:
        if self is self._neighbours[0]:  # the last to be closed, since a reply may be left unread
            wire.write("LOCAL")
