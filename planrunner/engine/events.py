"""The lines of the journal. Stored runs must stay readable: add fields, with defaults, only.

`at` is a time of day in ISO 8601. `elapsed` is chamber time in seconds, summed over all parts.
"""

from datetime import datetime
from typing import Any, Literal

from msgspec import Raw, Struct

from planrunner.engine.steps import TraceFile
from planrunner.results.model import OpenPoint, Remeasurement, Restriction
from planrunner_hal.abilities import RigAbilities
from planrunner_hal.terms import Arrangement

BreakStatus = Literal["interrupted", "fault", "aborted"]


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


class InputCopy(Struct, frozen=True, kw_only=True):
    """A file that the run read, and where its copy is."""

    route: tuple[str, ...]
    path: str
    sha256: str
    origin: str = ""  # where it was read, unless it ships with the program


class Planned(Struct, frozen=True, kw_only=True):
    """A step that must finish before its test can pass."""

    id: str
    test: str
    title: str
    round: int = 0  # of the remeasurement that added it, from 1


class Scope(Struct, frozen=True, kw_only=True):
    """What a run does of its plan, where that is not simply all of it."""

    tests: tuple[str, ...] = ()  # with none named, all
    prescan_only: bool = False
    review: bool = False  # of every suspect list, whatever the plan says
    by_hand: bool = False  # the operator chose each reading


class Correction(Struct, frozen=True, kw_only=True):
    """A key of the bench that was corrected for a later part of the run, in the layer's units."""

    role: str  # empty for a key of the bench itself
    key: str
    was: bool | float | str | None
    now: bool | float | str | None


class _Event(Struct, frozen=True, kw_only=True, tag_field="event"):
    pass


class Started(_Event, frozen=True, kw_only=True, tag="started"):
    format: int = 1
    at: str
    software: str
    rules: int = 1
    source: Literal["mocks", "instruments", "imported"]
    simulated: bool
    fingerprint: str = ""
    seed: int | None = None
    identities: dict[str, str] = {}
    abilities: RigAbilities
    inputs: tuple[InputCopy, ...] = ()
    parameters: dict[str, Any] = {}
    warnings: tuple[str, ...] = ()
    steps: tuple[Planned, ...]
    rejudges: str = ""  # the digest of the run whose readings these are
    rejudged_at: str = ""
    doubts: dict[str, tuple[OpenPoint, ...]] = {}  # by test: what keeps it from passing in any case
    restrictions: tuple[Restriction, ...] = ()  # of every test: what an evaluation leaves out
    scope: Scope = Scope()
    remeasures: tuple[Remeasurement, ...] = ()  # the oldest first; this run is the last
    details: dict[str, Any] = {}  # the facts of the day, by the keys of a details file


class Resumed(_Event, frozen=True, kw_only=True, tag="resumed"):
    at: str
    software: str
    rules: int = 1
    warnings: tuple[str, ...] = ()
    repeats: tuple[str, ...] = ()  # unfinished steps whose items so far are set aside
    corrections: tuple[Correction, ...] = ()  # all that differs from the bench's copy
    restrictions: tuple[Restriction, ...] = ()  # of every test


class Noted(_Event, frozen=True, kw_only=True, tag="noted"):
    """A warning that came up while the run went on."""

    text: str
    code: str = ""  # of the open point that it leaves in these tests:
    tests: tuple[str, ...] = ()


class StepStarted(_Event, frozen=True, kw_only=True, tag="step-started"):
    step: str
    at: str


class Arranged(_Event, frozen=True, kw_only=True, tag="arranged"):
    """Written before the change is made, so that a resumed run knows what may be in place."""

    arrangement: Arrangement
    instruction: str


class Asked(_Event, frozen=True, kw_only=True, tag="asked"):
    test: str
    question: str
    answer: str


class Saved(_Event, frozen=True, kw_only=True, tag="saved"):
    trace: TraceFile


class Item(_Event, frozen=True, kw_only=True, tag="item"):
    step: str
    key: str
    kind: str
    elapsed: float
    record: Raw  # decoded by whoever knows its kind


class StepFinished(_Event, frozen=True, kw_only=True, tag="step-finished"):
    step: str
    elapsed: float


class Stopped(_Event, frozen=True, kw_only=True, tag="stopped"):
    at: str
    elapsed: float
    status: BreakStatus
    cause: str


class Sealed(_Event, frozen=True, kw_only=True, tag="sealed"):
    """Closes a part of the run with the hashes of result.json and the logs, by path."""

    files: dict[str, str]


Event = (
    Started
    | Resumed
    | Noted
    | StepStarted
    | Arranged
    | Asked
    | Saved
    | Item
    | StepFinished
    | Stopped
    | Sealed
)
