"""Moves that a person makes while the receiver keeps reading.

Nothing tells where an axis is during such a move, or how evenly it goes.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from planrunner_hal.protocols import Axis
from planrunner_hal.terms import Polarisation, Span


class Level(NamedTuple):
    """What the person sees meanwhile."""

    value: float  # in dB
    text: str


@dataclass(frozen=True)
class Place:
    """Put an axis somewhere. With no target, anywhere that is known will do."""

    axis: Axis
    target: float | None
    polarisation: Polarisation | None = None  # of a mast's antenna


@dataclass(frozen=True)
class Scan:
    """Move an axis slowly over a span.

    A `pass` ends at the far end, and a `peak` goes back to the highest level. A `trim` only seeks
    the highest level close to where the axis is.
    """

    axis: Axis
    span: Span
    seconds: float  # the least that it should take
    kind: Literal["pass", "peak", "trim"]


HandMove = Place | Scan


class GuidedAxis(Axis, Protocol):
    def guide(self, moves: Sequence[HandMove], read: Callable[[], Level]) -> None:
        """Ask for some moves, of this axis or another, at one prompt.

        If one is a scan, `read` is called again and again until they are done.
        """


class LiveOperator(Protocol):
    def follow(self, instruction: str, status: Iterator[str] | None = None, ask: str = "") -> str:
        """Give an instruction, and show each status as it comes until it has been carried out.

        Returns what the person then gives for `ask`, such as "the angle in degrees".
        """
