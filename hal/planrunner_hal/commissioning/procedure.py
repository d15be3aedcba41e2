"""The order of the checks, and those of the receiver, generator, switch and supply."""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from statistics import median
from typing import Any

from planrunner_hal.checkup import Need, try_receiver, usual_tuning
from planrunner_hal.clock import RealClock
from planrunner_hal.commissioning.guide import Check, Guide, Outcome
from planrunner_hal.commissioning.motion import try_axes
from planrunner_hal.commissioning.recording import Recording
from planrunner_hal.declaring import Specs, driver_named
from planrunner_hal.errors import InstrumentError
from planrunner_hal.opening import open_each
from planrunner_hal.protocols import EutControl, Generator, Receiver, Switch
from planrunner_hal.terms import MILLIWATT, Detector, EutState
from planrunner_hal.visa.link import TIMEOUT
from planrunner_hal.visa.traffic import TrafficLog

_POWER = -30.0  # dBm: far over a receiver's noise at 30 dB of attenuation, and safe for its input
_PANEL_TOLERANCE = 1.0  # dB
_SOURCE_TOLERANCE = 3.0  # dB: a receiver's 2 dB of CISPR 16-1-1, and a short cable
_TIMEOUT_MARGIN = 4.0  # times the slowest reply


class Commissioning:
    """What has been found so far is kept, however it ends."""

    def __init__(self, specs: Specs, recording: Recording, show: Callable[[Check], None]) -> None:
        self._specs, self._recording, self._show = specs, recording, show
        self.checks: list[Check] = []
        self.values: dict[str, dict[str, object]] = {}

    def run(
        self,
        log: TrafficLog,
        *,
        ports: Sequence[str],
        needs: Sequence[Need] | None,
        visa_library: str,
        time_scale: float,
    ) -> None:
        recording, clock = self._recording, RealClock(time_scale)
        opening = open_each(
            self._specs, clock, visa_library=visa_library, time_scale=time_scale, log=log
        )
        with ExitStack() as held:
            with recording.call("", "open"):
                opened = held.enter_context(opening)
            if isinstance(operator := opened["operator"], InstrumentError):
                raise operator
            guide = Guide(operator, getattr(operator, "clock", clock), self._show)
            self.checks, self.values = guide.checks, guide.values
            rig = {
                role: recording.watched(role, opened[role])
                for role in recording.roles
                if guide.check(role, "identity", partial(_identity, opened[role]))
            }
            try:
                _try_all(guide, rig, ports, needs)
            except BaseException:
                _make_safe(opened)
                raise
            for role in rig:
                self._time_replies(guide, role)
            with recording.call("", "close"):
                held.close()

    def _time_replies(self, guide: Guide, role: str) -> None:
        if not (times := self._recording.reply_times.get(self._recording.link_of(role))):
            return
        usual, slowest = median(times), max(times)
        detail = f"A reply takes {usual * 1e3:.1f} ms, and the slowest took {slowest * 1e3:.1f} ms."
        guide.note(role, "replies", "ok", detail)
        guide.suggest(role, latency=f"{round(usual * 1e3)} ms")
        spec = self._specs[role]
        if "timeout" in driver_named(spec.driver).options:
            options: Any = guide.values[role].setdefault("options", {})
            options["timeout"] = f"{max(math.ceil(_TIMEOUT_MARGIN * slowest), TIMEOUT):g} s"


def _identity(instrument: Any) -> Outcome:
    if isinstance(instrument, InstrumentError):
        raise instrument
    return "ok", instrument.identity.text


def _make_safe(opened: dict[str, Any]) -> None:
    for role, action in (
        ("turntable", "stop"),
        ("mast", "stop"),
        ("generator", "off"),
        ("receiver", "abort"),
    ):
        with suppress(AttributeError, KeyError, InstrumentError):
            getattr(opened[role], action)()


