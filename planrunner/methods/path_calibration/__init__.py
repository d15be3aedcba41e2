"""The loss or gain of one element of a path, against a through connection."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from planrunner.engine.steps import Evidence, Step
from planrunner.methods.method import Demand, Setting
from planrunner.methods.path_calibration.evaluation import judge_calibration
from planrunner.methods.path_calibration.setup import (
    PADS,
    Calibration,
    bands,
    carriers,
    label,
    widest_step,
)
from planrunner.methods.path_calibration.table import files as files
from planrunner.methods.upkeep.carrier import Carriers, Stage, ceiling_problems
from planrunner.methods.upkeep.steps import demand, in_order, state_of, step
from planrunner.problems import Problem
from planrunner.results.model import TestResult
from planrunner.units import format_frequency, format_span
from planrunner_hal.terms import Wired

_TITLES: dict[Stage, str] = {
    "before": "Through connection",
    "inserted": "Element",
    "after": "Through connection again",
}


def demands(job: Calibration) -> list[Demand]:
    """Its path's tables need not be whole or in date: this is how they become so."""
    return [
        replace(demand(job, each, "", None, generator=True), uses_path=False) for each in bands(job)
    ]


def problems(job: Calibration, *, real: bool) -> Iterator[Problem]:
    return ceiling_problems(job)


def settings(job: Calibration) -> list[Setting]:
    widest = widest_step(job.test)
    return [
        Setting("Widest frequency step", format_frequency(widest), ("step",), resolved=widest),
        Setting("Pads", f"{PADS:g} dB at the generator and at the receiver", ()),
    ]


def steps(job: Calibration) -> list[Step]:
    parts = carriers(job)
    measuring = [_step(job, each, stage) for stage in _TITLES for each in parts]
    clearing = (
        f"Take the generator and the two pads away. Put {label(job)} back in the path "
        f"'{job.test.path}', and connect the receiver as it is for tests."
    )
    return in_order(job, measuring, clearing)


def judge(job: Calibration, evidence: Evidence) -> TestResult:
    return judge_calibration(job, evidence)


def _step(job: Calibration, part: Carriers, stage: Stage) -> Step:
    through = stage != "inserted"
    between = "an adapter" if through else f"{label(job)} of the path '{job.test.path}'"
    instruction = (
        f"Connect in a row: the generator, a {PADS:g} dB pad, {between}, a {PADS:g} dB pad, and "
        "the receiver's input. Use the same pads and leads for the whole test."
    )
    wired = Wired(element=job.test.elements_in(job.bench)[0], pads=PADS, through=through)
    state = state_of(part.setup, instruction, replace(part.setup.arrangement, wired=wired))
    return step(
        job,
        f"{part.part}/{stage}",
        f"{_TITLES[stage]}, {format_span(part.setup.span)}",
        replace(state, switch_port=None),
        partial(part.sweep, stage),
        part.time(2 if stage == "after" else 3),
    )
