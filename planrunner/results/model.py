"""The form of result.json. Stored runs must stay readable: add fields, with defaults, only.

Every method fills the same shapes, so that reports need to know none of them.
"""

from enum import StrEnum
from typing import Any, Literal

from msgspec import Struct

from planrunner_hal.terms import Detector, Polarisation

SeriesKind = Literal["trace", "ambient", "noise", "limit", "points"]


class Verdict(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    INCONCLUSIVE = "inconclusive"


class Term(Struct, frozen=True):
    """One summand of a correction, with the sign that it is added with."""

    kind: str
    name: str
    db: float


class Cut(Struct, frozen=True, kw_only=True):
    """An emission's level along one axis, in the unit of its final."""

    axis: Literal["azimuth", "height"]
    label: str
    positions: tuple[float, ...]
    levels: tuple[float, ...]


class Final(Struct, frozen=True, kw_only=True):
    """One final reading, judged against one limit line.

    level = reading_dbuv + correction_db, correction_db is the sum of the terms, and
    margin_db = limit − level. A detector that no line limits has no limit or margin.
    """

    frequency_hz: float
    detector: Detector
    mode: str | None = None
    reading_dbuv: float
    correction_db: float
    level: float
    unit: str
    limit: float | None
    margin_db: float | None
    azimuth_deg: float | None = None
    height_m: float | None = None
    polarisation: Polarisation | None = None
    verdict: Verdict
    limit_name: str = ""
    limit_detector: Detector | None = None
    terms: tuple[Term, ...] = ()
    voltage_v: float | None = None
    layout: str | None = None
    place: str = ""  # a loop, a measuring point or the EUT's attitude
    path: str = ""
    bandwidth_hz: float | None = None
    dwell_s: float | None = None
    peak_level: float | None = None
    probability: float | None = None  # of an APD: how much of the time the limit is exceeded
    probability_limit: float | None = None  # and may be; `level` is what is exceeded that often
    notes: tuple[str, ...] = ()
    cuts: tuple[Cut, ...] = ()
    manual: bool = False  # the operator chose its position, so it may not be the maximum


class Deviation(Struct, frozen=True, kw_only=True):
    """One figure of the bench itself, held against what it should be.

    deviation_db = value − reference. With no reference or no tolerance, the verdict says only
    whether the figure was soundly measured.
    """

    frequency_hz: float
    path: str
    place: str = ""  # of a transmitting antenna
    height_m: float | None = None  # of the receiving antenna
    polarisation: Polarisation | None = None
    direct_dbuv: float | None = None  # the reading without what is being measured
    reading_dbuv: float
    correction_db: float = 0.0
    quantity: str
    value: float
    unit: str
    reference_name: str
    reference: float | None
    deviation_db: float | None
    tolerance_db: float | None
    verdict: Verdict


class OpenPoint(Struct, frozen=True, kw_only=True):
    """Why a test can't pass, where, and what to do next."""

    code: str
    reason: str
    advice: str
    frequency_hz: float | None = None
    to_frequency_hz: float | None = None
    condition: str = ""
    ranges_hz: tuple[tuple[float, float], ...] = ()  # those that ambients mask


class Restriction(Struct, frozen=True):
    """Something that makes a verdict say less than the test's title does."""

    code: str
    text: str


class Peak(Struct, frozen=True, kw_only=True):
    """A peak of the prescan, and why data reduction kept or dropped it."""

    frequency_hz: float
    level: float
    limit: float | None
    worst_loss_db: float
    kept: bool
    reason: str
    condition: str = ""
    polarisation: Polarisation | None = None


class Series(Struct, frozen=True, kw_only=True):
    """One line of a chart. A thinned trace keeps its maxima; None leaves a gap."""

    kind: SeriesKind
    label: str
    x: tuple[float, ...]
    y: tuple[float | None, ...]
    condition: str = ""  # of the EUT, for a trace of just one


class Spectrum(Struct, frozen=True, kw_only=True):
    """Levels against frequency in hertz. Finals of its polarisation and unit are drawn on it."""

    title: str
    unit: str
    series: tuple[Series, ...]
    polarisation: Polarisation | None = None
    place: str = ""  # if it has one, only the finals of that place


class Chart(Struct, frozen=True, kw_only=True):
    """Any other plot that a method offers."""

    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    log_x: bool = False
    log_y: bool = False


class Table(Struct, frozen=True, kw_only=True):
    """A table of plain text that a method offers."""

    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    annex: bool = False  # it shows how the lab worked, and no result


class TestResult(Struct, frozen=True, kw_only=True):
    """One test. Finals are in order of frequency."""

    id: str
    method: str
    verdict: Verdict
    restrictions: tuple[Restriction, ...] = ()
    limit_verdicts: dict[str, Verdict] = {}  # by the limit's name
    finals: tuple[Final, ...] = ()
    doubts: tuple[OpenPoint, ...] = ()
    notes: tuple[str, ...] = ()  # what the reader must know, though it decides nothing
    facts: tuple[tuple[str, str], ...] = ()  # how it was measured, as label and text
    paths: tuple[str, ...] = ()  # the bench's signal paths that it used
    heights_m: tuple[float, float] | None = None  # the lowest and highest of its searches
    peaks: tuple[Peak, ...] = ()
    tables: tuple[Table, ...] = ()
    spectra: tuple[Spectrum, ...] = ()
    charts: tuple[Chart, ...] = ()
    earlier_failures: tuple[Final, ...] = ()  # of the same EUT, since measured again
    before_and_after: Table | None = None  # of the latest remeasurement
    deviations: tuple[Deviation, ...] = ()  # in place of finals, in a test that proves the bench
    fault_shapes: dict[str, str] = {}  # by path, where a system check failed

    @property
    def deciding(self) -> tuple[Final, ...]:
        """The finals that its verdict rests on."""
        return (*self.finals, *self.earlier_failures)


class Answer(Struct, frozen=True, kw_only=True):
    """What the operator said."""

    test: str
    question: str
    answer: str


class Interruption(Struct, frozen=True, kw_only=True):
    """A break in the run. Times are ISO 8601."""

    at: str
    cause: str
    step: str = ""
    resumed_at: str | None = None


class Remeasurement(Struct, frozen=True, kw_only=True):
    """Some frequencies of an earlier run, searched and measured again."""

    of: str  # that run's digest
    frequencies_hz: tuple[float, ...]
    modification: str = ""  # of the EUT since then
    started_at: str = ""  # of that run
    details: dict[str, Any] = {}  # of that run


class Result(Struct, frozen=True, kw_only=True):
    """A whole run. Its status says how it ended, its verdict what it showed."""

    format: int = 1
    simulated: bool
    verdict: Verdict
    duration_s: float
    status: Literal["complete", "interrupted", "fault", "aborted"] = "complete"
    source: Literal["mocks", "instruments", "imported"] = "instruments"
    rejudges: str = ""  # the digest of the run whose readings these are
    remeasures: tuple[Remeasurement, ...] = ()  # the oldest first; this run is the last
    eut: str = ""
    serial: str = ""
    details: dict[str, Any] = {}  # as given when the run began, by the keys of a details file
    plan: str = ""
    bench: str = ""
    fingerprint: str = ""
    software: str = ""
    rules: int = 1  # the version of the rules that it was evaluated under
    seed: int | None = None
    started_at: str = ""
    finished_at: str = ""
    identities: dict[str, str] = {}
    warnings: tuple[str, ...] = ()
    answers: tuple[Answer, ...] = ()
    interruptions: tuple[Interruption, ...] = ()
    tests: tuple[TestResult, ...]