def _try_all(
    guide: Guide, rig: dict[str, Any], ports: Sequence[str], needs: Sequence[Need] | None
) -> None:
    if receiver := rig.get("receiver"):
        guide.check("receiver", "commands", partial(_commands, receiver, needs))
    generator = rig.get("generator")
    warning = (
        f"The generator will give {_POWER:g} dBm. Connect it to the receiver's input with a short "
        "cable, and with no amplifier."
    )
    if generator and not guide.may("generator", "output", warning):
        generator = None
    _known_signal(guide, receiver, generator)
    if switch := rig.get("switch"):
        guide.check("switch", "ports", partial(_ports, switch, ports))
    warning = "The EUT's supply will be switched on at its usual voltage, and then off."
    if (eut := rig.get("eut")) and guide.may("eut", "supply", warning):
        guide.check("eut", "supply", partial(_supply, guide, eut))
    try_axes(guide, {role: rig[role] for role in ("turntable", "mast") if role in rig})


def _commands(receiver: Receiver, needs: Sequence[Need] | None) -> Outcome:
    detail = try_receiver(receiver, needs)
    receiver.abort()
    return "ok", f"It {detail}."


def _known_signal(guide: Guide, receiver: Receiver | None, generator: Generator | None) -> None:
    carrier = None
    if generator:
        wanted = generator.abilities.span.clamp(100e6), generator.abilities.power.clamp(_POWER)
        if guide.check("generator", "output", partial(_emit, generator, *wanted)):
            carrier = wanted
    if receiver:
        guide.check("receiver", "level", partial(_level, guide, receiver, carrier))
    if generator:
        guide.check("generator", "off", partial(_switch_off, generator))


def _emit(generator: Generator, frequency: float, power: float) -> Outcome:
    generator.emit(frequency, power)
    return "ok", f"It gives {power:g} dBm at {frequency / 1e6:g} MHz."


def _switch_off(generator: Generator) -> Outcome:
    generator.off()
    return "ok", "Its output is off again. Restore the cables."


def _level(guide: Guide, receiver: Receiver, carrier: tuple[float, float] | None) -> Outcome:
    """An offset in the receiver is on its own display too, so the source's level is needed."""
    frequency, power = carrier or (None, None)
    question = (
        "Connect a steady signal of 70 to 100 dBµV straight to the receiver's input. "
        "What is its frequency?"
    )
    while frequency is None or frequency not in receiver.abilities.span:
        if (megahertz := guide.number(question, "MHz")) is None:
            return "unchecked", "No known signal was read, so an offset would go unnoticed."
        frequency, power = megahertz * 1e6, None
    tuning = replace(usual_tuning(receiver.abilities), frequency=frequency, dwell=1.0)
    level = receiver.read(tuning).levels[Detector.PEAK]
    panel = guide.number("What peak level does the receiver's front panel show?", "dBµV")
    question = "What level does the source give, by its own panel or label?"
    source = guide.number(question, "dBµV") if power is None else power + MILLIWATT
    read = f"It read {level:.1f} dBµV at {frequency / 1e6:g} MHz"
    if panel is not None and abs(level - panel) > _PANEL_TOLERANCE:
        return "fault", f"{read}, but its front panel shows {panel:.1f} dBµV. Look for an offset."
    if source is None:
        return "unchecked", f"{read}. Without the source's level, an offset would go unnoticed."
    if abs(level - source) > _SOURCE_TOLERANCE:
        question = f"{read}, not {source:.1f} dBµV. Is the generator cabled straight to its input?"
        if power is not None and guide.choose(question, "no", "yes") == "no":
            return "unchecked", f"{read}. The generator was not connected to it."
        return "fault", (
            f"{read}, but the source gives {source:.1f} dBµV. Look for an offset, an external "
            "gain or a transducer in the receiver, and check which RF input is in use."
        )
    return "ok", f"{read}, and the source gives {source:.1f} dBµV."


def _ports(switch: Switch, ports: Sequence[str]) -> Outcome:
    for port in ports:
        switch.select(port)
    return (
        ("ok", f"It selects {'; '.join(ports)}.") if ports else ("unchecked", "No path has a port.")
    )


def _supply(guide: Guide, eut: EutControl) -> Outcome:
    for on in (True, False):
        eut.apply(EutState(on=on))
        wanted, other = ("on", "off") if on else ("off", "on")
        if guide.choose("Is the supply's output on or off now?", wanted, other) != wanted:
            return "fault", f"It was switched {wanted}, but is {other}."
    return "ok", "It switches on and off, and is left off."
