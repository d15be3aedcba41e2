"""Whether a bench can do a plan, decided before anything is opened or moved."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from planrunner.documents.bench import Asset, Bench, Element, SignalPath, SiteRecord
from planrunner.documents.plan import FieldStrengthTest, Plan, Test
from planrunner.documents.upkeep import SiteAttenuationTest
from planrunner.labfiles.curve import Curve
from planrunner.labfiles.sparseness import sparse_stretches
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.shielded import shielded_problems
from planrunner.methods.method import Demand
from planrunner.methods.registry import method_named, problems_of
from planrunner.problems import InputError, Position, Problem, Severity
from planrunner.standard.microwave import MICROWAVE
from planrunner.units import format_frequency, format_span
from planrunner_hal.abilities import RigAbilities
from planrunner_hal.declaring import is_simulated
from planrunner_hal.terms import Site, Span

CALIBRATION = "calibration"  # the rule of the problems that a recorded reason can override


def check(
    plan: Plan, bench: Bench, abilities: RigAbilities, *, real: bool, today: date
) -> list[Problem]:
    """All that stands in the way, with warnings. An overdue date stops only a real run."""
    problems = list(shielded_problems(plan))
    demanded: list[Demand] = []
    for test in plan.tests:
        job = Job(plan=plan, test=test, bench=bench, abilities=abilities)
        demands = method_named(test.method).demands(job)
        demanded += demands
        for demand in demands:
            problems += _receiver(job, demand)
            problems += _axes(job, demand)
            problems += _generator(job, demand)
            problems += _path(job, demand) if demand.uses_path else ()
        problems += problems_of(job, real=real)
    problems += _supply_frequency(plan, bench, abilities)
    severity = Severity.ERROR if real else Severity.WARNING
    # A site that is not valid stops a product's test, but not the work that makes it valid.
    if plan.proves_bench:
        bench = replace(bench, site=SiteRecord())
    problems += overdue(bench, demanded, today, severity)
    problems += _validation(plan, bench, severity, simulated=not real or is_simulated(bench.specs))
    return list(dict.fromkeys([*problems, *log_problems(bench)]))


def log_problems(bench: Bench) -> tuple[Problem, ...]:
    """Why the bench's log of system checks can't be read."""
    if bench.system_check:
        from planrunner.methods.system_check.log import read_log

        try:
            read_log(bench.system_check.log)
        except InputError as error:
            return error.problems
    return ()


def _supply_frequency(plan: Plan, bench: Bench, abilities: RigAbilities) -> Iterator[Problem]:
    """The report prints it, and no driver sets it."""
    voltages = (each.voltage for test in plan.tests for each in plan.conditions(test))
    hertz = sorted(set(filter(None, map(plan.eut.supply_frequency, voltages))))
    driven = "eut" in bench.specs and bench.specs["eut"].driver != "mock"
    if hertz and driven and "voltage" not in abilities.eut_by_hand:
        listed = " and ".join(map(format_frequency, hertz))
        several = len(hertz) > 1
        yield Problem(
            f"the plan's supply has {listed}, but the bench sets only its voltage",
            "Use `driver: manual` for the EUT." if several else "Set the frequency on the supply.",
            bench.source.at("instruments", "eut"),
            Severity.ERROR if several else Severity.WARNING,
        )


def _validation(plan: Plan, bench: Bench, severity: Severity, simulated: bool) -> Iterator[Problem]:
    if bench.site.run:
        from planrunner.methods.site_attenuation.validation import shortcomings

        fix = "Name a passed run of this site. A real run needs that, or `--allow-expired REASON`."
        position = bench.site.source.at("validation")
        for each in shortcomings(bench.site, plan, simulated=simulated):
            yield Problem(f"the site's validation {each}", fix, position, severity, CALIBRATION)


def _at(job: Job[Test], role: str, *keys: str) -> Position | None:
    return job.bench.source.at("instruments", role, *keys)


def _unmet(job: Job[Test], need: str, fix: str, position: Position | None) -> Problem:
    return Problem(f"test {job.test.id!r} needs {need}", fix, position)


def _receiver(job: Job[Test], demand: Demand) -> Iterator[Problem]:
    receiver, position = job.abilities.receiver, _at(job, "receiver")
    if not receiver.span.covers(demand.span):
        need = f"{format_span(job.test.range)}, but the receiver tunes {format_span(receiver.span)}"
        yield _unmet(job, need, "Narrow the test's range, or use another receiver.", position)
    if demand.span.start < receiver.ac_coupled_below:
        need = f"DC coupling under {format_frequency(receiver.ac_coupled_below)}"
        fix = "An AC-coupled input stops the run. If no DC can reach it, set `coupling: dc`."
        yield replace(
            _unmet(job, need, fix, _at(job, "receiver", "options")), severity=Severity.WARNING
        )
    for detector in sorted(demand.detectors - receiver.detectors):
        has = ", ".join(sorted(receiver.detectors))
        need = f"the {detector} detector, but the receiver has only: {has}"
        yield _unmet(job, need, "Change `final.detectors`, or use another receiver.", position)
    if not any(math.isclose(demand.bandwidth, each) for each in receiver.bandwidths):
        has = ", ".join(map(format_frequency, receiver.bandwidths))
        need = f"a bandwidth of {format_frequency(demand.bandwidth)}, but the receiver has: {has}"
        yield _unmet(job, need, "Change `receiver.bandwidth`, or use another receiver.", position)
    if demand.zero_span and not receiver.max_samples:
        need = "zero-span samples, which the receiver's driver can't take"
        yield _unmet(job, need, "Use another receiver.", position)
    settings = job.test.receiver
    if settings.preamplifier and not receiver.has_preamplifier:
        need = "the receiver's own preamplifier, but it has none"
        yield _unmet(job, need, "Remove `receiver.preamplifier` from the test.", position)
    if settings.attenuation is not None and settings.attenuation not in receiver.attenuations:
        nearest = min(receiver.attenuations, key=lambda db: abs(db - (settings.attenuation or 0)))
        need = f"{settings.attenuation:g} dB of attenuation, which the receiver can't set"
        yield _unmet(job, need, f"The nearest that it can is {nearest:g} dB.", position)
    if job.test.prescan.time_domain and receiver.time_domain_span is None:
        need = "a time-domain scan, which the receiver can't make"
        yield _unmet(job, need, "Remove `prescan.time_domain` from the test.", position)


def _axes(job: Job[Test], demand: Demand) -> Iterator[Problem]:
    axes = (
        ("mast", job.abilities.mast, demand.heights, "heights", "m"),
        ("turntable", job.abilities.turntable, demand.azimuths, "angles", "deg"),
    )
    for role, axis, wanted, positions, unit in axes:
        if wanted is None or axis.travel.covers(wanted):
            continue
        # A table that turns from −180° to 180° shows every side too.
        if role == "turntable" and axis.travel.width >= 360:
            continue
        need = (
            f"{positions} from {wanted.start:g} to {wanted.stop:g} {unit}, but the {role} "
            f"travels from {axis.travel.start:g} to {axis.travel.stop:g} {unit}"
        )
        fix = f"Correct its `travel`, or change the test's {positions}."
        yield _unmet(job, need, fix, _at(job, role, "travel"))


def _generator(job: Job[Test], demand: Demand) -> Iterator[Problem]:
    generator, position = job.abilities.generator, _at(job, "generator")
    if not demand.generator:
        return
    if generator is None:
        need = "a signal generator, but the bench has none"
        yield _unmet(job, need, "Add `generator` under `instruments`.", position)
    elif not generator.span.covers(demand.span):
        need = f"{format_span(demand.span)}, but the generator gives {format_span(generator.span)}"
        yield _unmet(job, need, "Narrow the test's range, or use another generator.", position)


def _path(job: Job[Test], demand: Demand) -> Iterator[Problem]:
    if demand.path is None:
        need = f"{demand.transducer} for {format_span(demand.span)}, but no path has one there"
        fix = "Add a path for that range, or narrow the test's."
        yield _unmet(job, need, fix, job.bench.source.at("paths"))
        return
    path = job.bench.path(demand.path)
    for element in path.chain:
        label = _label(element, path)
        for curve in dict.fromkeys(element.curves.values()):
            yield from _coverage(job, demand.span, curve, label, element.source.at("file"))
            yield from _sparseness(demand.span, curve, element, label)
    antenna = path.transducer
    if antenna.beamwidth and (span := demand.span.overlap(MICROWAVE)):
        label = f"the beamwidth of {_label(antenna, path)}"
        yield from _coverage(job, span, antenna.beamwidth, label, antenna.source.at("beamwidth"))
    test = job.test
    anechoic = isinstance(test, FieldStrengthTest | SiteAttenuationTest) and test.site is Site.FAR
    if antenna.phase_centre and anechoic:
        label = f"the phase centre of {_label(antenna, path)}"
        centre, position = antenna.phase_centre.centre_to_tip, antenna.source.at("phase_centre")
        yield from _coverage(job, demand.span, centre, label, position)


def _label(element: Element, path: SignalPath) -> str:
    name = f" {element.name!r}" if element.name else ""
    return f"the {element.kind}{name} in path {path.id!r}"


def _coverage(
    job: Job[Test], span: Span, curve: Curve, label: str, position: Position | None
) -> Iterator[Problem]:
    if not curve.span.covers(span):
        need = f"{format_span(span)}, but the table for {label} covers {format_span(curve.span)}"
        fix = "Tables are never extrapolated: extend it, or narrow the path's or the test's range."
        yield _unmet(job, need, fix, position)


def _sparseness(span: Span, curve: Curve, element: Element, label: str) -> Iterator[Problem]:
    if stretches := sparse_stretches(curve, span, resonant=element.unit == "dB/m"):
        more = f" (the first of {len(stretches)} gaps)" if len(stretches) > 1 else ""
        yield Problem(
            f"the table for {label} has too few points to interpolate well: it has no point from "
            f"{format_span(stretches[0])}{more}",
            "Add calibration points there.",
            element.source.at("file"),
            Severity.WARNING,
        )


def overdue(
    bench: Bench, demands: Sequence[Demand], today: date, severity: Severity
) -> Iterator[Problem]:
    """Only what the plan uses has to be in date. A due date is the last day that is good."""
    assets: list[tuple[str, Asset]] = [
        (f"the {role}", instrument)
        for role, instrument in bench.instruments.items()
        if role != "generator" or any(demand.generator for demand in demands)
    ]
    used = {demand.path for demand in demands if demand.uses_path}
    assets += [(_label(e, path), e) for path in bench.paths if path.id in used for e in path.chain]
    dates = [
        (f"the calibration of {label}", asset.calibration_due, asset.source.at("calibration_due"))
        for label, asset in assets
    ]
    site = bench.site
    dates.append(("the site's validation", site.validation_due, site.source.at("validation_due")))
    fix = "Renew it and enter the new date. A real run needs that, or `--allow-expired REASON`."
    for what, due, position in dates:
        if due and due < today:
            yield Problem(f"{what} expired on {due}", fix, position, severity, CALIBRATION)
