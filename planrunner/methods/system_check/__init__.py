"""The daily check: a comb generator, read through the same chain as a test, against a baseline."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from planrunner.documents.upkeep import SystemCheckTest
from planrunner.engine.steps import Evidence, Step
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Setup, fixed_setups, paths_measuring, stretches
from planrunner.methods.generator import carrier_detector
from planrunner.methods.method import Demand, Setting
from planrunner.methods.system_check.evaluation import judge_check
from planrunner.methods.system_check.lines import line_time, lines_in, read_lines, seen_by
from planrunner.methods.upkeep.steps import demand, in_order, state_of, step
from planrunner.problems import Problem, Severity
from planrunner.results.model import TestResult
from planrunner.units import format_frequency, format_length, format_span
from planrunner_hal.abilities import POLARISATION_TIME
from planrunner_hal.terms import Arrangement, Comb, Detector, Polarisation, Span

Check = Job[SystemCheckTest]


def demands(job: Check) -> list[Demand]:
    height, detectors = job.test.height, frozenset({Detector.PEAK, carrier_detector(job)})
    return [
        replace(
            demand(job, each, "an antenna", Span(height, height), generator=False),
            detectors=detectors,
        )
        for each in stretches(job, paths_measuring(job, ["dBuV/m"]))
    ]


def problems(job: Check, *, real: bool) -> Iterator[Problem]:
    test = job.test
    if real and not job.bench.system_check:
        yield Problem(
            f"test {test.id!r} needs a log for its baseline, but the bench names none",
            "Add `system_check: {log: system-checks.csv}` to the bench. The first run makes it.",
            job.bench.source.at(),
        )
    fix, position = (
        "Use a closer `spacing`, or change the range.",
        test.source.at("comb", "spacing"),
    )
    for setup in _setups(job):
        lines = [each for side in test.polarisations for each in lines_in(test, setup.span, side)]
        if gaps := setup.span.gaps([seen_by(lines, setup.span)] if lines else []):
            message = f"the comb has no line from {format_span(gaps[0])}, so it can't check"
            severity = Severity.WARNING if lines else Severity.ERROR
            yield Problem(f"{message} the path '{setup.path.id}' there", fix, position, severity)


def settings(job: Check) -> list[Setting]:
    test = job.test
    found = [
        Setting("Antenna height", format_length(test.height), ("antenna_height",), "", test.height)
    ]
    for setup in _setups(job):
        for side in test.polarisations:
            lines = ", ".join(f"{each / 1e6:g}" for each in lines_in(test, setup.span, side))
            found.append(
                Setting(f"Lines, {setup.path.id}, {side}", f"{lines} MHz", ("comb", "lines"))
            )
    return found


def steps(job: Check) -> list[Step]:
    measuring = [_step(job, each, side) for each in _setups(job) for side in job.test.polarisations]
    return in_order(job, measuring, "Switch the comb generator off, and take it away.")


def judge(job: Check, evidence: Evidence) -> TestResult:
    return judge_check(job, evidence)


def _setups(job: Check) -> list[Setup]:
    test = job.test
    arrangement = Arrangement(site=test.site, distance=test.distance, path="")
    setups = fixed_setups(job, paths_measuring(job, ["dBuV/m"]), arrangement, "")
    return [replace(each, heights=Span(test.height, test.height)) for each in setups]


def _step(job: Check, setup: Setup, side: Polarisation) -> Step:
    test, comb = job.test, job.test.comb
    name = f" ({comb.name})" if comb.name else ""
    instruction = (
        f"Put the comb generator{name} at its marked place, {test.distance:g} m from the antenna, "
        f"{side}, {comb.height:g} m high. Switch it on, with lines every "
        f"{format_frequency(comb.spacing)}."
    )
    placed = Comb(spacing=comb.spacing, height=comb.height, polarisation=side)
    return step(
        job,
        f"{setup.site_key}/{side}/lines",
        f"Comb lines, {format_span(setup.span)}, {side}",
        state_of(setup, instruction, replace(setup.arrangement, comb=placed)),
        partial(read_lines, test, setup, side),
        POLARISATION_TIME + len(lines_in(test, setup.span, side)) * line_time(test, setup),
    )
