"""A stand-in for a person who moves the axes: uneven in pace, and led only by the level shown."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from planrunner_hal.hands import HandMove, Level, Scan
from planrunner_hal.mock.clock import VirtualClock
from planrunner_hal.terms import Span

if TYPE_CHECKING:
    from planrunner_hal.mock.axes import MockAxis

_STRETCHES = 6  # of a scan, each at a pace of its own
_PACE = (0.7, 1.6)  # times as long as was asked for


def act(
    moves: Sequence[HandMove], read: Callable[[], Level], clock: VirtualClock
) -> Iterator[Level]:
    """Make the moves, and give each level that is shown on the way."""
    chance, began = random.Random(clock.now()), clock.now()
    for move in moves:
        axis: Any = move.axis
        if isinstance(move, Scan):
            yield from _scan(axis, move, read, chance)
            continue
        if move.polarisation:
            axis.polarise(move.polarisation)
        if move.target is not None:
            _go(axis, move.target)
    if clock.now() > began:  # the walk into the chamber and out again
        clock.sleep(max(move.axis.abilities.settling for move in moves))


def _scan(
    axis: MockAxis, scan: Scan, read: Callable[[], Level], chance: random.Random
) -> Iterator[Level]:
    span, here, tolerance = scan.span, axis.position(), axis.abilities.tolerance
    if scan.kind == "trim":
        span = Span(span.clamp(here - 2 * tolerance), span.clamp(here + 2 * tolerance))
    first, last = sorted((span.start, span.stop), key=lambda end: abs(end - here))
    _go(axis, first)
    seen = [(-float("inf"), first)]
    for start, end in pairwise(
        first + (last - first) * n / _STRETCHES for n in range(_STRETCHES + 1)
    ):
        seconds = scan.seconds / _STRETCHES * chance.uniform(*_PACE)
        axis.set_off(span.clamp(end), abs(end - start) / seconds)
        while axis.moving():
            before, level = axis.position(), read()
            seen.append((level.value, (before + axis.position()) / 2))
            yield level
    if scan.kind != "pass":
        # From afar a person finds the place only roughly, and then seeks the top around it.
        error = tolerance * (1.0 if scan.kind == "peak" else 0.1) * chance.uniform(-1, 1)
        _go(axis, span.clamp(round(max(seen)[1] + error, 1 if tolerance >= 1 else 2)))
    if scan.kind == "peak":
        yield from _scan(axis, Scan(axis, scan.span, scan.seconds / 5, "trim"), read, chance)


def _go(axis: MockAxis, target: float) -> None:
    axis.start(target)
    if axis.moving():  # a motor's mock, which a person stands in for
        axis.wait()
