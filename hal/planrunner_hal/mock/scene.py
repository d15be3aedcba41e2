"""What a mock EUT emits, and what else is on the air. docs/scenes.md gives the formulas."""

from dataclasses import dataclass, field
from typing import Any, Literal

from planrunner_hal.mock.faults import Fault, SiteError
from planrunner_hal.mock.pattern import Pattern
from planrunner_hal.terms import EutState, Polarisation

SignalKind = Literal["cw", "am", "pulsed", "intermittent", "broadband", "spread-spectrum"]


@dataclass(frozen=True, kw_only=True)
class Signal:
    """How an emission is modulated. Each kind reads only its own fields."""

    kind: SignalKind = "cw"
    period: float = 0.0  # pulsed and intermittent
    duration: float = 0.0
    rate: float = 0.0  # of AM, of spreading, or of a broadband emission's impulses
    depth: float = 0.0  # of AM, in %
    spread: float = 0.0  # the whole width of a spread spectrum, in % of the frequency
    bandwidth: float = 0.0  # of a broadband hump, at −6 dB


@dataclass(frozen=True, kw_only=True)
class Drift:
    """A slow change: a warm-up with a `time_constant`, or a cycle with a `period`."""

    frequency: float = 0.0
    level: float = 0.0
    time_constant: float | None = None
    period: float | None = None


@dataclass(frozen=True, kw_only=True)
class Harmonics:
    highest: int
    roll_off: float = 0.0  # dB for each tenfold rise in frequency
    odd_only: bool = False


@dataclass(frozen=True, kw_only=True)
class OffCentre:
    radius: float
    azimuth: float = 0.0  # the turntable angle that brings the source nearest the antenna


@dataclass(frozen=True, kw_only=True)
class Supply:
    rated: float  # the voltage at which `erp` holds
    change: float  # dB for each 10 % above it


@dataclass(frozen=True, kw_only=True)
class Emitter:
    frequency: float
    erp: float | None = None  # dBpW, the peak value; or else give the next two
    level: float | None = None  # dBµV/m, the peak field where the pattern is 0 dB
    pattern: Pattern | None = None
    height: float = 1.0
    polarisation: Polarisation = Polarisation.HORIZONTAL
    azimuth: float = 0.0
    beamwidth: float | None = None  # with none, the same all round
    tilt: float = 0.0  # of its axis above the horizontal, as a magnetic dipole
    signal: Signal = Signal()
    drift: Drift | None = None
    jitter: float = 0.0  # dB either way, at most
    jitter_time: float = 0.1  # between its independent values
    harmonics: Harmonics | None = None
    off_centre: OffCentre | None = None
    modes: tuple[str, ...] = ()  # with none, in every mode
    layouts: tuple[str, ...] = ()
    supply: Supply | None = None

    def emits(self, state: EutState, layout: str | None) -> bool:
        in_mode = not self.modes or state.mode in (None, *self.modes)
        in_layout = not self.layouts or layout in (None, *self.layouts)
        return state.on and in_mode and in_layout

    @property
    def numbers(self) -> range:
        """Of its harmonics. The fundamental is 1."""
        comb = self.harmonics
        return range(1, comb.highest + 1, 2 if comb.odd_only else 1) if comb else range(1, 2)

    def strength_at(self, voltage: float | None) -> float:
        """Its `erp`, or with a pattern its `level`, at some supply voltage."""
        stated = self.level if self.pattern else self.erp
        assert stated is not None, "an emitter has an erp, or a level and a pattern"
        if self.supply is None or voltage is None:
            return stated
        return stated + self.supply.change * 10 * (voltage / self.supply.rated - 1)


@dataclass(frozen=True, kw_only=True)
class Ambient:
    frequency: float
    level: float  # dBµV/m, as a peak reading in the band's own bandwidth
    bandwidth: float = 0.0
    polarisation: Polarisation | None = None  # with none, the same in both
    signal: Signal = Signal()


@dataclass(frozen=True, kw_only=True)
class Ripple:
    """A site's departure from theory, against height and frequency."""

    amplitude: float  # dB either way, at most
    seed: int = 0


@dataclass(frozen=True, kw_only=True)
class NoiseStep:
    from_: float  # the frequency at which the receiver switches band
    change: float  # dB, on top of the steps below it


@dataclass(frozen=True, kw_only=True)
class ReceiverTraits:
    """What a data sheet leaves out, so that measuring code can't know it."""

    filter: Literal["gaussian", "flat-top", "synchronous"] = "gaussian"
    noise_steps: tuple[NoiseStep, ...] = ()


@dataclass(frozen=True, kw_only=True)
class CombTraits:
    """The comb generator of a system check. The plan says where it stands, and its spacing."""

    erp: float = 55.0  # dBpW in each line
    offset: float = 0.0  # hertz by which its spacing is off


@dataclass(frozen=True, kw_only=True)
class Scene:
    name: str = ""
    emitters: tuple[Emitter, ...] = ()
    ambient: tuple[Ambient, ...] = ()
    ripple: Ripple | None = None
    receiver: ReceiverTraits = ReceiverTraits()
    faults: tuple[Fault, ...] = ()
    site_errors: tuple[SiteError, ...] = ()
    comb: CombTraits = CombTraits()
    expect: Literal["pass", "fail", "inconclusive"] | None = None  # the verdict of a dry run
    warnings: tuple[Any, ...] = field(default=(), compare=False)  # of whatever loaded it
