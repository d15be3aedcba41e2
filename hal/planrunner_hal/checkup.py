"""Reaches each instrument of a bench and tries what it declares. Nothing moves, and no RF is on."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from planrunner_hal.clock import RealClock
from planrunner_hal.declaring import WITHOUT_HARDWARE, Specs, completed, driver_named
from planrunner_hal.errors import InstrumentError
from planrunner_hal.opening import open_each
from planrunner_hal.protocols import FrontEnd, Receiver, Sweep, Tuning
from planrunner_hal.terms import Detector, Span

_SAFE_ATTENUATION = 30.0  # nobody has said what is on the input
_DWELL = 0.02


@dataclass(frozen=True, kw_only=True)
class Finding:
    role: str
    driver: str
    resource: str | None
    experimental: bool
    status: Literal["ok", "fault", "manual", "mock"]
    identity: str = ""
    simulated: bool = False
    detail: str = ""  # what was seen, or what is wrong and its likely cause


def examine(
    specs: Specs, *, visa_library: str = "@py", time_scale: float = 1.0, log: Path | None = None
) -> list[Finding]:
    """A finding for every role, whatever is wrong with the others."""
    findings = []
    with open_each(
        specs, RealClock(time_scale), visa_library=visa_library, time_scale=time_scale, log=log
    ) as opened:
        for role, spec in completed(specs).items():
            finding = Finding(
                role=role,
                driver=spec.driver,
                resource=spec.resource,
                experimental=driver_named(spec.driver).experimental,
                status="manual" if spec.driver == "manual" else "mock",
            )
            reached = spec.driver not in WITHOUT_HARDWARE
            findings.append(_tried(finding, opened[role]) if reached else finding)
    return findings


def _tried(finding: Finding, instrument: Any) -> Finding:
    if identity := getattr(instrument, "identity", None):
        finding = replace(finding, identity=identity.text, simulated=identity.simulated)
    try:
        if isinstance(instrument, InstrumentError):
            raise instrument
        return replace(finding, status="ok", detail=_try(finding.role, instrument))
    except InstrumentError as failure:
        detail = str(failure).removeprefix(f"{finding.resource}: ")
        return replace(finding, status="fault", detail=detail)


def _try(role: str, instrument: Any) -> str:
    match role:
        case "receiver":
            return _try_receiver(instrument)
        case "turntable":
            return f"at {instrument.position():g}°"
        case "mast":
            return f"at {instrument.position():g} m"
    return ""


def _try_receiver(receiver: Receiver) -> str:
    """Use all that a missing option or a wrong model would refuse in the middle of a run."""
    can = receiver.abilities
    attenuation = min(can.attenuations, key=lambda each: abs(each - _SAFE_ATTENUATION))
    front_end = FrontEnd(attenuation=attenuation)
    bandwidth = min(can.bandwidths, key=lambda each: abs(each - 120e3))
    span = Span(can.span.clamp(100e6) - 5 * bandwidth, can.span.clamp(100e6))
    usual = Tuning(frequency=span.stop, bandwidth=bandwidth, dwell=_DWELL, front_end=front_end)
    for tuning in (
        replace(usual, detectors=tuple(each for each in Detector if each in can.detectors)),
        replace(usual, front_end=replace(front_end, preamplifier=can.has_preamplifier)),
        *(replace(usual, bandwidth=each) for each in can.bandwidths),
        replace(usual, frequency=can.span.stop),
    ):
        receiver.read(tuning)
    sweep = Sweep(
        span=span, bandwidth=bandwidth, step=bandwidth / 2, dwell=_DWELL, front_end=front_end
    )
    receiver.sweep(sweep)
    if can.time_domain_span:
        receiver.sweep(replace(sweep, time_domain=True))
    return f"sweeps, tunes to {can.span.stop / 1e9:g} GHz, and has each detector and bandwidth"
