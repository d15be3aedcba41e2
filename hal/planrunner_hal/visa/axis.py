"""A motor-driven axis that is watched by polling. Each controller supplies its own commands.

No one flag proves that a move is over: a controller may say "idle" just after it is told to go,
or while it reverses. So a move is over when the controller is idle *and* on its target, and has
failed when it stops getting nearer.

An endless table counts from 0° to 359.9° and takes the shorter way. It is led in legs of under
half a turn, and its angles are counted on past 360°, so that it never winds up the EUT's cables.
"""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar, NoReturn

from planrunner_hal.abilities import is_nearly_a_turn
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
_FURTHER_SEEKS = 3
_NEAR_MISS = {"turntable": 10.0, "mast": 0.2}  # how far off a drive may land by itself
_LONGEST_LEG = 170.0


class _Instant:
    """A time by both clocks. Against a fast simulator a deadline must pass in real time too."""

    def __init__(self, clock: Clock) -> None:
        self._clock, self._then, self._really_then = clock, clock.now(), time.monotonic()

    def older_than(self, seconds: float, really: float = 0.0) -> bool:
        real_age = time.monotonic() - self._really_then
        return self._clock.now() - self._then > seconds and real_age >= really


@dataclass
class _Move:
    goal: float
    target: float  # as sent: the goal, or the end of a leg towards it
    halts: int  # of the link, when it was sent
    started: _Instant
    progressed: _Instant
    seeks: int
    distance: float = math.inf  # at the first poll
    nearest: float = math.inf


