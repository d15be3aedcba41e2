"""Moving the turntable and mast, and looking on the way.

Only polled positions are trusted: wherever a pass leaves a gap, the axis goes back and stops there.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, TypeVar

import numpy as np
from msgspec.structs import replace

from planrunner.engine.steps import Context
from planrunner.measure.control.hands import Hands, slow_scan_time
from planrunner.measure.control.way import Travel, Way, goes_on, poll
from planrunner.measure.records import AxisName, Position
from planrunner.measure.setup.model import Setup
from planrunner_hal.abilities import AxisAbilities
from planrunner_hal.protocols import Axis
from planrunner_hal.terms import Polarisation, Span

T = TypeVar("T")

_PROMPTED_STEP = 45.0  # degrees, for a driver that asks a person for each position
_SLACK = 1.05  # a gap may exceed the step by this factor, for the rounding of polled positions


@dataclass(frozen=True)
class PlacedReading(Generic[T]):
    began: float
    ended: float
    value: T

    @property
    def position(self) -> float:
        return (self.began + self.ended) / 2


def moves_while_reading(axis: AxisAbilities, step: float, reading_time: float) -> bool:
    return not axis.manual and reading_time * axis.speed <= step


def pass_time(axis: AxisAbilities, span: Span, step: float, reading_time: float) -> float:
    """About how long `Positioners.scan` takes, once at its start."""
    if axis.manual:
        return slow_scan_time(span, step, reading_time) + axis.settling
    travel = span.width / axis.speed + axis.settling
    if moves_while_reading(axis, step, reading_time):
        return travel
    return travel + math.ceil(span.width / step) * (reading_time + axis.settling)


class Positioners:
    def __init__(self, context: Context, setup: Setup, activity: str) -> None:
        self._context = context
        self._setup = setup
        self._mast = context.rig.mast
        self.axes: dict[AxisName, Axis] = {"azimuth": context.rig.turntable, "height": self._mast}
        self.activity = activity
        self._known: Polarisation | None = None
        self.hands = Hands(self.axes, setup)

    def span(self, name: AxisName) -> Span | None:
        return self._setup.azimuths if name == "azimuth" else self._setup.heights

    def polarisation(self) -> Polarisation:
        return self._facing() or self._setup.polarisations[0]

    def position(self) -> Position:
        azimuth, height = (
            axis.position() if self.span(name) else None for name, axis in self.axes.items()
        )
        return Position(azimuth, height, self.polarisation())

    def go_to(self, position: Position) -> None:
        """Move all that has to move, together where it can. None leaves an axis where it is."""
        for axis in self._set_out(position):
            axis.wait()

    def glide(
        self, origin: Position, position: Position, poll_time: float, read: Callable[[Way], None]
    ) -> Way:
        """Go to a position, and let `read` use the time between the polls.

        `origin` is where the axes were left. It saves requests, and does no harm if it is wrong.
        """
        clock, under_way = self._context.rig.clock, self._set_out(position, origin)
        ends = {name: getattr(position, name) or 0.0 for name in self.axes}
        moving = {name: axis for name, axis in self.axes.items() if axis in under_way}
        way = Way({n: Travel(axis, ends[n], clock, poll_time) for n, axis in moving.items()}, ends)
        while moving:
            read(way)
            if not way.poll():
                break
            places = zip(self.axes, way.place_at(clock.now()), strict=True)
            azimuth, height = (place if self.span(name) else None for name, place in places)
            self.show(Position(azimuth, height, position.polarisation))
        for travel in way.travels:
            travel.axis.wait()
        return way

    def poll_time(self) -> float:
        """How long a position usually takes to come."""
        clock, used = self._context.rig.clock, [a for n, a in self.axes.items() if self.span(n)]
        return min(max((poll(axis, clock).delay for axis in used), default=0.0) for _ in range(3))

    def scan(
        self,
        name: AxisName,
        position: Position,
        step: float,
        read: Callable[[], T],
        reading_time: float,
        leeway: float = 1.0,
    ) -> list[PlacedReading[T]]:
        """Read at least once in every `step` of one axis, the others being as in `position`.

        It starts from the nearer end, and returns the readings in order of position. Slow
        replies may widen the steps by `leeway`, rather than make the axis stop for each.
        """
        axis, span = self.axes[name], self.span(name)
        if span is None or span.width == 0:
            self.go_to(position)
            place = span.start if span else 0.0
            return [PlacedReading(place, place, read())]
        if self.hands.guides(name):
            return self._by_hand(name, position, span, step, read, reading_time)
        if axis.abilities.manual and name == "azimuth":
            step = max(step, self._setup.job.test.prescan.azimuth_step or _PROMPTED_STEP)
        here = axis.position()
        start, end = sorted((span.start, span.stop), key=lambda edge: abs(edge - here))
        readings: list[PlacedReading[T]] = []
        if moves_while_reading(axis.abilities, step, reading_time):
            self.go_to(replace(position, **{name: start}))
            readings = self._on_the_move(name, position, end, read)
            step *= leeway
            readings = [each for each in readings if abs(each.ended - each.began) <= step * _SLACK]
            start = end
        missing = _gaps([each.position for each in readings], span, step, name == "azimuth")
        for place in sorted(missing, key=lambda each: abs(each - start)):
            readings.append(self.read_at(name, position, place, read))
        return sorted(readings, key=lambda each: each.position)

    def read_at(
        self, name: AxisName, position: Position, place: float, read: Callable[[], T]
    ) -> PlacedReading[T]:
        self.go_to(replace(position, **{name: place}))
        return PlacedReading(place, place, read())

    def show(self, position: Position) -> None:
        self._context.publish(position)
        self._context.progress(
            self.activity,
            azimuth=position.azimuth,
            height=position.height,
            polarisation=position.polarisation if self._setup.heights else None,
        )

    def _by_hand(
        self,
        name: AxisName,
        position: Position,
        span: Span,
        step: float,
        read: Callable[[], T],
        reading_time: float,
    ) -> list[PlacedReading[T]]:
        """Nothing says where each reading was taken, so they are spread evenly over the span."""
        here = self.axes[name].position()
        start = min(span.start, span.stop, key=lambda edge: abs(edge - here))
        self.go_to(replace(position, **{name: start}))
        values = self.hands.pass_over(name, span, step, read, reading_time)
        edges = np.linspace(span.start, span.stop, len(values) + 1).tolist()
        return [
            PlacedReading(*ends, each) for ends, each in zip(pairwise(edges), values, strict=True)
        ]

    def _on_the_move(
        self, name: AxisName, position: Position, end: float, read: Callable[[], T]
    ) -> list[PlacedReading[T]]:
        axis, readings = self.axes[name], []
        began = axis.position()
        axis.start(end)
        while True:
            value = read()
            ended = axis.position()
            readings.append(PlacedReading(began, ended, value))
            self.show(replace(position, **{name: ended}))
            if not goes_on(axis, began, ended, end):
                axis.wait()
                return readings
            began = ended

    def _facing(self) -> Polarisation | None:
        """The mast is asked only once, as each reply takes time."""
        if self._setup.heights and not self._known:
            self._known = self._mast.polarisation()
        return self._known

    def _set_out(self, position: Position, origin: Position | None = None) -> list[Axis]:
        """Start every axis that has to move, and say which those are."""
        self.hands.place(position)
        by_hand = self._mast.abilities.manual
        self._known = None if by_hand else self._known
        # All is asked first, so that a move can be read from its start.
        targets = {
            name: target
            for name in self.axes
            if (target := getattr(position, name)) is not None
            and self._must_move(name, target, getattr(origin, name, None))
        }
        swivels = self._setup.heights and self._facing() is not position.polarisation
        under_way = [self.axes[name] for name in targets]
        # The table turns while a motor swivels the antenna, but not while a person does.
        if swivels and not by_hand and "azimuth" in targets:
            self._start("azimuth", targets.pop("azimuth"))
        if swivels:
            self._mast.polarise(position.polarisation)
            self._known = position.polarisation
        for name in sorted(targets, reverse=by_hand):
            self._start(name, targets[name])
        self.show(position)
        return under_way

    def _must_move(self, name: AxisName, target: float, left_at: float | None) -> bool:
        axis = self.axes[name]
        if self.span(name) is None or self.hands.guides(name):
            return False
        # Nothing reads where a hand left an axis; its driver knows whether it has to prompt.
        near = axis.abilities.tolerance / 2
        if axis.abilities.manual or (left_at is not None and abs(left_at - target) > 4 * near):
            return True
        return abs(axis.position() - target) > near

    def _start(self, name: AxisName, target: float) -> None:
        axis = self.axes[name]
        axis.start(axis.abilities.travel.clamp(target))


def _gaps(seen: list[float], span: Span, step: float, turns: bool) -> list[float]:
    """The fewest positions that leave no part of a span over half a step from a reading."""
    whole_turn = turns and span.width >= 360
    if not seen:
        places = np.linspace(span.start, span.stop, math.ceil(span.width / step - 1e-9) + 1)
        return [float(place) for place in (places[:-1] if whole_turn else places)]
    missing = []
    for low, high in pairwise([span.start - step / 2, *sorted(seen), span.stop + step / 2]):
        parts = math.ceil((high - low) / (step * _SLACK))
        missing += [span.clamp(low + (high - low) * part / parts) for part in range(1, parts)]
    return missing
