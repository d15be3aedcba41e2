"""A turntable and a mast that a person moves. Every instruction goes through the operator.

On a mock bench each one then moves its mock too, so that the mock receiver sees the change.
"""

import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

from planrunner_hal.abilities import AxisAbilities
from planrunner_hal.driver import Request
from planrunner_hal.guards import require_within_travel
from planrunner_hal.hands import HandMove, Level, Place, Scan
from planrunner_hal.manual import BY_HAND, person_for
from planrunner_hal.terms import Polarisation

_NUMBER = re.compile(r"-?\d+(?:[.,]\d+)?")
_NEXT_LINE = "\n    "


class _ManualAxis:
    identity = BY_HAND
    quantity: str  # what the operator reads off it
    wording: dict[str, str]  # by the kind of move

    def __init__(self, request: Request, abilities: AxisAbilities) -> None:
        self.abilities = abilities
        self.twin: Any = request.twin
        self.known: float | None = None  # where it is, unless a move was cut short
        self.facing: Polarisation | None = None
        self._request = request

    def start(self, target: float) -> None:
        self.guide([Place(self, target)], _no_level)

    def position(self) -> float:
        """Where the operator last put it. Nothing is assumed: if nobody has, that is asked now."""
        self.guide([Place(self, None)], _no_level)
        assert self.known is not None
        return self.known

    def moving(self) -> bool:
        return False

    def wait(self) -> None:
        """The operator's Enter has already said that the move is over."""

    def stop(self) -> None:
        """There is no motor to stop."""

    def guide(self, moves: Sequence[HandMove], read: Callable[[], Level]) -> None:
        moves = [needed for move in moves if (needed := _axis(move).needed(move))]
        if not moves:
            return
        words = _NEXT_LINE.join(each for move in moves for each in _axis(move).sentences(move))
        ends = [(_axis(move), move, _axis(move).begin(move)) for move in moves]
        sought = list({axis: None for axis, _, end in ends if end is None})
        shown = self._levels(moves, read)
        status = (each.text for each in shown) if any(isinstance(m, Scan) for m in moves) else None
        answer = person_for(self._request).follow(words, status, _quantities(sought))
        if self.twin:
            deque(shown, maxlen=0)
        for axis, move, end in ends:
            axis.known = end
            axis.facing = getattr(move, "polarisation", None) or axis.facing
        for axis, found in zip(sought, self._found(sought, answer), strict=True):
            axis.known = found

    def needed(self, move: HandMove) -> HandMove | None:
        """A move, less whatever is so already."""
        if isinstance(move, Scan):
            return move
        target = next(
            t for t in (move.target, self.known, self.abilities.travel.start) if t is not None
        )
        require_within_travel(self.abilities, target)
        polarisation = None if move.polarisation == self.facing else move.polarisation
        return Place(self, target, polarisation) if polarisation or target != self.known else None

    def sentences(self, move: HandMove) -> Iterator[str]:
        if isinstance(move, Scan):
            near, far = self._ends(move)
            span, seconds = move.span, move.seconds
            yield self.wording[move.kind].format(near=near, far=far, span=span, seconds=seconds)
            return
        if move.polarisation:
            yield f"Turn the antenna to {move.polarisation} polarisation."
        if move.target != self.known:
            yield self.wording["place"].format(move.target)

    def begin(self, move: HandMove) -> float | None:
        """Forget where it is, should the prompt be interrupted. Returns where the move ends."""
        if isinstance(move, Scan):
            end = self._ends(move)[1] if move.kind == "pass" else None
        else:
            end, self.facing = move.target, None if move.polarisation else self.facing
        self.known = None
        return end

    def _ends(self, scan: Scan) -> list[float]:
        here = self.known or 0.0
        return sorted((scan.span.start, scan.span.stop), key=lambda end: abs(end - here))

    def _levels(self, moves: Sequence[HandMove], read: Callable[[], Level]) -> Iterator[Level]:
        if self.twin:
            yield from self.twin.act([replace(m, axis=_axis(m).twin) for m in moves], read)
        else:
            while True:
                yield read()

    def _found(self, axes: Sequence["_ManualAxis"], answer: str) -> list[float]:
        """The positions that the operator read off the axes."""
        if self.twin:
            return [axis.twin.position() for axis in axes]
        while axes:
            found = [float(each.replace(",", ".")) for each in _NUMBER.findall(answer)]
            pairs = zip(axes, found, strict=False)
            if len(found) == len(axes) and all(at in axis.abilities.travel for axis, at in pairs):
                return found
            again = "That was not understood, or is beyond the travel. Read the position again."
            answer = person_for(self._request).follow(again, ask=_quantities(axes))
        return []


class ManualTurntable(_ManualAxis):
    quantity = "the EUT's angle in degrees"
    wording = {  # noqa: RUF012 (never changed)
        "place": "Turn the EUT to {:g}°.",
        "pass": "Turn the EUT slowly and evenly from {near:g}° to {far:g}°, "
        "in {seconds:.0f} s or more.",
        "peak": "Turn the EUT slowly through all angles, in {seconds:.0f} s or more. "
        "Go back to the highest level.",
        "trim": "Turn the EUT a little each way, and stop at the highest level.",
    }

    def __init__(self, request: Request) -> None:
        super().__init__(request, request.abilities.turntable)


class ManualMast(_ManualAxis):
    quantity = "the antenna's height in metres"
    wording = {  # noqa: RUF012 (never changed)
        "place": "Set the centre of the antenna {:.2f} m above the ground.",
        "pass": "Move the antenna slowly and evenly from {near:g} m to {far:g} m, "
        "in {seconds:.0f} s or more.",
        "peak": "Move the antenna slowly over all heights from {span.start:g} m to "
        "{span.stop:g} m, in {seconds:.0f} s or more. Go back to the highest level.",
        "trim": "Move the antenna a little each way, and stop at the highest level.",
    }

    def __init__(self, request: Request) -> None:
        super().__init__(request, request.abilities.mast)

    def polarise(self, polarisation: Polarisation) -> None:
        self.guide([Place(self, None, polarisation)], _no_level)

    def polarisation(self) -> Polarisation | None:
        return self.facing


def _axis(move: HandMove) -> _ManualAxis:
    return cast("_ManualAxis", move.axis)


def _quantities(axes: Sequence[_ManualAxis]) -> str:
    return ", a space and ".join(axis.quantity for axis in axes)


def _no_level() -> Level:
    raise AssertionError("only a scan is read")
