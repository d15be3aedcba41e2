"""Limit lines, as a test is judged against them."""

import math
from dataclasses import dataclass
from typing import Literal

from planrunner_hal.terms import Detector, Span

Status = Literal["confirmed", "stated", "secondary", "unconfirmed"]  # from the best known down
# An average is the CISPR-average detector's (D.3), or that of the worst 100 ms (47 CFR 15.35(c)).
Averaging = Literal["cispr", "worst-100-ms"]
UNNAMED = "inline"  # in results and fingerprints, the name of a limit that was given none


@dataclass(frozen=True, kw_only=True)
class Segment:
    """A stretch of a limit: flat, or straight against log frequency."""

    span: Span
    start_level: float
    stop_level: float
    distance: float | None = None  # at which the limit is stated
    conversion: float = 0.0  # dB that bring a level from the test's distance to that one

    def level_at(self, frequency: float) -> float:
        along = math.log(frequency / self.span.start) / math.log(self.span.stop / self.span.start)
        return self.start_level + along * (self.stop_level - self.start_level)


@dataclass(frozen=True, kw_only=True)
class LimitLine:
    detector: Detector
    unit: str  # dBuV/m, dBuA/m, dBuA or dBpW
    segments: tuple[Segment, ...]
    averaging: Averaging = "cispr"
    eirp: bool = False  # a power is an ERP, unless it is this
    height_scan: Span | None = None  # that it demands above 1 GHz

    @property
    def weighting(self) -> str:
        """Its detector, in words."""
        if self.detector is not Detector.AVERAGE:
            return self.detector
        return "average (CISPR)" if self.averaging == "cispr" else "average (worst 100 ms)"

    @property
    def power(self) -> str:
        """ERP or EIRP, if it limits a power."""
        return "" if self.unit != "dBpW" else "EIRP" if self.eirp else "ERP"

    def segment_at(self, frequency: float) -> Segment | None:
        """The segment that holds at a frequency: at a transition, the stricter one."""
        holding = (segment for segment in self.segments if frequency in segment.span)
        return min(holding, key=lambda s: s.level_at(frequency) - s.conversion, default=None)


@dataclass(frozen=True, kw_only=True)
class Cylinder:
    diameter: float
    height: float


@dataclass(frozen=True, kw_only=True)
class TopFrequency:
    """One row of a product standard's table of how far up to measure."""

    to: float
    up_to: float = math.inf  # the clocks that it is for, with and without the end
    below: float = math.inf
    harmonic: float = math.inf


@dataclass(frozen=True, kw_only=True)
class Limit:
    """A limit for one test's site and distance: a line for each detector."""

    name: str
    lines: tuple[LimitLine, ...]
    title: str = ""
    edition: str = ""
    reference: str = ""  # where the values were read
    status: Status = "stated"  # the weakest among the lines that the test uses
    conversion: str = ""  # the distance conversion in words, if there is one
    notes: tuple[str, ...] = ()  # conditions of its use
    largest_eut: Cylinder | None = None  # where it holds for small equipment only
    loop_diameter: float | None = None  # of the loop antenna system that it is stated for
    top_frequencies: tuple[TopFrequency, ...] = ()
    further_top_frequencies: tuple[TopFrequency, ...] = ()  # for which it has no lines
    own: bool = False  # the lab states it, whatever it is called

    @property
    def label(self) -> str:
        """What a reader is told that it is."""
        name = self.title or ("Limit in the test plan" if self.name == UNNAMED else self.name)
        return name + (" (the lab's own)" if self.own else "")

    @property
    def called(self) -> str:
        """What follows "the" in a sentence about it."""
        name = self.title or self.name
        return "limit in the test plan" if name == UNNAMED else f"limit '{name}'"

    def top_frequency(self, clock: float) -> float | None:
        """How far up an EUT with this highest clock must be measured, if the limit says."""
        return _top(self.top_frequencies, clock)

    def further_top_frequency(self, clock: float) -> float | None:
        return _top(self.further_top_frequencies, clock)


def _top(table: tuple[TopFrequency, ...], clock: float) -> float | None:
    rows = (row for row in table if clock <= row.up_to and clock < row.below)
    return next((min(row.to, row.harmonic * clock) for row in rows), None)
