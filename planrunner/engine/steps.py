"""Steps, and all that a step can see while it runs.

A step's output is the records that it journals. It reads only those of the steps that it names
as inputs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from msgspec import Struct

from planrunner_hal.rig import Rig
from planrunner_hal.terms import Arrangement, EutState, Polarisation

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Record(Struct, frozen=True, tag_field="kind"):
    """One journalled item. Stored runs depend on a subclass's `tag` and fields: only add."""


R = TypeVar("R", bound=Record)


class TraceFile(Struct, frozen=True):
    """Named arrays in the run folder."""

    path: str
    sha256: str


@dataclass(frozen=True, kw_only=True)
class LabState:
    """The state that the lab must be in for a measurement."""

    eut: EutState
    arrangement: Arrangement
    switch_port: str | None = None  # selects the arrangement's path, if the bench has a switch
    warm_up: float = 0.0  # the wait after the EUT is switched on
    instruction: str = ""  # what to tell the operator, if the usual words would not do


class Evidence(Protocol):
    """The records of some steps, in the order of the journal."""

    def all(self, kind: type[R]) -> Sequence[R]: ...

    def load(self, file: TraceFile) -> Mapping[str, NDArray[Any]]: ...
    def only(self, steps: Iterable[str]) -> Evidence:
        """The records of some of those steps."""


class Context(Protocol):
    """A running step's view of the run."""

    @property
    def rig(self) -> Rig: ...

    @property
    def inputs(self) -> Evidence: ...

    def item(self, key: str, kind: type[R], produce: Callable[[], R]) -> R:
        """Journal one piece of work under a key that is unique within the step.

        After a break, an item that is in the journal comes from there and `produce` isn't called.
        So all use of instruments belongs inside `produce`, which finds the step's set-up in place.
        """

    def has(self, key: str) -> bool:
        """Whether this step has journalled an item under the key."""

    def save(self, name: str, arrays: Mapping[str, NDArray[Any]]) -> TraceFile: ...

    def set_up(self, state: LabState) -> None:
        """Change the set-up inside an item. The next item finds the step's own again."""

    def ask(
        self, question: str, *, choices: Sequence[str] = (), default: str = "", about: str = ""
    ) -> str:
        """Put a question to the operator, and journal the answer. `about` is only shown."""

    def publish(self, event: object) -> None:
        """Pass a trace, reading or position to whoever listens. Nothing is journalled.

        A listener stops the run by raising `AbortedError`.
        """

    def progress(
        self,
        detail: str,
        *,
        time_left: float | None = None,
        azimuth: float | None = None,
        height: float | None = None,
        polarisation: Polarisation | None = None,
    ) -> None:
        """Show what the step is doing and where; `time_left` corrects its estimate."""


@dataclass(frozen=True, kw_only=True)
class Step:
    id: str
    test: str
    stage: str  # ambient, prescan, reduction, …
    title: str
    action: Callable[[Context], None]
    inputs: tuple[str, ...] = ()  # steps whose records it reads
    after: tuple[str, ...] = ()  # steps that only have to come first
    state: LabState | None = None  # None for work that needs no instrument
    estimate: float = 0.0  # seconds of chamber time
    # A better estimate, as soon as the named step has finished, from its records and inputs.
    refine: tuple[str, Callable[[Evidence], float]] | None = None
