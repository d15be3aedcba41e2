"""Moving the turntable and mast, and looking on the way.

Only polled positions are trusted: wherever a pass leaves a gap, the axis goes back and stops there.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, Literal, TypeVar

import numpy as np
from msgspec.structs import replace

from planrunner.engine.steps import Context
from planrunner.measure.records import Pose
from planrunner.measure.setup.model import Vantage
from planrunner_hal.abilities import AxisAbilities
from planrunner_hal.protocols import Axis
from planrunner_hal.terms import Polarisation, Span

T = TypeVar("T")
AxisName = Literal["azimuth", "height"]

_SLACK = 1.05  # a gap may exceed the step by this factor, for the rounding of polled positions


@dataclass(frozen=True)
class Look(Generic[T]):
    began: float
    ended: float
    value: T

    @property
    def position(self) -> float:
        return (self.began + self.ended) / 2


@dataclass(frozen=True)
class Fix:
    """Where an axis was polled, and when."""

    instant: float
    position: float
    delay: float  # of the reply; the instant is in the middle of it


@dataclass(frozen=True)
class Glimpse(Generic[T]):
    """A look between two polls of each axis, which moved evenly from one to the other."""

    before: Mapping[AxisName, Fix]
    after: Mapping[AxisName, Fix]
    value: T

    @property
    def delay(self) -> float:
        return max(fix.delay for fixes in (self.before, self.after) for fix in fixes.values())

    def place_at(self, instant: float) -> list[float]:
        """Azimuth and height."""
        return [
            a.position + (b.position - a.position) * (instant - a.instant) / (b.instant - a.instant)
            for a, b in zip(self.before.values(), self.after.values(), strict=True)
        ]


def moves_while_looking(axis: AxisAbilities, step: float, look_time: float) -> bool:
    return not axis.manual and look_time * axis.speed <= step


def pass_time(axis: AxisAbilities, span: Span, step: float, look_time: float) -> float:
    """About how long `Motion.scan` takes, once at its start."""
    travel = span.width / axis.speed + axis.settling
    if moves_while_looking(axis, step, look_time):
        return travel
    return travel + math.ceil(span.width / step) * (look_time + axis.settling)


class Motion:
    def __init__(self, context: Context, vantage: Vantage, activity: str) -> None:
        self._context = context
        self._vantage = vantage
        self._mast = context.rig.mast
        self.axes: dict[AxisName, Axis] = {"azimuth": context.rig.turntable, "height": self._mast}
        self.activity = activity

    def span(self, name: AxisName) -> Span | None:
        return self._vantage.azimuths if name == "azimuth" else self._vantage.heights

    def polarisation(self) -> Polarisation:
        present = self._mast.polarisation() if self._vantage.heights else None
        return present or self._vantage.polarisations[0]

    def pose(self) -> Pose:
        azimuth, height = (
            axis.position() if self.span(name) else None for name, axis in self.axes.items()
        )
        return Pose(azimuth, height, self.polarisation())

    def go_to(self, pose: Pose) -> None:
        """Move all that has to move, together where it can. None leaves an axis where it is."""
        for axis in self._set_out(pose):
            axis.wait()

    def glide(self, pose: Pose, look: Callable[[], T]) -> Iterator[Glimpse[T]]:
        """Go to a pose, looking again and again on the way.

        A look during which an axis came to rest is left out: nobody knows when it did.
        """
        under_way = self._set_out(pose)
        moving = [axis for axis in under_way if axis.moving()]
        before = self._fixes()
        while moving:
            value = look()
            after = self._fixes()
            azimuth, height = (fix.position if self.span(n) else None for n, fix in after.items())
            self.show(Pose(azimuth, height, pose.polarisation))
            still_moving = [axis for axis in moving if axis.moving()]
            if still_moving == moving:
                yield Glimpse(before, after, value)
                before = after
            else:
                before, moving = self._fixes(), still_moving
        for axis in under_way:
            axis.wait()

    def scan(
        self,
        name: AxisName,
        pose: Pose,
        step: float,
        look: Callable[[], T],
        look_time: float,
    ) -> list[Look[T]]:
        """Look at least once in every `step` of one axis, the others being as in `pose`.

        It starts from the nearer end, and returns the looks in order of position.
        """
        axis, span = self.axes[name], self.span(name)
        if span is None or span.width == 0:
            self.go_to(pose)
            place = span.start if span else 0.0
            return [Look(place, place, look())]
        here = axis.position()
        start, end = sorted((span.start, span.stop), key=lambda edge: abs(edge - here))
        looks: list[Look[T]] = []
        if moves_while_looking(axis.abilities, step, look_time):
            self.go_to(replace(pose, **{name: start}))
            looks = self._on_the_move(name, pose, end, look)
            looks = [each for each in looks if abs(each.ended - each.began) <= step * _SLACK]
            start = end
        missing = _gaps([each.position for each in looks], span, step, name == "azimuth")
        for place in sorted(missing, key=lambda each: abs(each - start)):
            looks.append(self.look_at(name, pose, place, look))
        return sorted(looks, key=lambda each: each.position)

    def look_at(self, name: AxisName, pose: Pose, place: float, look: Callable[[], T]) -> Look[T]:
        self.go_to(replace(pose, **{name: place}))
        return Look(place, place, look())

    def show(self, pose: Pose) -> None:
        self._context.progress(
            self.activity,
            azimuth=pose.azimuth,
            height=pose.height,
            polarisation=pose.polarisation if self._vantage.heights else None,
        )

    def _on_the_move(
        self, name: AxisName, pose: Pose, end: float, look: Callable[[], T]
    ) -> list[Look[T]]:
        axis, looks = self.axes[name], []
        began = axis.position()
        axis.start(end)
        while True:
            value = look()
            ended = axis.position()
            looks.append(Look(began, ended, value))
            self.show(replace(pose, **{name: ended}))
            if not axis.moving():
                axis.wait()
                return looks
            began = ended

    def _fixes(self) -> dict[AxisName, Fix]:
        """Poll both axes. One that the method doesn't use stands at 0."""
        clock, fixes = self._context.rig.clock, {}
        for name, axis in self.axes.items():
            asked = clock.now()
            position = axis.position() if self.span(name) else 0.0
            delay = clock.now() - asked
            fixes[name] = Fix(asked + delay / 2, position, delay)
        return fixes

    def _set_out(self, pose: Pose) -> list[Axis]:
        """Start every axis that has to move, and say which those are."""
        # The table sets off first, unless a person has yet to go in to the mast.
        by_hand = self._mast.abilities.manual
        under_way = [] if by_hand else [self._set_off("azimuth", pose.azimuth)]
        if self._vantage.heights and self._mast.polarisation() is not pose.polarisation:
            self._mast.polarise(pose.polarisation)
        under_way.append(self._set_off("height", pose.height))
        if by_hand:
            under_way.append(self._set_off("azimuth", pose.azimuth))
        self.show(pose)
        return [axis for axis in under_way if axis]

    def _set_off(self, name: AxisName, target: float | None) -> Axis | None:
        axis = self.axes[name]
        if target is None or self.span(name) is None:
            return None
        # Nothing reads where a hand left an axis; its driver knows whether it has to prompt.
        abilities = axis.abilities
        if not abilities.manual and abs(axis.position() - target) <= abilities.tolerance / 2:
            return None
        axis.start(abilities.travel.clamp(target))
        return axis


def _gaps(seen: list[float], span: Span, step: float, turns: bool) -> list[float]:
    """The fewest positions that leave no part of a span over half a step from a look."""
    whole_turn = turns and span.width >= 360
    if not seen:
        places = np.linspace(span.start, span.stop, math.ceil(span.width / step - 1e-9) + 1)
        return [float(place) for place in (places[:-1] if whole_turn else places)]
    missing = []
    for low, high in pairwise([span.start - step / 2, *sorted(seen), span.stop + step / 2]):
        parts = math.ceil((high - low) / (step * _SLACK))
        missing += [span.clamp(low + (high - low) * part / parts) for part in range(1, parts)]
    return missing
