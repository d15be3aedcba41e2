"""A SCPI signal generator, and a SCPI supply for the EUT."""

from contextlib import suppress

from planrunner_hal.driver import Request
from planrunner_hal.errors import AbortedError, InstrumentError, UnsupportedError
from planrunner_hal.guards import require_carrier
from planrunner_hal.manual import mode_instruction
from planrunner_hal.terms import EutState
from planrunner_hal.visa import scpi
from planrunner_hal.visa.scpi import Setting, number, switch
from planrunner_hal.visa.wire import Framing, Wire

_HIGHEST_SUPPLY = 1.1  # of the usual one: the most that CISPR 16-2-3, 6.3.4 asks for


class ScpiGenerator:
    """R&S SMB and Keysight N51xx. Its output is turned off when it is opened and closed."""

    def __init__(self, request: Request) -> None:
        assert request.abilities.generator
        self.abilities = request.abilities.generator
        self._link = request.connect(Framing(), scpi.identify)
        self._link.require(r"\b(SM[A-Z]|N51\d\d)", "an R&S SM or Keysight N51xx generator")
        self.identity = self._link.identity
        self._may_be_on = True
        self.off()
        request.cleanup.callback(self._leave)

    def emit(self, frequency: float, power: float) -> None:
        require_carrier(self.abilities, frequency, power)
        carrier = [
            Setting("*CLS"),
            Setting("*RST", slow=True),  # no modulation, no level offset, and dBm as the unit
            scpi.frequency("SOUR:FREQ", frequency, alone=True),
            number("SOUR:POW", round(power, 2), within=0.011, alone=True),
        ]

        def exchange(wire: Wire) -> None:
            scpi.apply(wire, carrier, errors=True)  # read back before the output is switched on
            wire.write("OUTP:STAT ON")
            wire.expect("OUTP:STAT?", "1", "ON")
            wire.expect("*OPC?", "1", "+1")
            scpi.require_no_error(wire, "switching its output on")

        self._may_be_on = True
        self._link.attempt(exchange)

    def off(self) -> None:
        self._link.halt(["OUTP:STAT OFF"], lambda wire: wire.expect("OUTP:STAT?", "0", "OFF"))
        self._may_be_on = False

    def _leave(self) -> None:
        if self._may_be_on:
            with suppress(InstrumentError):
                self.off()


class ScpiSupply:
    """Switches the EUT and sets its voltage. It is never reset: that would lose its limits."""

    def __init__(self, request: Request) -> None:
        self._link = request.connect(Framing(), scpi.identify)
        self.identity = self._link.identity
        self._operator = request.operator
        self._usual: float = request.options["voltage"]
        self._most: float = request.options["max_voltage"] or _HIGHEST_SUPPLY * self._usual
        self._state: EutState | None = None
        self._link.attempt(lambda wire: wire.number("VOLT?"))  # any make will do, if it knows this
        self._has_error_queue = self._link.if_known(scpi.queued_errors) is not None

    def apply(self, state: EutState) -> None:
        volts = self._usual if state.voltage is None else state.voltage
        if state.on and not 0 < volts <= self._most * (1 + 1e-9):
            raise UnsupportedError(
                f"{volts:g} V is beyond the {self._most:g} V that the EUT's supply may give. If "
                "it is correct, raise the option max_voltage."
            )

        def exchange(wire: Wire) -> None:
            # Always sent, since a protection may have tripped; the voltage is proved first.
            voltage = [number("VOLT", volts, within=0.005 * volts)] if state.on else []
            for setting in (*voltage, switch("OUTP", state.on)):
                wire.write(str(setting))
                scpi.read_back(wire, setting, errors=self._has_error_queue)
                if self._has_error_queue:
                    scpi.require_no_error(wire, f"'{setting}'")

        before, self._state = self._state, None
        self._link.attempt(exchange)
        if instruction := mode_instruction(before, state):
            choices = ("done", "abort")
            if self._operator().ask(instruction, choices=choices, default="done") == "abort":
                raise AbortedError("the operator stopped the run")
        self._state = state
