"""A bench: what one lab measures with. Its keys are described in schemas/bench.schema.json."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from planrunner.documents.source import Sourced
from planrunner.labfiles.curve import Curve
from planrunner.labfiles.files import InputFile
from planrunner.problems import Problem
from planrunner.standard.loops import Axis
from planrunner.standard.uncertainty import COVERAGE_FACTOR
from planrunner_hal.specs import InstrumentSpec
from planrunner_hal.terms import Polarisation, Site, Span

ElementKind = Literal[
    "antenna",
    "current-probe",
    "transmitting-antenna",
    "cable",
    "attenuator",
    "filter",
    "preamplifier",
]
TRANSDUCERS = ("antenna", "current-probe", "transmitting-antenna")  # a path has one of these
_LEVEL_UNITS = {"dB/m": "dBuV/m", "dBS/m": "dBuA/m", "dBS": "dBuA", "dBd": "dBpW"}


@dataclass(frozen=True, kw_only=True)
class Asset(Sourced):
    """Something with a serial number and a calibration."""

    name: str = ""
    serial: str = ""
    calibrated: date | None = None
    calibration_due: date | None = None


@dataclass(frozen=True, kw_only=True)
class Instrument(Asset):
    spec: InstrumentSpec
    latency: float = 0.0  # of each request, for the mock twin alone


@dataclass(frozen=True, kw_only=True)
class PhaseCentre:
    """The distances of equation 4a, both measured to the antenna's tip."""

    reference_to_tip: float
    centre_to_tip: Curve  # in metres


@dataclass(frozen=True, kw_only=True)
class TableReading:
    """How an element's file was read."""

    file: str  # as the bench names it
    one_of_several: bool = False  # columns
    from_gain: bool = False
    refusal: tuple[Problem, ...] = ()  # only in a stored run, whose curves are then NaN

    @property
    def is_interpreted(self) -> bool:
        """Whether another release could have taken other numbers from it."""
        return self.one_of_several or self.from_gain or bool(self.refusal)


@dataclass(frozen=True, kw_only=True)
class Element(Asset):
    """One link of a chain. Its curves hold a factor, a loss or a gain, each as a positive figure.

    The unit is dB/m or dBS/m for an antenna, dBS for a current probe, dBd for a transmitting
    antenna, and otherwise dB.
    """

    kind: ElementKind
    unit: str = "dB"
    curves: Mapping[Polarisation, Curve]
    size: float | None = None  # an antenna's largest dimension
    beamwidth: Curve | None = None  # an antenna's narrower 3 dB beamwidth, in degrees
    phase_centre: PhaseCentre | None = None
    table: TableReading | None = field(default=None, compare=False)


@dataclass(frozen=True, kw_only=True)
class BudgetTerm:
    name: str
    value: float
    distribution: Literal["normal", "rectangular", "u-shaped", "triangular"]
    k: float = COVERAGE_FACTOR  # of a normal term


@dataclass(frozen=True, kw_only=True)
class Uncertainty:
    budget: tuple[BudgetTerm, ...] = ()
    u_cispr: float | None = None


@dataclass(frozen=True, kw_only=True)
class SignalPath(Sourced):
    """A transducer and all that lies between it and the receiver or generator, in that order."""

    id: str
    range: Span
    chain: tuple[Element, ...]
    switch: str | None = None  # the RF switch's port; with none, the operator connects it
    loop: Axis | None = None  # of a loop antenna system; with none, any of them
    uncertainty: Uncertainty | None = None  # in place of the bench's

    @property
    def transducer(self) -> Element:
        return next(each for each in self.chain if each.kind in TRANSDUCERS)

    @property
    def unit(self) -> str:
        """The unit of a level measured through it."""
        return _LEVEL_UNITS[self.transducer.unit]


@dataclass(frozen=True, kw_only=True)
class SiteRecord(Sourced):
    type: Site | None = None
    validation: str = ""  # the report or certificate that validates it
    validation_due: date | None = None
    # If `validation` names a run: its result.json and its journal.
    run: Mapping[str, InputFile] | None = field(default=None, compare=False)


@dataclass(frozen=True, kw_only=True)
class SystemChecks(Sourced):
    log: InputFile = field(compare=False)  # every check adds to it, which changes no bench
    max_age: float | None = None  # of the passed check that a run needs, if it needs one


@dataclass(frozen=True, kw_only=True)
class Lab:
    name: str = ""
    address: str = ""
    accreditation: str = ""
    method: str = ""  # that it cites
    logo: InputFile | None = None


@dataclass(frozen=True, kw_only=True)
class Bench(Sourced):
    name: str
    instruments: Mapping[str, Instrument]  # by role
    paths: tuple[SignalPath, ...]
    uncertainty: Uncertainty | None = None
    site: SiteRecord = SiteRecord()
    system_check: SystemChecks | None = None
    lab: Lab = Lab()
    visa_library: str = "@py"
    time_scale: float = 1.0  # how much faster than real time a simulator runs
    warnings: tuple[Problem, ...] = field(default=(), compare=False)

    @property
    def specs(self) -> dict[str, InstrumentSpec]:
        return {role: instrument.spec for role, instrument in self.instruments.items()}

    def path(self, name: str) -> SignalPath:
        return next(path for path in self.paths if path.id == name)
