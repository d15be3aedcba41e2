"""What the stages journal: readings in dBµV at the receiver, and the decisions made from them.

Stored runs hold these records, so a tag or a stored name is never changed or removed.
"""

from collections.abc import Sequence
from typing import Literal, TypeVar

from msgspec import Struct
from msgspec.structs import force_setattr

from planrunner.documents.plan import MarkedAmbient
from planrunner.engine.steps import Evidence, Record, TraceFile
from planrunner.results.model import Cut
from planrunner_hal.protocols import FrontEnd
from planrunner_hal.terms import Arrangement, Detector, Polarisation, Span

AxisName = Literal["azimuth", "height"]
Readings = dict[Detector, float]

_STORED_AS = {
    "setup": "vantage",
    "position": "pose",
    "peak": "sighting",
    "settings": "probe",
    "signal_type": "character",
    "flag": "trouble",
}

# `planrunner.measure.signals` has a class for each. An absent signal was not seen again.
SignalType = Literal[
    "steady", "unsteady", "wandering", "drifting", "broadband", "buried", "masked", "absent"
]
# Why a final's readings may be under the true maximum.
QualityFlag = Literal["", "overload", "unsteady", "moved", "lost", "drifting"]


class Position(Struct, frozen=True):
    """Where the motors stand. None is an axis that the method doesn't use."""

    azimuth: float | None
    height: float | None
    polarisation: Polarisation


class Observation(Record, frozen=True, kw_only=True, rename=_STORED_AS):
    setup: str


V = TypeVar("V", bound=Observation)


def recorded(evidence: Evidence, kind: type[V], setup: str) -> Sequence[V]:
    return [record for record in evidence.all(kind) if record.setup == setup]


class AmbientScan(Observation, frozen=True, kw_only=True, tag="ambient-scan"):
    """A max-hold scan with the EUT off. Arrays: frequencies, threshold, each polarisation."""

    front_end: FrontEnd
    traces: TraceFile
    simulated: bool


class AmbientBand(Observation, frozen=True, kw_only=True, tag="ambient"):
    """A stretch of spectrum that an ambient occupies."""

    frequency: float
    span: Span
    polarisation: Polarisation
    readings: Readings  # the peak alone, unless it is near enough to the limit to be looked at
    carrier: bool = False
    bandwidth: float | None = None  # in which to look for the EUT under it
    background: TraceFile | None = None  # that reading with the EUT off, for each polarisation


def ambient_band_at(ambient_bands: Sequence[AmbientBand], frequency: float) -> AmbientBand | None:
    return next(
        (ambient_band for ambient_band in ambient_bands if frequency in ambient_band.span), None
    )


class TimingCheck(Observation, frozen=True, kw_only=True, tag="timing-check"):
    """Max hold against min hold, with nothing moving. Arrays: frequencies, high, low."""

    position: Position
    seconds: float
    front_end: FrontEnd
    traces: TraceFile
    intermittent: tuple[float, ...]  # frequencies
    interval: float | None  # the longest that was measured among the strongest of them


class Rotation(Observation, frozen=True, kw_only=True, tag="prescan"):
    """One row of the prescan.

    Arrays: frequencies; levels, in hundredths of a dB, with a line for each sweep; azimuths, where
    each sweep began and ended; steady, the highest level that three sweeps in a row all reached.
    """

    polarisation: Polarisation
    height: float | None
    span: Span
    front_end: FrontEnd
    overloaded: bool
    traces: TraceFile
    sweeps: int
    dwell: float
    sweep_time: float
    hold: float  # the least time spent at each position; 0 while turning
    speed: float | None = None  # of the turntable; a resumed run may have corrected it
    by_hand: bool = False  # so its azimuths are worked out from the time


class Peak(Struct, frozen=True, kw_only=True, rename=_STORED_AS):
    """A peak that stands out of the prescan's noise."""

    frequency: float
    span: Span  # all that it stands for
    reading: float
    position: Position
    signal_type: SignalType
    worst: dict[Polarisation, float]  # the most that it can read at its true maximum
    sweeps: int = 0  # that saw it, if they are few enough to count
    ambient: float | None = None
    seen_at_rest: bool = True  # by the timing check, clearly enough to tell if it is steady
    beside: float | None = None  # the max hold of a broadband emission around a line

    @property
    def is_shoulder(self) -> bool:
        """A carrier, or a step of the limit, somewhere on the skirt of a stronger line."""
        return self.signal_type == "steady" and self.span.width > 0


DroppedBy = Literal["", "cap", "operator", "exclusion", "level", "remeasure"]


class Decision(Struct, frozen=True, kw_only=True, rename=_STORED_AS):
    peak: Peak
    kept: bool
    reason: str
    dropped_by: DroppedBy = ""
    emission: int | None = None  # peaks of one emission share it; None for an ambient
    needed_over: float | None = None  # dB over the limit; if it stays under that, it needs no final

    def __post_init__(self) -> None:
        # Under version 1 of the rules, only the words told this.
        if not self.kept and not self.dropped_by:
            begins = {"cut by": "cap", "dropped by": "operator", "excluded": "exclusion"}
            found = (code for words, code in begins.items() if self.reason.startswith(words))
            force_setattr(self, "dropped_by", next(found, "level"))


