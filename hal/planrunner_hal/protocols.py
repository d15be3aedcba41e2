"""The instrument protocols: all that measuring code knows about hardware.

Every call is synchronous and bounded in time. A backend raises `UnsupportedError` for a request
outside its abilities, never clamping it, and `InstrumentError` when it can't vouch for a result.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from planrunner_hal.abilities import AxisAbilities, GeneratorAbilities, ReceiverAbilities
from planrunner_hal.terms import Arrangement, Detector, EutState, Polarisation, Span

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


@dataclass(frozen=True, kw_only=True)
class Identity:
    text: str  # as the instrument gave it
    simulated: bool = False


@dataclass(frozen=True, kw_only=True)
class FrontEnd:
    """The receiver's input settings. Levels come back with both already allowed for."""

    attenuation: float = 0.0
    preamplifier: bool = False


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """One pass upward over a span."""

    span: Span
    bandwidth: float
    step: float  # the most that neighbouring points may be apart
    dwell: float  # the least time at each point
    detector: Detector = Detector.PEAK
    front_end: FrontEnd = FrontEnd()
    time_domain: bool = False


@dataclass(frozen=True, kw_only=True)
class Trace:
    """A sweep's levels. The points ascend and include both ends of the span.

    Equal sweeps on one receiver give equal frequencies.
    """

    frequencies: NDArray[np.float64]
    levels: NDArray[np.float64]
    overloaded: bool = False


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """One reading at a fixed frequency."""

    frequency: float
    bandwidth: float
    dwell: float
    detectors: tuple[Detector, ...] = (Detector.PEAK,)
    front_end: FrontEnd = FrontEnd()


@dataclass(frozen=True, kw_only=True)
class Reading:
    levels: Mapping[Detector, float]
    overloaded: bool = False


@dataclass(frozen=True, kw_only=True)
class Samples:
    """The envelope in zero span, at even intervals."""

    levels: NDArray[np.float64]
    overloaded: bool = False


class Clock(Protocol):
    def now(self) -> float:
        """Seconds from an arbitrary start. Never goes back."""

    def sleep(self, seconds: float) -> None: ...


class Instrument(Protocol):
    @property
    def identity(self) -> Identity: ...


class Receiver(Instrument, Protocol):
    @property
    def abilities(self) -> ReceiverAbilities: ...

    def sweep(self, sweep: Sweep) -> Trace: ...

    def read(self, tuning: Tuning) -> Reading: ...

    def sample(self, tuning: Tuning, count: int) -> Samples:
        """Take `count` instantaneous samples, spread over the tuning's dwell."""

    def abort(self) -> None:
        """End any measurement in progress."""


class Axis(Instrument, Protocol):
    """A turntable, or the height of a mast. Both may move at once, and during a sweep.

    For a live view, one may also keep its last position as `known`, and a mast its polarisation
    as `facing`. Another thread reads these, so they never speak to the instrument.
    """

    @property
    def abilities(self) -> AxisAbilities: ...

    def start(self, target: float) -> None:
        """Set off for a target and return at once. A move in progress is replaced."""

    def position(self) -> float: ...

    def moving(self) -> bool:
        """Whether the move goes on. Raises once it has stalled or is overdue."""

    def wait(self) -> None:
        """Return when the axis has stopped and settled. Raises if it is off its target."""

    def stop(self) -> None:
        """Halt now. Safe to call at any moment, even in the middle of another call."""


class Mast(Axis, Protocol):
    def polarise(self, polarisation: Polarisation) -> None:
        """Turn the antenna, and return when it has turned. The turntable may be moving."""

    def polarisation(self) -> Polarisation | None:
        """None while nobody has said, as on a tripod before its first prompt."""


class EutControl(Instrument, Protocol):
    def apply(self, state: EutState) -> None: ...


class Generator(Instrument, Protocol):
    @property
    def abilities(self) -> GeneratorAbilities: ...

    def emit(self, frequency: float, power: float) -> None:
        """Put out an unmodulated carrier of `power` dBm."""

    def off(self) -> None: ...


class Switch(Instrument, Protocol):
    def select(self, port: str) -> None: ...


class Operator(Protocol):
    """The person in the lab, or a stand-in. Either call may raise `AbortedError`."""

    def arrange(self, arrangement: Arrangement, instruction: str) -> None:
        """Bring the set-up into an arrangement. An empty instruction asks nothing of a person."""

    def ask(self, question: str, *, choices: Sequence[str] = (), default: str = "") -> str:
        """Put a question. A stand-in gives the default, or else the first choice."""
