"""The drivers that come with planrunner, and what each can honestly do.

Another analyser is a `Dialect` in visa/analysers.py, and another controller a `PolledAxis` in
visa/positioners. Each needs an entry here.
"""

from collections.abc import Callable
from dataclasses import replace

from planrunner_hal.abilities import (
    MAST,
    TURNTABLE,
    GeneratorAbilities,
    ReceiverAbilities,
)
from planrunner_hal.driver import Driver, Option, Options
from planrunner_hal.terms import Detector, Span

ROLES = ("receiver", "turntable", "mast", "eut", "generator", "switch", "operator")
MATURO_AXES = {"mast": "0", "turntable": "1"}  # as these controllers are commonly set up
EMCENTER_AXES = {"mast": "1A", "turntable": "1B"}
USUAL_AXES = {"maturo-ncd": MATURO_AXES, "maturo-mcu": MATURO_AXES, "ets-emcenter": EMCENTER_AXES}

_VISA = "planrunner_hal.visa"
_LINK = {"timeout": Option(float, within=Span(0.05, 600.0), unit="s")}
_POSITIONER = _LINK | {
    "polarisation_time": Option(float, 3.0, within=Span(0.5, 60.0), unit="s"),
    "endless": Option(bool, False),
}
# DC coupling leaves the mixer open to a DC voltage, so a lab must ask for it.
_COUPLING = {"coupling": Option(str, "ac", pattern="ac|dc", example="ac or dc")}
_INPUT = {"input": Option(str, "1", pattern="[12]", example="1 or 2")}
_LOWEST_WITH_AC = 10e6  # makers specify an AC-coupled input from about here
_CISPR_BANDWIDTHS = (200.0, 9e3, 120e3, 1e6)
_ANALYSER_DETECTORS = frozenset({Detector.PEAK, Detector.QUASI_PEAK, Detector.AVERAGE})


def _max_frequency(default: float, most: float) -> dict[str, Option]:
    """The default is the top of the family's smallest common model."""
    return {"max_frequency": Option(float, default, within=Span(1e6, most), unit="Hz")}


def _front_end(*, preamplifier: bool) -> dict[str, Option]:
    return {
        # Less than 10 dB leaves the mixer open to a transient, so a lab must ask for it.
        "min_attenuation": Option(float, 10.0, within=Span(0.0, 30.0), unit="dB"),
        "preamplifier": Option(bool, preamplifier),
    }


def _fitted(family: ReceiverAbilities) -> Callable[[Options], ReceiverAbilities]:
    """A family's abilities, narrowed to the instrument that a bench describes."""

    def abilities(options: Options) -> ReceiverAbilities:
        least = options["min_attenuation"]
        return replace(
            family,
            span=Span(family.span.start, options["max_frequency"]),
            attenuations=tuple(each for each in family.attenuations if each >= least),
            has_preamplifier=options["preamplifier"],
            time_domain_span=family.time_domain_span if options.get("time_domain") else None,
            ac_coupled_below=_LOWEST_WITH_AC if options.get("coupling") == "ac" else 0.0,
        )

    return abilities


def _notches(step: int, most: int) -> tuple[float, ...]:
    return tuple(map(float, range(0, most + 1, step)))


_ESR = ReceiverAbilities(
    bandwidths=_CISPR_BANDWIDTHS,
    dwell=Span(50e-6, 100.0),
    detectors_at_once=3,
    time_domain_span=30e6,
    max_samples=30_001,
    reading_overhead=0.02,
    sweep_overhead=0.05,
)
_ESCI = replace(
    _ESR,
    dwell=Span(100e-6, 100.0),
    attenuations=_notches(10, 70),
    time_domain_span=None,
    max_samples=501,
)
_ANALYSER = ReceiverAbilities(
    detectors=_ANALYSER_DETECTORS,
    bandwidths=_CISPR_BANDWIDTHS,
    attenuations=_notches(10, 50),
    reports_overload=False,
    detectors_at_once=1,
    max_samples=30_001,
    reading_overhead=0.03,
    sweep_overhead=0.03,
    points_per_span=1001,
)
_DSA800 = replace(
    _ANALYSER,
    detectors=_ANALYSER_DETECTORS | {Detector.RMS},
    bandwidths=_CISPR_BANDWIDTHS[:3],
    attenuations=_notches(5, 30),
    max_samples=601,
    points_per_span=601,
    reading_overhead=0.1,
    sweep_overhead=0.1,
)
_SSA3000X = replace(
    _DSA800,
    detectors=_ANALYSER_DETECTORS,
    bandwidths=_CISPR_BANDWIDTHS,
    attenuations=_notches(5, 50),
    max_samples=751,
    points_per_span=751,
)
_X_SERIES = replace(_ANALYSER, detectors=_ANALYSER_DETECTORS | {Detector.CISPR_AVERAGE})
_FSV = replace(_ANALYSER, detectors=frozenset(Detector) - {Detector.AVERAGE})


def _positioner(name: str, *, experimental: bool = False, **options: Option) -> Driver:
    return Driver(
        roles=dict.fromkeys(("turntable", "mast"), f"{_VISA}.positioners:{name}"),
        options=_POSITIONER | options,
        experimental=experimental,
    )


