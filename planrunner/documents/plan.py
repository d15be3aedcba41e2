"""A plan: what to measure. Its keys are described in schemas/plan.schema.json.

A field that is None takes the standard's default, which may depend on the band or the site.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields
from itertools import product
from math import hypot
from typing import Any, ClassVar, Literal

from planrunner.documents.source import Sourced
from planrunner.labfiles.files import InputFile
from planrunner.labfiles.limit import Cylinder, Limit, LimitLine
from planrunner.problems import Position, Problem
from planrunner.units import UnitError, parse_quantity
from planrunner_hal.terms import Detector, Polarisation, Site, Span


@dataclass(frozen=True, kw_only=True)
class Size:
    width: float
    depth: float
    height: float


@dataclass(frozen=True, kw_only=True)
class Cable(Sourced):
    name: str
    type: str = "unshielded"
    length: float | None = None
    horizontal: float | None = None
    vertical: float | None = None
    bundle: float | None = None
    clearance: float | None = None  # of its lowest point above the ground plane
    termination: str | None = None
    between_units: bool = False
    ferrite: str = ""

    @property
    def termination_ohms(self) -> float | None:
        """Its termination, where that is written as a resistance."""
        try:
            return parse_quantity(self.termination or "", "resistance")
        except UnitError:
            return None


@dataclass(frozen=True, kw_only=True)
class Layout(Sourced):
    name: str
    description: str = ""
    cables: tuple[Cable, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Photo:
    file: InputFile
    caption: str = ""


@dataclass(frozen=True, kw_only=True)
class Supply:
    voltage: float
    frequency: float

    def __str__(self) -> str:
        return f"{self.voltage:g} V {self.frequency:g} Hz"


@dataclass(frozen=True, kw_only=True)
class Eut(Sourced):
    name: str
    placement: Literal["tabletop", "floor", "wall"] = "tabletop"
    size: Size | None = None
    support_height: float | None = None  # of the table, pallet or insulation
    unit_spacing: float | None = None  # between the units of a system
    modes: tuple[str, ...] = ()
    cables: tuple[Cable, ...] = ()
    layouts: tuple[Layout, ...] = ()
    rated_voltage: float | None = None
    voltages: tuple[float, ...] = ()
    supplies: tuple[Supply, ...] = ()  # the voltages that the plan gives a frequency
    highest_clock: float | None = None
    warm_up: float = 0.0
    cycle_time: float | None = None
    shortest_burst: float | None = None
    source_heights: Span | None = None
    can_switch_off: bool = True
    manufacturer: str = ""
    model: str = ""
    serial: str = ""
    description: str = ""
    photos: tuple[Photo, ...] = ()

    @property
    def base(self) -> float:
        """The height of its underside (7.2.5.2, 7.2.9.3)."""
        if self.support_height is not None:
            return self.support_height
        return 0.1 if self.placement == "floor" else 0.8

    @property
    def top(self) -> float:
        return self.base + (self.size.height if self.size else 0.0)

    @property
    def centre(self) -> float:
        return (self.base + self.top) / 2

    @property
    def largest(self) -> float | None:
        """Its largest dimension."""
        return max(self.size.width, self.size.depth, self.size.height) if self.size else None

    def supply_frequency(self, voltage: float | None) -> float | None:
        return next((each.frequency for each in self.supplies if each.voltage == voltage), None)

    def exceeds(self, cylinder: Cylinder | None) -> bool:
        if not (self.size and cylinder):
            return False
        across = hypot(self.size.width, self.size.depth)
        return across > cylinder.diameter or self.size.height > cylinder.height

    def cables_in(self, layout: str | None) -> tuple[Cable, ...]:
        """Its cables in a layout, whose own take the place of those with the same name."""
        own = next((each.cables for each in self.layouts if each.name == layout), ())
        return tuple({cable.name: cable for cable in (*self.cables, *own)}.values())


@dataclass(frozen=True, kw_only=True)
class Condition:
    """One way of running the EUT. Each is measured in full."""

    mode: str | None = None
    voltage: float | None = None
    layout: str | None = None

    def __str__(self) -> str:
        voltage = None if self.voltage is None else f"{self.voltage:g} V"
        return ", ".join(filter(None, (self.mode, voltage, self.layout)))


@dataclass(frozen=True, kw_only=True)
class Matrix:
    """The conditions of one test. An empty axis takes all that the EUT lists."""

    modes: tuple[str, ...] = ()
    voltages: tuple[float, ...] = ()
    layouts: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class OperatorStep(Sourced):
    """An instruction or question ahead of a test. The answer is recorded."""

    id: str
    prompt: str
    choices: tuple[str, ...] = ()
    default: str = ""


@dataclass(frozen=True, kw_only=True)
class Waiver(Sourced):
    rule: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class ReceiverSettings:
    bandwidth: float | None = None
    attenuation: float | None = None
    preamplifier: bool | None = None
    linearity_check: Literal["auto", "always", "never"] = "auto"


@dataclass(frozen=True, kw_only=True)
class BandHeights:
    range: Span
    heights: tuple[float, ...]
    polarisation: Polarisation | None = None


@dataclass(frozen=True, kw_only=True)
class Prescan:
    heights: Literal["table-4", "auto"] | tuple[float, ...] | tuple[BandHeights, ...] | None = None
    azimuth_step: float | None = None
    step: float | None = None  # in frequency
    dwell: float | None = None  # at each frequency step
    time_domain: bool | None = None  # by default, where the receiver can


@dataclass(frozen=True, kw_only=True)
class Exclusion:
    range: Span
    reason: str


@dataclass(frozen=True, kw_only=True)
class Reduction:
    margin: float | None = None
    max_frequencies: int = 40
    min_frequencies: int = 6
    each_polarisation: bool = False
    subranges: int = 0
    always: tuple[float, ...] = ()
    exclude: tuple[Exclusion, ...] = ()
    review: bool = False


@dataclass(frozen=True, kw_only=True)
class Maximisation:
    strategy: Literal["textbook", "adaptive"] = "adaptive"
    heights: Span | None = None


@dataclass(frozen=True, kw_only=True)
class FinalSettings:
    detectors: tuple[Detector, ...] = ()  # by default, those of the limits
    dwell: float = 1.0
    dwell_near_limit: float = 15.0
    longest_watch: float = 600.0  # of a level that keeps drifting


@dataclass(frozen=True, kw_only=True)
class MarkedAmbient:
    name: str
    frequency: float
    bandwidth: float = 0.0
    reason: str

    @property
    def span(self) -> Span:
        return Span(self.frequency - self.bandwidth / 2, self.frequency + self.bandwidth / 2)


@dataclass(frozen=True, kw_only=True)
class AmbientSettings:
    narrowband: bool = False  # the emissions under ambients are known to be so
    shielded_run: InputFile | None = None  # a result.json
    marked: tuple[MarkedAmbient, ...] = ()
    # What vouches for the shielded run, by the path in its folder.
    shielded_files: Mapping[str, InputFile] | None = field(default=None, compare=False)


@dataclass(frozen=True, kw_only=True)
class DistanceConversion:
    """The law by which a limit stated at another distance may be used (7.2.3)."""

    slope: float  # dB for each decade of distance
    from_: float | None = None  # by default, the nearest distance that the limit states
    basis: str = ""


@dataclass(frozen=True, kw_only=True)
class Test(Sourced):
    """What every method shares."""

    SPAN: ClassVar[Span] = Span(9e3, 18e9)  # where the method applies
    LIMIT_UNITS: ClassVar[tuple[str, ...]] = ()  # those that it can judge
    PROVES_BENCH: ClassVar[bool] = False  # it measures the bench itself, and no EUT

    id: str
    method: str
    range: Span
    title: str = ""
    limits: tuple[Limit, ...] = ()
    distance_conversion: DistanceConversion | None = None
    needs: tuple[str, ...] = ()
    matrix: Matrix = Matrix()
    operator_steps: tuple[OperatorStep, ...] = ()
    waivers: tuple[Waiver, ...] = ()
    u_cispr: float | None = None
    receiver: ReceiverSettings = ReceiverSettings()
    prescan: Prescan = Prescan()
    reduction: Reduction = Reduction()
    maximisation: Maximisation = Maximisation()
    final: FinalSettings = FinalSettings()
    ambient: AmbientSettings = AmbientSettings()

    @property
    def limit_names(self) -> list[str]:
        """What it gets a verdict under."""
        return [limit.name for limit in self.limits]

    @property
    def limit_lines(self) -> list[LimitLine]:
        return [line for limit in self.limits for line in limit.lines]

    @property
    def demanded_scan(self) -> Span | None:
        """The heights that its limits want searched above 1 GHz."""
        scans = [line.height_scan for line in self.limit_lines if line.height_scan]
        return Span(min(scans).start, max(each.stop for each in scans)) if scans else None

    @property
    def limit_place(self) -> tuple[Site | None, float | None]:
        """The site and distance that pick a limit's lines. None takes them as they are stated."""
        return None, None


