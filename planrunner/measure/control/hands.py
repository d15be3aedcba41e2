"""Leading a person who moves the axes while the receiver keeps reading."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar, cast

from planrunner.measure.records import AxisName, Position
from planrunner.measure.setup.model import Setup
from planrunner_hal.hands import GuidedAxis, HandMove, Level, Place, Scan
from planrunner_hal.protocols import Axis
from planrunner_hal.terms import Span

T = TypeVar("T")

TRIES = 3  # at one move. What is short after that is allowed for in the result.
_NEARLY = 0.75  # of the readings that were asked for: enough not to ask again
_SLOWLY = 30.0  # seconds for a scan, at least: a person needs time to see the level change


def slow_scan_time(span: Span, step: float, reading_time: float) -> float:
    return max(math.ceil(span.width / step) * reading_time, _SLOWLY)


class Hands:
    def __init__(self, axes: Mapping[AxisName, Axis], setup: Setup) -> None:
        spans: dict[AxisName, Span | None] = {"azimuth": setup.azimuths, "height": setup.heights}
        self._axes = {
            name: cast("GuidedAxis", axis)
            for name, axis in axes.items()
            if spans[name] and axis.abilities.manual and hasattr(axis, "guide")
        }

    def guides(self, name: AxisName) -> bool:
        return name in self._axes

    def place(self, position: Position) -> None:
        """All that a person has to set, at one prompt."""
        moves = []
        if mast := self._axes.get("height"):
            moves.append(Place(mast, _within(mast, position.height), position.polarisation))
        if turntable := self._axes.get("azimuth"):
            moves.append(Place(turntable, _within(turntable, position.azimuth)))
        self.guide(moves, lambda: Level(0.0, ""))

    def pass_over(
        self, name: AxisName, span: Span, step: float, read: Callable[[], T], reading_time: float
    ) -> list[T]:
        """The readings of one slow move from end to end, in order of position."""
        axis, seconds = self._axes[name], slow_scan_time(span, step, reading_time)
        wanted = span.width / step
        best: list[T] = []
        values: list[T] = []
        for tries in range(TRIES):

            def shown(again: bool = tries > 0) -> Level:
                values.append(read())
                note = " The last move was too quick." if again else ""
                return Level(0.0, f"{len(values)} of at least {wanted:.0f} readings.{note}")

            values.clear()
            self.guide([Scan(axis, span, seconds, "pass")], shown)
            if len(values) > len(best):
                best = values[:: 1 if axis.position() == span.stop else -1]
            if len(best) >= wanted * _NEARLY:
                break
        return best

    def scan(self, name: AxisName, span: Span, seconds: float) -> Scan:
        """A move over a span, and back to the highest level."""
        return Scan(self._axes[name], span, seconds, "peak")

    def guide(self, moves: Sequence[HandMove], read: Callable[[], Level]) -> None:
        if moves:
            cast("GuidedAxis", moves[0].axis).guide(moves, read)


def _within(axis: Axis, target: float | None) -> float | None:
    return None if target is None else axis.abilities.travel.clamp(target)
