"""What a method's folder provides."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from planrunner.documents.plan import Eut
from planrunner.documents.source import Key
from planrunner.engine.steps import Evidence, Step
from planrunner.measure.setup.job import Job
from planrunner.results.model import TestResult
from planrunner_hal.terms import Arrangement, Detector, Polarisation, Span


@dataclass(frozen=True, kw_only=True)
class Demand:
    """What one stretch of a test asks of the bench."""

    span: Span
    path: str | None  # None if the bench has no path for it
    transducer: str  # in words, for that case: "an antenna"
    bandwidth: float
    detectors: frozenset[Detector]
    heights: Span | None = None
    azimuths: Span | None = None
    zero_span: bool = False
    generator: bool = False
    uses_path: bool = True  # if not, the path's tables and dates don't matter
    operator: str = ""  # why a person may be needed, beyond changes of set-up between steps


@dataclass(frozen=True)
class Setting:
    """A value that a test will run with, and the clause behind it if the plan leaves it out."""

    name: str
    value: str
    keys: tuple[Key, ...]  # where the test would state it
    clause: str = ""
    resolved: object = None  # the value as the test's own field would hold it
    table: tuple[tuple[str, ...], ...] = ()  # a heading and rows, where a line is too little


class Method(Protocol):
    """It may also have `problems` and `files`, which the registry describes."""

    def demands(self, job: Job[Any]) -> Sequence[Demand]:
        """Works on any bench, however unfit."""

    def settings(self, job: Job[Any]) -> Sequence[Setting]: ...

    def steps(self, job: Job[Any]) -> Sequence[Step]:
        """The measuring steps, for a bench that meets the demands. Touches no instrument."""

    def judge(self, job: Job[Any], evidence: Evidence) -> TestResult:
        """Work out levels and the verdict from the raw records of all the test's steps.

        A pure function. It also judges a run that was cut short, and a stored run under another
        limit or chain, so it takes nothing as measured that the records don't show.
        """


class Source(Protocol):
    """A trial source of 0 dBpW, for the scene of a dry run that names none."""

    @property
    def frequency(self) -> float: ...
    @property
    def height(self) -> float: ...
    @property
    def polarisation(self) -> Polarisation: ...

    def seen(self, arrangement: Arrangement, scan: Span | None = None) -> float:
        """Its highest level over a height scan in its lobe, or with none, over a turn."""


class DefaultScene(Protocol):
    """A method's `default_scene` module. No step or evaluation uses it."""

    def source_height(self, test: Any, eut: Eut) -> float: ...

    def erp_at_limit(self, test: Any, source: Source) -> float:
        """The ERP at which a source just meets the test's limits; infinite if none applies."""