@dataclass(frozen=True, kw_only=True)
class UniformField:
    """The forward power, in dBm, at the two calibrated planes of 7.2.9.3."""

    centre_power: float
    front_power: float


@dataclass(frozen=True, kw_only=True)
class FieldStrengthTest(Test):
    SPAN = Span(30e6, 18e9)
    LIMIT_UNITS = ("dBuV/m", "dBpW")

    site: Site
    distance: float
    polarisations: tuple[Polarisation, ...] = tuple(Polarisation)
    setup: Literal["standard", "common"] = "standard"  # common: the set-up of 7.2.9.3
    antenna_height: float | None = None  # where it is fixed: a fully anechoic room, above 1 GHz
    absorber_height: float | None = None
    uniform_field: UniformField | None = None

    @property
    def limit_place(self) -> tuple[Site | None, float | None]:
        return self.site, self.distance


@dataclass(frozen=True, kw_only=True)
class Environment:
    temperature: float | None = None  # °C
    humidity: float | None = None  # %


@dataclass(frozen=True, kw_only=True)
class ReportDetails:
    number: str = ""
    operator: str = ""
    customer: str = ""


@dataclass(frozen=True, kw_only=True)
class Parameter:
    name: str
    value: str
    position: Position  # where that value was given


@dataclass(frozen=True, kw_only=True)
class Plan(Sourced):
    name: str
    eut: Eut  # one with no name, in a plan that proves the bench
    tests: tuple[Test, ...]
    description: str = ""
    waivers: tuple[Waiver, ...] = ()
    environment: Environment = Environment()
    report: ReportDetails = ReportDetails()
    parameters: tuple[Parameter, ...] = field(default=(), compare=False)
    warnings: tuple[Problem, ...] = field(default=(), compare=False)

    @property
    def proves_bench(self) -> bool:
        """A plan has only such tests, or none."""
        return any(test.PROVES_BENCH for test in self.tests)

    def tests_under(self, limit: Limit) -> list[Test]:
        """The tests that are judged against a limit. The plan's own limits count as one."""
        return [
            test
            for test in self.tests
            for each in test.limits
            if each.name == limit.name or each.status == limit.status == "stated"
        ]

    def short_of(self, limit: Limit) -> list[Span]:
        """What the limit wants measured above 1 GHz for the EUT's clock, and no test covers."""
        clock = self.eut.highest_clock
        top = limit.top_frequency(clock) if clock else None
        covered = (test.range for test in self.tests_under(limit))
        return Span(min(top, 1e9), top).gaps(covered) if top else []

    def conditions(self, test: Test) -> tuple[Condition, ...]:
        modes = test.matrix.modes or self.eut.modes or (None,)
        voltages = test.matrix.voltages or self.eut.voltages or (None,)
        layouts = test.matrix.layouts or tuple(each.name for each in self.eut.layouts) or (None,)
        return tuple(
            Condition(mode=mode, voltage=voltage, layout=layout)
            for layout, mode, voltage in product(layouts, modes, voltages)
        )


def differing_keys(one: Any, other: Any, but: Collection[str] = ()) -> list[str]:
    """The keys in which two blocks differ. Any that is not named as harmless counts."""
    names = (each.name for each in fields(one) if each.compare and each.name not in but)
    return [name for name in names if getattr(one, name) != getattr(other, name, None)]