def _mini_circuits_port(options: Options) -> Option:
    one = "[A-B]=[1-4]" if options["type"] == "sp4t" else "[A-H]=[01]"
    return Option(str, pattern=f"{one}(, ?{one})*", example="A=1, or A=1,B=1 for two switches")


def _osp_port(options: Options) -> Option:
    one = r"F\d\dM\d\d\(\d{4}(,\d{4})*\)"
    return Option(str, pattern=f"{one}(,{one})*", example="F01M01(0301)")


DRIVERS = {
    "mock": Driver(
        roles=dict.fromkeys(ROLES, "planrunner_hal.opening:take_mock"), needs_resource=False
    ),
    "manual": Driver(
        roles={
            "turntable": "planrunner_hal.manual_axes:ManualTurntable",
            "mast": "planrunner_hal.manual_axes:ManualMast",
            "eut": "planrunner_hal.manual:ManualEut",
            "operator": "planrunner_hal.manual:Person",
        },
        needs_resource=False,
        # The settling time stands for the walk into the chamber and back.
        turntable=replace(TURNTABLE, speed=30.0, tolerance=5.0, settling=15.0, manual=True),
        mast=replace(MAST, speed=0.1, tolerance=0.05, settling=15.0, manual=True),
        eut_by_hand=frozenset({"power", "mode", "voltage"}),
    ),
    "simulator": Driver(
        roles={
            "eut": "planrunner_hal.simulator.clients:EutControl",
            "operator": "planrunner_hal.simulator.clients:Operator",
        },
        options=_LINK,
    ),
    "rs-esr": Driver(
        roles={"receiver": f"{_VISA}.esr:Esr"},
        options=_LINK
        | _max_frequency(3.6e9, 44e9)
        | _front_end(preamplifier=True)
        | _COUPLING
        | _INPUT
        | {"time_domain": Option(bool, False)},
        receiver=_fitted(_ESR),
    ),
    "rs-esci": Driver(
        roles={"receiver": f"{_VISA}.esr:Esci"},
        options=_LINK | _max_frequency(3e9, 7e9) | _front_end(preamplifier=True) | _COUPLING,
        receiver=_fitted(_ESCI),
        experimental=True,
    ),
    "rigol-dsa800": Driver(
        roles={"receiver": f"{_VISA}.analysers:Dsa800"},
        options=_LINK | _max_frequency(1.5e9, 7.5e9) | _front_end(preamplifier=True),
        receiver=_fitted(_DSA800),
    ),
    "keysight-x": Driver(
        roles={"receiver": f"{_VISA}.analysers:XSeries"},
        options=_LINK
        | _max_frequency(3e9, 50e9)
        | _front_end(preamplifier=False)
        | _COUPLING
        | _INPUT,
        receiver=_fitted(_X_SERIES),
        experimental=True,
    ),
    "rs-fsv": Driver(
        roles={"receiver": f"{_VISA}.analysers:Fsv"},
        options=_LINK | _max_frequency(3e9, 50e9) | _front_end(preamplifier=False) | _COUPLING,
        receiver=_fitted(_FSV),
        experimental=True,
    ),
    "siglent-ssa3000x": Driver(
        roles={"receiver": f"{_VISA}.analysers:Ssa3000x"},
        options=_LINK | _max_frequency(1.5e9, 7.5e9) | _front_end(preamplifier=True),
        receiver=_fitted(_SSA3000X),
        experimental=True,
    ),
    "ets-2090": _positioner("Ets2090"),
    "ets-emcenter": _positioner(
        "EmCenter",
        experimental=True,
        axis=Option(str, pattern="[1-7][AB]", example="1A"),
        line_ending=Option(str, "crlf", pattern="crlf|cr|lf", example="crlf, cr or lf"),
    ),
    "maturo-ncd": _positioner("MaturoNcd", axis=Option(str, pattern=r"1?\d", example="1")),
    "maturo-mcu": _positioner(
        "MaturoMcu", experimental=True, axis=Option(str, pattern="[0-5]", example="1")
    ),
    "innco-co3000": _positioner(
        "InncoCo3000", axis=Option(str, pattern=r"[A-Z]+\d*", example="MA1")
    ),
    "scpi-generator": Driver(
        roles={"generator": f"{_VISA}.sources:ScpiGenerator"},
        options=_LINK
        | _max_frequency(1e9, 70e9)
        | {"max_power": Option(float, 10.0, within=Span(-100.0, 30.0), unit="dBm")},
        generator=lambda options: GeneratorAbilities(
            span=Span(100e3, options["max_frequency"]), power=Span(-110.0, options["max_power"])
        ),
    ),
    "scpi-supply": Driver(
        roles={"eut": f"{_VISA}.sources:ScpiSupply"},
        options=_LINK
        | {
            "voltage": Option(float, required=True, within=Span(0.1, 1000.0), unit="V"),
            "max_voltage": Option(float, within=Span(0.1, 1000.0), unit="V"),
        },
        eut_by_hand=frozenset({"mode"}),
    ),
    "minicircuits-rc": Driver(
        roles={"switch": f"{_VISA}.switches:MiniCircuits"},
        options=_LINK | {"type": Option(str, "spdt", pattern="spdt|sp4t", example="spdt or sp4t")},
        port=_mini_circuits_port,
    ),
    "rs-osp": Driver(roles={"switch": f"{_VISA}.switches:Osp"}, options=_LINK, port=_osp_port),
}