class SuspectList(Observation, frozen=True, kw_only=True, tag="reduction"):
    """Every peak, kept or not; a suspect's number is its index.

    Arrays: frequencies, threshold, and the max hold of each polarisation.
    """

    span: Span
    bandwidth: float
    arrangement: Arrangement
    front_end: FrontEnd
    decisions: tuple[Decision, ...]
    traces: TraceFile
    marked: tuple[MarkedAmbient, ...] = ()  # by the operator, in the review

    def carrier_number(self, number: int) -> int:
        """The number of a carrier that is sought under the peaks of another suspect."""
        return number + len(self.decisions)

    def pulses_number(self, number: int) -> int:
        """The same for pulses, which are sought beside such a carrier."""
        return number + 2 * len(self.decisions)

    def numbers_under(self, number: int) -> tuple[int, int]:
        return self.carrier_number(number), self.pulses_number(number)

    def peak_of(self, number: int) -> Peak:
        return self.decisions[number % len(self.decisions)].peak


class ReceiverSettings(Struct, frozen=True, kw_only=True, rename=_STORED_AS):
    """How to take one reading at a suspect, such that the reading can't miss it."""

    frequency: float
    span: Span  # where to seek its frequency again
    bandwidth: float
    signal_type: SignalType
    hold: float = 0.0  # the least time that a reading must last
    sweeps: bool = False  # a reading sweeps the span, rather than reads the frequency
    drifts: bool = False  # in level, too slowly for a reading to wait for its highest
    cycles: bool = False  # that drift goes up and down, rather than settles
    wanders: bool = False  # in frequency, for a buried carrier
    detector: Detector = Detector.PEAK
    blanked: tuple[Span, ...] = ()  # other signals within the span
    part_of_another: bool = False  # it is absent, as it was only a high point of that one
    seen_at: Position | None = None  # where it was told from another signal on its frequency
    # For the brief readings of a shared search:
    dwell: float = 0.0  # if this long at its one frequency always catches it
    lift: float | None = None  # for noise, whose average is read: how far its peak is over that
    scatter: float = 0.0  # of those readings, in dB
    swing: float = 0.0  # of a level that goes up and down, in dB
    burst: float = 0.0  # how long it stays at its top between gaps
    switches: bool = False  # it is on or off, and seldom between
    duty: float | None = None  # of a pulsed line, if it was measured


class Target(Observation, frozen=True, kw_only=True, tag="zoom"):
    number: int
    peak: Peak
    settings: ReceiverSettings


class Maximum(Observation, frozen=True, kw_only=True, tag="maximum"):
    """Where a search found a suspect strongest. Its cuts hold readings."""

    number: int
    frequency: float
    position: Position
    reading: float
    cuts: tuple[Cut, ...]
    bound: float | None = None  # the highest reading that the search couldn't rule out elsewhere
    other_lobes: tuple[Position, ...] = ()  # of a carrier, if they come near the limit


class Cleared(Observation, frozen=True, kw_only=True, tag="cleared"):
    """A suspect that the search showed to be too far under the limit to need a final."""

    number: int
    worst: dict[Polarisation, float]  # the most that it can read


class NarrowReading(Struct, frozen=True, kw_only=True):
    """Peak and average readings in less than the standard bandwidth (A.4.3, A.4.4)."""

    frequency: float
    bandwidth: float
    readings: Readings


class Measurement(Observation, frozen=True, kw_only=True, tag="final"):
    number: int
    frequency: float
    wandered: Span  # the frequencies that it was seen at
    position: Position
    bandwidth: float
    readings: Readings
    seconds: float
    front_end: FrontEnd
    threshold: float  # the level that noise doesn't reach there
    signal_type: SignalType
    interval: float
    cuts: tuple[Cut, ...]
    flag: QualityFlag = ""
    under: float | None = None  # the frequency of the ambient that it was sought under
    narrow: NarrowReading | None = None
    unexplored: float = 0.0  # dB by which a position that was not read could be higher
    worst_average: float | None = None  # the mean of the envelope over its worst 100 ms

    def ambient_band(self, ambient_bands: Sequence[AmbientBand]) -> AmbientBand | None:
        return ambient_band_at(ambient_bands, self.under or self.frequency)


class ManualReading(Measurement, frozen=True, kw_only=True, tag="manual"):
    """A reading that the operator took by hand, and kept."""

    detector: Detector  # the one that the operator chose
    polarisation: Polarisation | None  # the position's, if that was known
    note: str = ""


class AmbientCheck(Observation, frozen=True, kw_only=True, tag="ambient-check"):
    """A final's readings taken again with the EUT off."""

    number: int
    frequency: float
    readings: Readings
    narrow: Readings | None = None
    change: float = 0.0  # of the masking ambient since the ambient scan, in dB


class LinearityCheck(Observation, frozen=True, kw_only=True, tag="linearity"):
    """The strongest signal, read with attenuation added and without (B.3)."""

    frequency: float
    added: float
    external: bool  # a pad ahead of the preamplifier, not the receiver's attenuator
    drop: float
    allowance: float  # what noise and the signal's own scatter can account for
