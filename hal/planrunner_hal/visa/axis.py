"""A motor-driven axis that is watched by polling. Each controller supplies its own commands.

No one flag proves that a move is over: a controller may say "idle" just after it is told to go,
or while it reverses. So a move is over when the controller is idle *and* on its target, and has
failed when it stops getting nearer.
"""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar, NoReturn

from planrunner_hal.driver import Request
from planrunner_hal.errors import InstrumentError, UnsupportedError
from planrunner_hal.guards import require_within_travel
from planrunner_hal.protocols import Clock
from planrunner_hal.terms import Polarisation, Span
from planrunner_hal.visa.link import Link
from planrunner_hal.visa.wire import Wire

_POLL = 0.05
_SETTING_OFF = 1.0  # how long a controller may take to admit that it is busy
_STALL = 5.0  # how long an axis may get no nearer
_SLOWEST = 4.0  # how many times longer than at its stated speed a move may take
_WILDEST = 1000.0  # no position in degrees or centimetres is beyond this


class _Instant:
    """A time by both clocks. Against a fast simulator a deadline must pass in real time too."""

    def __init__(self, clock: Clock) -> None:
        self._clock, self._then, self._really_then = clock, clock.now(), time.monotonic()

    def older_than(self, seconds: float, really: float = 0.0) -> bool:
        real_age = time.monotonic() - self._really_then
        return self._clock.now() - self._then > seconds and real_age >= really


@dataclass
class _Move:
    target: float  # as sent
    halts: int  # of the link, when it was sent
    started: _Instant
    progressed: _Instant
    nearest: float = math.inf
    allowed: float = math.inf  # seconds, known once the first poll has shown how far it is