class PolledAxis(ABC):
    """A turntable or a mast. Controllers count in degrees and centimetres."""

    decimals: ClassVar[int] = 1
    stop_halts_all: ClassVar[bool] = False

    def __init__(self, request: Request, link: Link, *, endless: bool = False) -> None:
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
        self.known: float | None = None  # as last polled
        self.facing: Polarisation | None = None
        self._endless = endless or request.options.get("endless", False)
        self._about = self.abilities.travel.start + 180  # an endless table is within 180° of this
        self._reach = self.abilities.travel
        self._neighbours: list[PolledAxis] = link.shared.setdefault("axes", [])
        self._neighbours.append(self)
        request.cleanup.callback(self._leave)
        if not self._endless and (limits := link.attempt(self._limits)):
            self._keep_within(limits, "")
        for polarisation, limits in self._limits_by_polarisation().items():
            self._keep_within(limits, f" in {polarisation} polarisation")
        busy, _ = link.attempt(self._state)
        if busy:  # with a move that a killed run left behind
            self.stop()

    @abstractmethod
    def _limits(self, wire: Wire) -> Span | None:
        """None if the controller can't be asked."""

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

    def _limits_by_polarisation(self) -> Mapping[Polarisation, Span]:
        return {}

    def _errors(self) -> str:
        """What the controller's error register holds, in words. Reading clears it."""
        return ""

    def _has_turned(self, wire: Wire, polarisation: Polarisation) -> bool:
        return self._facing(wire) is polarisation

    @property
    def _any_moving(self) -> bool:
        """Whether an axis of this controller is. It is not settled if "busy" covers them all."""
        return any(axis._move for axis in self._neighbours)

    def start(self, target: float) -> None:
        require_within_travel(self.abilities, target)
        self._set_off(self._settable(target))

    def _set_off(self, goal: float, seeks: int = 0) -> None:
        target = sent = goal
        if self._endless:
            here = self.position()
            target = round(
                Span(here - _LONGEST_LEG, here + _LONGEST_LEG).clamp(goal), self.decimals
            )
            self._about, sent = (here + target) / 2, target % 360
        text = f"{sent * self._scale:.{self.decimals}f}"
        now = _Instant(self._clock)
        # Noted first, so that closing the rig stops the axis even if the command is cut short.
        move = self._move = _Move(goal, target, self._link.halts, now, now, seeks)
        self._link.attempt(lambda wire: self._seek(wire, text))
        move.started = move.progressed = _Instant(self._clock)

    def position(self) -> float:
        return self._link.attempt(lambda wire: self._in_our_units(wire, self._where(wire)))

    def moving(self) -> bool:
        move = self._move
        if not move:
            return False
        if self.stop_halts_all and move.halts != self._link.halts:
            self._set_off(move.goal)  # it was halted along with the other axis
            return True
        busy, position = self._link.attempt(self._state)
        distance, tolerance = abs(position - move.target), self.abilities.tolerance
        if move.distance == math.inf:
            move.distance = distance
        if distance < move.nearest - tolerance / 10:
            move.nearest, move.progressed = distance, _Instant(self._clock)
        still = move.progressed.older_than(_SETTING_OFF, really=self._patience / _STALL)
        if busy and still and distance <= tolerance:
            busy = not any(axis._move for axis in self._neighbours if axis is not self)
        had_time = move.started.older_than(_SETTING_OFF)
        if not busy and distance <= (tolerance if had_time else tolerance / 4):
            return self._arrive(move, position)
        if still and not busy and self._may_seek_again(move, distance):
            self._heed_errors(position, move)
            self._set_off(move.goal, move.seeks + 1)
            return True
        if move.progressed.older_than(_STALL, really=self._patience):
            self._give_up("stalled" if busy else "stopped", position, move)
        allowed = _SLOWEST * move.distance / self.abilities.speed + self._patience
        overdue = move.started.older_than(allowed + 2 * _STALL, really=allowed)
        if overdue and distance > tolerance:  # on target, it was a lost reply that took the time
            self._give_up("was far slower than the bench's speed, and still", position, move)
        return True

    def _arrive(self, move: _Move, position: float) -> bool:
        """Returns whether there is another leg."""
        self._heed_errors(position, move)
        if abs(move.goal - move.target) > 1e-6:
            self._set_off(move.goal)
            return True
        self._move, self._at_rest_since = None, self._clock.now()
        return False

    def _may_seek_again(self, move: _Move, distance: float) -> bool:
        """After a near miss or a lost command. One that stopped on its way may have been stopped
        by a person, and must not set off again by itself."""
        never_left = abs(move.distance - distance) <= self.abilities.tolerance / 10
        return move.seeks < _FURTHER_SEEKS and (never_left or distance <= _NEAR_MISS[self._role])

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
        self.facing = None
        command = "PH" if polarisation is Polarisation.HORIZONTAL else "PV"
        self._link.attempt(lambda wire: (self._turn(wire, command), self._facing(wire)))
        # An air-driven antenna has no sensor: its controller says "done" while it is still turning.
        self._clock.sleep(self._turning_time)
        due = _Instant(self._clock)
        while True:
            if errors := self._errors():
                raise self._link.error(f"the antenna was told to turn to {polarisation}. {errors}")
            if self._link.attempt(lambda wire: self._has_turned(wire, polarisation)):
                break
            if due.older_than(self._turning_time + _STALL, really=self._patience):
                raise self._link.error(
                    f"the antenna did not turn to {polarisation}. Check the air supply, and the "
                    "controller's height limits for that polarisation."
                )
            self._clock.sleep(_POLL)
        self.facing = polarisation

    def polarisation(self) -> Polarisation | None:
        """None until it has been turned: till then it might be in mid-turn, or coded otherwise."""
        return self._link.attempt(self._facing) if self.facing else None

    def _state(self, wire: Wire) -> tuple[bool, float]:
        busy, position = self._poll(wire)
        return busy, self._in_our_units(wire, position)

    def _in_our_units(self, wire: Wire, position: float) -> float:
        if abs(position) > _WILDEST:
            raise wire.unexpected(f"{position:g}", "a position")
        if self._endless:
            position += 360 * round((self._about - position) / 360)
        self.known = position / self._scale
        return self.known

    def _settable(self, target: float) -> float:
        """The nearest position that the controller can be sent to, without leaving the travel."""
        per_unit, travel = self._scale * 10**self.decimals, self._reach
        lowest = math.ceil(travel.start * per_unit - 1e-6)
        highest = math.floor(travel.stop * per_unit + 1e-6)
        if lowest > highest:
            raise UnsupportedError(f"the {self._role} can't be set as finely as {target:g}")
        return float(min(max(round(target * per_unit), lowest), highest) / per_unit)

    def _keep_within(self, limits: Span, when: str) -> None:
        allowed = Span(limits.start / self._scale, limits.stop / self._scale)
        travel = self.abilities.travel
        shared = Span(allowed.clamp(travel.start), allowed.clamp(travel.stop))
        whole_turn = travel.width <= 360 and is_nearly_a_turn(shared)
        if not (allowed.covers(travel) or whole_turn):
            raise self._link.error(
                f"the controller limits the {self._role} to {self._worded(allowed.start)} to "
                f"{self._worded(allowed.stop)}{when}, but the bench's travel is "
                f"{self._worded(travel.start)} to {self._worded(travel.stop)}. "
                "Correct one of them, or check that this is the right axis."
            )
        self._reach = shared

    def _heed_errors(self, position: float, move: _Move) -> None:
        if errors := self._errors():
            self._give_up("was", position, move, errors)

    def _give_up(self, how: str, position: float, move: _Move, cause: str = "") -> NoReturn:
        with suppress(InstrumentError):
            self.stop()
            cause = cause or self._errors()
        if not cause and move.seeks and abs(position - move.target) <= _NEAR_MISS[self._role]:
            cause = (
                "A second attempt also failed. If it can't position more exactly, raise its "
                "tolerance."
            )
        elif not cause:
            cause = "Look for an obstacle, a limit switch or an emergency stop."
            if self._any_moving:
                cause += " If its controller moves one axis at a time, set one_at_a_time."
        raise self._link.error(
            f"the {self._role} {how} at {self._worded(position)} on its way to "
            f"{self._worded(move.goal)}. {cause}"
        )

    def _worded(self, position: float) -> str:
        return f"{position:g} m" if self._is_mast else f"{position:g}°"

    def _leave(self) -> None:
        if self._move:
            with suppress(InstrumentError):
                self.stop()
        self._link.part(self._release)
