"""The currents in a three-axis loop antenna system, 9 kHz to 30 MHz (7.6)."""

from collections.abc import Iterator
from dataclasses import replace

from planrunner.documents.methods import LoopSystemTest
from planrunner.engine.steps import Evidence, Step
from planrunner.evaluation.result import evaluate_setups
from planrunner.labfiles.curve import Curve
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Correction, Setup, fixed_setups, paths_measuring
from planrunner.measure.stages.procedure import procedure
from planrunner.methods.method import Demand, Setting
from planrunner.methods.needs import demands_of, settings_of
from planrunner.results.model import TestResult
from planrunner.standard.loops import AXES, STANDARD_DIAMETER, Axis, eut_clearance
from planrunner.units import format_length
from planrunner_hal.terms import Arrangement, Site

LoopSystem = Job[LoopSystemTest]


def demands(job: LoopSystem) -> list[Demand]:
    return demands_of(job, setups(job), "a current probe on each of the three loops")


def settings(job: LoopSystem) -> list[Setting]:
    return settings_of(setups(job))


def steps(job: LoopSystem) -> list[Step]:
    return procedure(setups(job))


def judge(job: LoopSystem, evidence: Evidence) -> TestResult:
    return evaluate_setups(job, setups(job), evidence, facts=_facts(job.test))


def setups(job: LoopSystem) -> list[Setup]:
    """A range counts as covered only where all three loops can be read."""
    loops = [list(_loop(job, axis)) for axis in AXES]
    gaps = [gap for loop in loops for gap in job.test.range.gaps(each.span for each in loop)]
    return [each for loop in loops for each in loop if not any(map(each.span.overlap, gaps))]


def _loop(job: LoopSystem, axis: Axis) -> Iterator[Setup]:
    test, probes = job.test, paths_measuring(job, ["dBuA"])
    paths = [path for wired in (axis, None) for path in probes if path.loop == wired]
    loop = Arrangement(site=Site.LOOP_SYSTEM, distance=test.diameter / 2, path="", loop_axis=axis)
    for setup in fixed_setups(job, paths, loop, f"{axis} loop"):
        yield replace(setup, corrections=_to_standard_loops(test))


def _to_standard_loops(test: LoopSystemTest) -> tuple[Correction, ...]:
    stated = test.diameter_correction
    if stated is None:
        return ()
    if isinstance(stated, tuple):
        frequencies, values = zip(*sorted((p.frequency, p.value) for p in stated), strict=True)
        curve = Curve(frequencies, values, "log")
    else:
        curve = Curve.constant(stated)
    return (Correction("diameter", f"to loops of {STANDARD_DIAMETER:g} m", curve.at),)


def _facts(test: LoopSystemTest) -> Iterator[tuple[str, str]]:
    loops = f"Three of {format_length(test.diameter)}, read in turn; each must meet the limit."
    if test.diameter_correction is not None:
        loops += f" The plan's correction refers their currents to {STANDARD_DIAMETER:g} m loops."
    yield "Loops", loops
    walls = "not recorded" if test.wall_clearance is None else format_length(test.wall_clearance)
    least = format_length(eut_clearance(test.diameter))
    yield "Clearances", f"From the loops to walls, {walls}. The EUT must stay {least} from them."
