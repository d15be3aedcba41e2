"""An instrument as a bench describes it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from planrunner_hal.terms import Span

AXIS_KEYS = ("speed", "travel", "tolerance", "settling", "one_at_a_time", "tilt")


@dataclass(frozen=True, kw_only=True)
class InstrumentSpec:
    """One entry under a bench's `instruments`."""

    driver: str
    resource: str | None = None
    speed: float | None = None
    travel: Span | None = None
    tolerance: float | None = None
    settling: float | None = None
    one_at_a_time: bool | None = None
    tilt: str | None = None
    options: Mapping[str, object] = field(default_factory=dict)  # the driver's own settings
