"""The keys that each method adds to a test. They are described in schemas/plan.schema.json."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from planrunner.documents.plan import Eut, FieldStrengthTest, Test
from planrunner.documents.source import Sourced
from planrunner.documents.upkeep import PathCalibrationTest, SiteAttenuationTest, SystemCheckTest
from planrunner.standard import loops, substitution
from planrunner.standard.microwave import MICROWAVE
from planrunner_hal.terms import Polarisation, Site, Span


@dataclass(frozen=True, kw_only=True)
class ApdPair:
    """A level that the envelope may exceed for no more than a share of the time."""

    level: float
    probability: float
    limit: str = ""  # the name of the limit that sets it, unless the plan does

    @property
    def limit_name(self) -> str:
        return self.limit or f"APD at {self.probability:g}"


@dataclass(frozen=True, kw_only=True)
class ApdSettings:
    pairs: tuple[ApdPair, ...] = ()
    measure: Literal["level", "probability"] = "level"  # method 1 or method 2
    threshold: float | None = None  # YY of annex E
    span: float = 0.0  # XX of annex E
    time: float = 15.0

    @property
    def selection_level(self) -> float:
        """The peak level over which an emission needs an APD."""
        levels = [pair.level for pair in self.pairs]
        return min(levels) if self.threshold is None else max(levels) + self.threshold


@dataclass(frozen=True, kw_only=True)
class ApdTest(FieldStrengthTest):
    SPAN = MICROWAVE

    apd: ApdSettings = ApdSettings()

    @property
    def limit_names(self) -> list[str]:
        pairs = (pair.limit_name for pair in self.apd.pairs)
        return list(dict.fromkeys((*super().limit_names, *pairs)))


@dataclass(frozen=True, kw_only=True)
class MagneticFieldTest(Test):
    SPAN = loops.UNDER_30MHZ
    LIMIT_UNITS = ("dBuA/m", "dBuV/m")

    site: Site
    distance: float
    loop_angles: tuple[float, ...] = (0.0, 45.0, 90.0, 135.0)
    horizontal_loop: bool = False

    @property
    def limit_place(self) -> tuple[Site | None, float | None]:
        return self.site, self.distance


@dataclass(frozen=True, kw_only=True)
class CorrectionPoint:
    frequency: float
    value: float


@dataclass(frozen=True, kw_only=True)
class LoopSystemTest(Test):
    SPAN = loops.UNDER_30MHZ
    LIMIT_UNITS = ("dBuA",)

    diameter: float = loops.STANDARD_DIAMETER
    diameter_correction: float | tuple[CorrectionPoint, ...] | None = None
    wall_clearance: float | None = None

    @property
    def limit_place(self) -> tuple[Site | None, float | None]:
        return Site.LOOP_SYSTEM, None


@dataclass(frozen=True, kw_only=True)
class SubstitutionTest(Test):
    SPAN = Span(30e6, 18e9)
    LIMIT_UNITS = ("dBpW",)

    site: Site
    distance: float
    polarisations: tuple[Polarisation, ...] = (Polarisation.HORIZONTAL,)
    antenna_height: float | None = None
    max_power: float = substitution.USUAL_CEILING

    @property
    def limit_place(self) -> tuple[Site | None, float | None]:
        return self.site, self.distance

    def height(self, eut: Eut) -> float:
        """Of both antennas, and of the EUT's centre (7.4.1, 7.4.3)."""
        return self.antenna_height or substitution.height_for(eut.base, eut.top)


@dataclass(frozen=True, kw_only=True)
class MeasuringPoint(Sourced):
    name: str
    bearing: float
    distances: tuple[float, ...] = ()  # by default, the standard distance


@dataclass(frozen=True, kw_only=True)
class InstalledTest(Test):
    """What the two methods at the EUT's place of installation share (7.5)."""

    distance: float  # the standard distance, at which the limit holds
    points: tuple[MeasuringPoint, ...]
    reason: str = ""
    connections: str = ""
    operating_conditions: str = ""
    metal_clearance: float | None = None

    @property
    def limit_place(self) -> tuple[Site | None, float | None]:
        return Site.IN_SITU, self.distance

    @property
    def gaps(self) -> list[float]:
        """The angles round the EUT from each point to the next."""
        bearings = sorted(point.bearing % 360 for point in self.points)
        return [high - low for low, high in pairwise([*bearings, bearings[0] + 360])]

    def distances_at(self, point: MeasuringPoint) -> list[float]:
        """From the nearest to the farthest."""
        return sorted(set(point.distances)) or [self.distance]


@dataclass(frozen=True, kw_only=True)
class InSituTest(InstalledTest):
    LIMIT_UNITS = ("dBuV/m", "dBuA/m")


@dataclass(frozen=True, kw_only=True)
class InSituSubstitutionTest(InstalledTest):
    SPAN = Span(30e6, 18e9)
    LIMIT_UNITS = ("dBpW", "dBuV/m")

    limit_site: Site = Site.IN_SITU
    flat_front: bool = False
    max_power: float = substitution.USUAL_CEILING

    @property
    def limit_place(self) -> tuple[Site | None, float | None]:
        return self.limit_site, self.distance


TESTS: dict[str, type[Test]] = {
    "field-strength": FieldStrengthTest,
    "magnetic-field": MagneticFieldTest,
    "loop-system": LoopSystemTest,
    "apd": ApdTest,
    "substitution": SubstitutionTest,
    "in-situ": InSituTest,
    "in-situ-substitution": InSituSubstitutionTest,
    "system-check": SystemCheckTest,
    "path-calibration": PathCalibrationTest,
    "site-attenuation": SiteAttenuationTest,
}
