"""The words that plans, procedures and instruments share.

Units throughout the layer: hertz, seconds, metres, degrees, volts, dB, and dBµV for a level at
the receiver's input.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

MILLIWATT = 107.0  # dBµV across 50 Ω


class Detector(StrEnum):
    PEAK = "peak"
    QUASI_PEAK = "quasi-peak"
    AVERAGE = "average"
    CISPR_AVERAGE = "cispr-average"
    RMS = "rms"


class Polarisation(StrEnum):
    HORIZONTAL = "horizontal"
    VERTICAL = "vertical"


class Site(StrEnum):
    OATS = "oats"
    SAC = "sac"
    FAR = "far"
    IN_SITU = "in-situ"
    LOOP_SYSTEM = "loop-system"


@dataclass(frozen=True, order=True)
class Span:
    """A closed range of frequency, height or angle."""

    start: float
    stop: float

    def __contains__(self, value: float) -> bool:
        return self.start <= value <= self.stop

    @property
    def width(self) -> float:
        return self.stop - self.start

    def covers(self, other: "Span") -> bool:
        return self.start <= other.start and other.stop <= self.stop

    def overlap(self, other: "Span") -> "Span | None":
        """What two spans share, or None if that is no more than an edge."""
        start, stop = max(self.start, other.start), min(self.stop, other.stop)
        return Span(start, stop) if start < stop else None

    def gaps(self, parts: Iterable["Span"]) -> list["Span"]:
        """What some other spans leave uncovered of this one."""
        found, reached = [], self.start
        for part in sorted(each for each in parts if each.overlap(self)):
            if part.start > reached:
                found.append(Span(reached, part.start))
            reached = max(reached, part.stop)
        return [*found, Span(reached, self.stop)] if reached < self.stop else found

    def clamp(self, value: float) -> float:
        return min(max(value, self.start), self.stop)


@dataclass(frozen=True, kw_only=True)
class EutState:
    """What the equipment under test is doing. None stands for its only mode or usual supply."""

    on: bool = True
    mode: str | None = None
    voltage: float | None = None
    frequency: float | None = None  # of the supply; only a person is asked to set it


@dataclass(frozen=True, kw_only=True)
class Substitute:
    """A transmitting antenna, fed by the generator, at the EUT's place (7.4, 7.5.4)."""

    height: float
    polarisation: Polarisation
    path: str | None = None  # the bench's chain from the generator to that antenna
    offset: tuple[float, float, float] = (0.0, 0.0, 0.0)  # toward the receiver, sideways, up
    position: str = ""  # in the test volume, for site attenuation


@dataclass(frozen=True, kw_only=True)
class Comb:
    """A comb generator at the EUT's place."""

    spacing: float
    height: float
    polarisation: Polarisation


@dataclass(frozen=True, kw_only=True)
class Wired:
    """The generator reaches the receiver by cables: through two whole paths, or one element."""

    feed: str | None = None  # this path and the receiving one are joined, without their antennas
    element: int = 0  # or else this one of the receiving path's chain lies between two pads
    pads: float = 0.0  # dB each
    through: bool = False  # an adapter takes that element's place


@dataclass(frozen=True, kw_only=True)
class Arrangement:
    """All of the physical set-up that no motor moves."""

    site: Site
    distance: float  # in a loop antenna system, the loops' radius
    path: str  # the bench's antenna and chain that feed the receiver
    pad: float = 0.0  # attenuation added ahead of any preamplifier, for the check of B.3
    layout: str | None = None  # the EUT's cable layout, by name
    on_side: bool = False  # the EUT lies on its side (7.4)
    bearing: float | None = None  # in situ: the direction from the EUT to the antenna
    loop_angle: float | None = None  # a loop antenna's turn; at 0° it faces the EUT
    loop_axis: Literal["x", "y", "z"] | None = None  # which of three orthogonal loops is read
    substitute: Substitute | None = None
    comb: Comb | None = None
    wired: Wired | None = None