class PolledAxis(ABC):
    """A turntable or a mast. Controllers count in degrees and centimetres."""

    decimals: ClassVar[int] = 1
    stop_halts_all: ClassVar[bool] = False

    def __init__(self, request: Request, link: Link) -> None:
        self._role = request.role
        self._is_mast = request.role == "mast"
        self.abilities = request.abilities.mast if self._is_mast else request.abilities.turntable
        self.identity = link.identity
        self._link = link
        self._clock = request.clock
        self._scale = 100.0 if self._is_mast else 1.0
        self._turning_time: float = request.options["polarisation_time"]
        self._patience = min(link.timeout, _STALL)  # the least real time before giving up
        self._move: _Move | None = None
        self._at_rest_since = -math.inf
        self._turned_to: Polarisation | None = None
        request.cleanup.callback(self._leave)
        self._refuse_travel_beyond(link.attempt(self._limits))
        busy, _ = link.attempt(self._state)
        if busy:  # with a move that a killed run left behind
            self.stop()

    @abstractmethod
    def _limits(self, wire: Wire) -> Span: ...

    @abstractmethod
    def _seek(self, wire: Wire, target: str) -> None: ...

    @abstractmethod
    def _where(self, wire: Wire) -> float: ...

    @abstractmethod
    def _poll(self, wire: Wire) -> tuple[bool, float]:
        """Whether it is busy, and then where it is."""

    @abstractmethod
    def _stop_commands(self) -> Sequence[str]: ...

    @abstractmethod
    def _confirm_stop(self, wire: Wire) -> None: ...

    @abstractmethod
    def _turn(self, wire: Wire, command: str) -> None: ...

    @abstractmethod
    def _facing(self, wire: Wire) -> Polarisation | None:
        """None while the antenna is known to be turning."""

    @abstractmethod
    def _release(self, wire: Wire) -> None:
        """Hand the controller back to its front panel."""

    def start(self, target: float) -> None:
        require_within_travel(self.abilities, target)
        target = self._settable(target)
        text = f"{target * self._scale:.{self.decimals}f}"
        now = _Instant(self._clock)
        # Noted first, so that closing the rig stops the axis even if the command is cut short.
        move = self._move = _Move(target, self._link.halts, now, now)
        self._link.attempt(lambda wire: self._seek(wire, text))
        move.started = move.progressed = _Instant(self._clock)

    def position(self) -> float:
        return self._link.attempt(lambda wire: self._in_our_units(wire, self._where(wire)))

    def moving(self) -> bool:
        move = self._move
        if not move:
            return False
        if self.stop_halts_all and move.halts != self._link.halts:
            self.start(move.target)  # it was halted along with the other axis
            return True
        busy, position = self._link.attempt(self._state)
        distance, tolerance = abs(position - move.target), self.abilities.tolerance
        had_time = move.started.older_than(_SETTING_OFF)
        if not busy and distance <= (tolerance if had_time else tolerance / 4):
            self._move, self._at_rest_since = None, self._clock.now()
            return False
        if move.nearest == math.inf:
            move.allowed = _SLOWEST * distance / self.abilities.speed + self._patience
        if distance < move.nearest - tolerance / 10:
            move.nearest, move.progressed = distance, _Instant(self._clock)
        if move.progressed.older_than(_STALL, really=self._patience):
            self._give_up("stalled" if busy else "stopped", position, move.target)
        overdue = move.started.older_than(move.allowed + 2 * _STALL, really=move.allowed)
        if overdue and distance > tolerance:  # on target, it was a lost reply that took the time
            self._give_up("was far slower than the bench's speed, and still", position, move.target)
        return True

    def wait(self) -> None:
        while self.moving():
            self._clock.sleep(_POLL)
        self._clock.sleep(max(self._at_rest_since + self.abilities.settling - self._clock.now(), 0))

    def stop(self) -> None:
        self._move, self._at_rest_since = None, self._clock.now()
        self._link.halt(self._stop_commands(), self._confirm_stop)

    def polarise(self, polarisation: Polarisation) -> None:
        if polarisation == self.polarisation():
            return
        self._turned_to = None
        command = "PH" if polarisation is Polarisation.HORIZONTAL else "PV"
        self._link.attempt(lambda wire: (self._turn(wire, command), self._facing(wire)))
        # An air-driven antenna has no sensor: its controller says "done" while it is still turning.
        self._clock.sleep(self._turning_time)
        due = _Instant(self._clock)
        while self._link.attempt(self._facing) != polarisation:
            if due.older_than(self._turning_time + _STALL, really=self._patience):
                raise self._link.error(
                    f"the antenna did not turn to {polarisation}. Check the air supply, and the "
                    "controller's height limits for that polarisation."
                )
            self._clock.sleep(_POLL)
        self._turned_to = polarisation

    def polarisation(self) -> Polarisation | None:
        """None until it has been turned: till then it might be in mid-turn, or coded otherwise."""
        return self._link.attempt(self._facing) if self._turned_to else None

    def _state(self, wire: Wire) -> tuple[bool, float]:
        busy, position = self._poll(wire)
        return busy, self._in_our_units(wire, position)

    def _in_our_units(self, wire: Wire, position: float) -> float:
        if abs(position) > _WILDEST:
            raise wire.unexpected(f"{position:g}", "a position")
        return position / self._scale

    def _settable(self, target: float) -> float:
        """The nearest position that the controller can be sent to, without leaving the travel."""
        per_unit, travel = self._scale * 10**self.decimals, self.abilities.travel
        lowest = math.ceil(travel.start * per_unit - 1e-6)
        highest = math.floor(travel.stop * per_unit + 1e-6)
        if lowest > highest:
            raise UnsupportedError(f"the {self._role} can't be set as finely as {target:g}")
        return float(min(max(round(target * per_unit), lowest), highest) / per_unit)

    def _refuse_travel_beyond(self, limits: Span) -> None:
        allowed = Span(limits.start / self._scale, limits.stop / self._scale)
        travel = self.abilities.travel
        if not allowed.covers(travel):
            raise self._link.error(
                f"the controller limits the {self._role} to {self._worded(allowed.start)} to "
                f"{self._worded(allowed.stop)}, but the bench's travel is "
                f"{self._worded(travel.start)} to {self._worded(travel.stop)}. "
                "Correct one of them, or check that this is the right axis."
            )

    def _give_up(self, how: str, position: float, target: float) -> NoReturn:
        with suppress(InstrumentError):
            self.stop()
        raise self._link.error(
            f"the {self._role} {how} at {self._worded(position)} on its way to "
            f"{self._worded(target)}. Look for an obstacle, a limit switch or an emergency stop."
        )

    def _worded(self, position: float) -> str:
        return f"{position:g} m" if self._is_mast else f"{position:g}°"

    def _leave(self) -> None:
        if self._move:
            with suppress(InstrumentError):
                self.stop()
        self._link.part(self._release)
