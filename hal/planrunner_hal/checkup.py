"""Reaches each instrument of a bench and tries what it declares. Nothing moves, and no RF is on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from planrunner_hal.abilities import ReceiverAbilities
from planrunner_hal.clock import RealClock
from planrunner_hal.declaring import WITHOUT_HARDWARE, Specs, completed, driver_named
from planrunner_hal.errors import InstrumentError
from planrunner_hal.opening import open_each
from planrunner_hal.protocols import FrontEnd, Receiver, Sweep, Tuning
from planrunner_hal.terms import Detector, Span
from planrunner_hal.visa.traffic import TrafficLog

_SAFE_ATTENUATION = 30.0  # nobody has said what is on the input
_DWELL = 0.02
_SAMPLES = 1000
# A frequency in the CISPR band of each bandwidth. Some analysers weight only there.
_HOME = {200.0: 100e3, 9e3: 15e6, 120e3: 100e6, 1e6: 1.2e9}


@dataclass(frozen=True, kw_only=True)
class Need:
    """A way in which the receiver is to be used."""

    span: Span
    bandwidth: float
    detectors: frozenset[Detector]
    zero_span: bool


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
    specs: Specs,
    *,
    needs: Sequence[Need] | None = None,
    visa_library: str = "@py",
    time_scale: float = 1.0,
    log: TrafficLog | None = None,
) -> list[Finding]:
    """A finding for every role, whatever is wrong with the others.

    With no `needs`, the receiver is tried in each of its bandwidths and modes.
    """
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
            findings.append(_tried(finding, opened[role], needs) if reached else finding)
    return findings


def _tried(finding: Finding, instrument: Any, needs: Sequence[Need] | None) -> Finding:
    if identity := getattr(instrument, "identity", None):
        finding = replace(finding, identity=identity.text, simulated=identity.simulated)
    try:
        if isinstance(instrument, InstrumentError):
            raise instrument
        return replace(finding, status="ok", detail=_try(finding.role, instrument, needs))
    except InstrumentError as failure:
        detail = str(failure).removeprefix(f"{finding.resource}: ")
        return replace(finding, status="fault", detail=detail)


def _try(role: str, instrument: Any, needs: Sequence[Need] | None) -> str:
    match role:
        case "receiver":
            return try_receiver(instrument, needs)
        case "turntable":
            return f"at {instrument.position():g}°"
        case "mast":
            tilt = f", tilt: {instrument.abilities.tilt}" if instrument.abilities.tilt else ""
            return f"at {instrument.position():g} m{tilt}"
    return ""


def usual_tuning(can: ReceiverAbilities) -> Tuning:
    return Tuning(
        frequency=can.span.clamp(100e6),
        bandwidth=min(can.bandwidths, key=lambda each: abs(each - 120e3)),
        dwell=can.dwell.clamp(_DWELL),
        front_end=FrontEnd(
            attenuation=min(can.attenuations, key=lambda each: abs(each - _SAFE_ATTENUATION))
        ),
    )


def try_receiver(receiver: Receiver, needs: Sequence[Need] | None) -> str:
    """Use all that a missing option or a wrong model would refuse in the middle of a run."""
    can, usual = receiver.abilities, usual_tuning(receiver.abilities)
    receiver.read(
        replace(usual, front_end=replace(usual.front_end, preamplifier=can.has_preamplifier))
    )
    if needs is not None:
        for need in needs:
            _try_need(receiver, need)
        return "does all that the plan needs"
    receiver.read(replace(usual, frequency=can.span.stop))
    for bandwidth in can.bandwidths:
        _try_need(receiver, _all_of(can, bandwidth))
    return f"tunes to {can.span.stop / 1e9:g} GHz, and has each detector, bandwidth and mode"


def _all_of(can: ReceiverAbilities, bandwidth: float) -> Need:
    frequency, detectors = _HOME.get(bandwidth, 0.0), can.detectors
    if frequency not in can.span or frequency < can.ac_coupled_below:
        frequency, detectors = can.span.clamp(100e6), frozenset({Detector.PEAK})
    if bandwidth > 120e3:
        detectors -= {Detector.QUASI_PEAK}
    span = Span(frequency - 5 * bandwidth, frequency)
    return Need(span=span, bandwidth=bandwidth, detectors=detectors, zero_span=can.max_samples > 0)


def _try_need(receiver: Receiver, need: Need) -> None:
    can, bandwidth = receiver.abilities, need.bandwidth
    tuning = replace(usual_tuning(can), frequency=need.span.stop, bandwidth=bandwidth)
    detectors = tuple(each for each in Detector if each in need.detectors | {Detector.PEAK})
    receiver.read(replace(tuning, detectors=detectors))
    # With the shortest dwell there is. No whole number of steps, since few scans of a run are.
    sweep = Sweep(
        span=Span(need.span.start, need.span.clamp(need.span.start + 4.6 * bandwidth)),
        bandwidth=bandwidth,
        step=bandwidth / 2,
        dwell=can.dwell.start,
        front_end=tuning.front_end,
    )
    receiver.sweep(sweep)
    receiver.sweep(replace(sweep, dwell=can.dwell.clamp(0.05)))  # long enough to be polled
    if can.time_domain_span:
        receiver.sweep(replace(sweep, dwell=tuning.dwell, time_domain=True))
    if need.zero_span:
        receiver.sample(tuning, min(can.max_samples, _SAMPLES))
