"""What instruments can do, known without opening them.

The defaults describe the default mock bench.
"""

from dataclasses import dataclass

from planrunner_hal.terms import Detector, Span


@dataclass(frozen=True, kw_only=True)
class ReceiverAbilities:
    span: Span = Span(9e3, 18e9)
    detectors: frozenset[Detector] = frozenset(Detector)
    bandwidths: tuple[float, ...] = (200.0, 1e3, 9e3, 30e3, 120e3, 1e6)  # at −6 dB, ascending
    attenuations: tuple[float, ...] = tuple(5.0 * notch for notch in range(15))
    dwell: Span = Span(1e-6, 100.0)
    has_preamplifier: bool = True
    reports_overload: bool = True
    detectors_at_once: int = 4  # a reading with more than this takes several dwells
    time_domain_span: float | None = None  # how much a time-domain scan sees at once
    max_samples: int = 1_000_000  # of one zero-span capture; 0 if it can't take one
    reading_overhead: float = 0.01  # seconds on top of the dwell
    sweep_overhead: float = 0.0  # seconds on top of each span that it sweeps
    points_per_span: int | None = None  # a longer sweep is split into spans of this many points
    ac_coupled_below: float = 0.0  # under this frequency its input, as it is set, may read low


@dataclass(frozen=True, kw_only=True)
class AxisAbilities:
    """One axis, in degrees for a turntable and metres for a mast."""

    travel: Span
    speed: float
    tolerance: float  # how far from its target a finished move may end
    settling: float = 0.5
    manual: bool = False  # moved by hand, so its position is known only at rest
    one_at_a_time: bool = False  # it and the other axis never move together
    tilt: str = ""  # how a mast tilts its antenna, if that is known: "none" or "boresight"


TURNTABLE = AxisAbilities(travel=Span(0.0, 360.0), speed=12.0, tolerance=1.0)
MAST = AxisAbilities(travel=Span(1.0, 4.0), speed=0.15, tolerance=0.02)
POLARISATION_TIME = 3.0


def is_nearly_a_turn(travel: Span) -> bool:
    """A table that stops at 359.9°, or at 359° if it counts whole degrees, shows every side."""
    return 359 <= travel.width < 360


@dataclass(frozen=True, kw_only=True)
class GeneratorAbilities:
    span: Span = Span(9e3, 18e9)
    power: Span = Span(-130.0, 15.0)  # dBm


@dataclass(frozen=True, kw_only=True)
class RigAbilities:
    """A whole bench. An axis that the bench doesn't name is moved by hand."""

    receiver: ReceiverAbilities = ReceiverAbilities()
    turntable: AxisAbilities = TURNTABLE
    mast: AxisAbilities = MAST
    generator: GeneratorAbilities | None = None
    has_switch: bool = False
    eut_by_hand: frozenset[str] = frozenset()  # of "power", "mode" and "voltage"
    operator_is_person: bool = False  # prompts need a terminal
