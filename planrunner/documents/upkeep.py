"""The methods that prove the bench itself. Their keys are described in schemas/plan.schema.json."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from planrunner.documents.bench import TRANSDUCERS, Bench
from planrunner.documents.plan import (
    AmbientSettings,
    DistanceConversion,
    FinalSettings,
    Matrix,
    Maximisation,
    Plan,
    Prescan,
    Reduction,
    Test,
)
from planrunner.labfiles.limit import Limit
from planrunner.problems import InputError, Problem
from planrunner.standard.substitution import USUAL_CEILING
from planrunner_hal.terms import Polarisation, Site, Span

MAX_CALIBRATION_POINTS = 20_000
USUAL_TOLERANCE = 3.0  # dB, of a system check


@dataclass(frozen=True, kw_only=True)
class UpkeepTest(Test):
    """It has no EUT and no limit. A field that is not compared is not a key that a plan can use."""

    PROVES_BENCH = True

    limits: tuple[Limit, ...] = field(default=(), compare=False)
    distance_conversion: DistanceConversion | None = field(default=None, compare=False)
    matrix: Matrix = field(default=Matrix(), compare=False)
    u_cispr: float | None = field(default=None, compare=False)
    prescan: Prescan = field(default=Prescan(), compare=False)
    reduction: Reduction = field(default=Reduction(), compare=False)
    maximisation: Maximisation = field(default=Maximisation(), compare=False)
    final: FinalSettings = field(default=FinalSettings(), compare=False)
    ambient: AmbientSettings = field(default=AmbientSettings(), compare=False)

    def contradictions(self) -> Iterator[Problem]:
        """What its keys say that can't be, though the schema allows each of them."""
        yield from self._idle(f"the method {self.method}", "receiver", "linearity_check")

    def _idle(self, where: str, *keys: str) -> Iterator[Problem]:
        if self.source.states(*keys):
            message = f"the key {keys[-1]!r} doesn't apply to {where}"
            yield Problem(message, "Remove it.", self.source.at(*keys))


def require_an_eut(plan: Plan, command: str, fix: str) -> None:
    """For a command that works on emissions."""
    if plan.proves_bench:
        test = plan.tests[0]
        message = f"'{command}' is for tests of an EUT, and the method {test.method} has none"
        raise InputError(Problem(message, fix, test.source.at("method")))


@dataclass(frozen=True, kw_only=True)
class CombGenerator:
    spacing: float
    name: str = ""
    height: float = 1.0
    lines: int = 20  # that are read in each antenna's range


@dataclass(frozen=True, kw_only=True)
class SystemCheckTest(UpkeepTest):
    SPAN = Span(30e6, 18e9)

    site: Site
    distance: float
    comb: CombGenerator
    polarisations: tuple[Polarisation, ...] = tuple(Polarisation)
    antenna_height: float | None = None
    tolerance: float = USUAL_TOLERANCE
    baseline_runs: int = 3

    @property
    def height(self) -> float:
        """Of the receiving antenna."""
        return self.antenna_height or self.comb.height


@dataclass(frozen=True, kw_only=True)
class PathCalibrationTest(UpkeepTest):
    path: str
    element: str
    step: float | None = None
    tolerance: float | None = None  # of the change from the bench's table
    max_power: float = USUAL_CEILING

    def elements_in(self, bench: Bench) -> list[int]:
        """The places in its path's chain of all that `element` could mean."""
        chain = next((path.chain for path in bench.paths if path.id == self.path), ())
        return [
            index
            for index, each in enumerate(chain)
            if each.kind not in TRANSDUCERS and self.element in (each.kind, each.name, each.serial)
        ]

    def contradictions(self) -> Iterator[Problem]:
        yield from super().contradictions()
        if self.step and (points := self.range.width / self.step) > MAX_CALIBRATION_POINTS:
            message = f"that makes {points:,.0f} points, over {MAX_CALIBRATION_POINTS:,}"
            yield Problem(f"step: {message}", "Widen it.", self.source.at("step"))


@dataclass(frozen=True, kw_only=True)
class Volume:
    diameter: float
    bottom: float | None = None  # these two in a fully anechoic room only
    top: float | None = None


@dataclass(frozen=True, kw_only=True)
class SiteAttenuationTest(UpkeepTest):
    SPAN = Span(30e6, 1e9)

    site: Site
    distance: float
    polarisations: tuple[Polarisation, ...] = tuple(Polarisation)
    volume: Volume | None = None  # with none, one position
    frequencies: Literal["swept", "discrete"] | tuple[float, ...] = "swept"
    antenna_height: float | None = None
    max_power: float = USUAL_CEILING

    def contradictions(self) -> Iterator[Problem]:
        yield from super().contradictions()
        listed = self.frequencies if isinstance(self.frequencies, tuple) else ()
        for index in (index for index, each in enumerate(listed) if each not in self.range):
            position = self.source.at("frequencies", index)
            yield Problem("this is outside the test's range", "Check its unit.", position)
        volume = self.volume
        if self.site is not Site.FAR:
            for keys in (("antenna_height",), ("volume", "bottom"), ("volume", "top")):
                yield from self._idle("a ground plane, over which the heights are fixed", *keys)
        elif volume:
            yield from self._idle("a test volume, whose middle sets it", "antenna_height")
            if volume.bottom is None or volume.top is None or volume.top <= volume.bottom:
                message = "in a fully anechoic room the volume needs a `bottom` and a higher `top`"
                yield Problem(message, "Give both heights.", self.source.at("volume"))
