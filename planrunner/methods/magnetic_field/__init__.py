"""The magnetic field, 9 kHz to 30 MHz: a loop at 1 m, with loop and EUT both turned (7.2.4)."""

from collections.abc import Iterator
from dataclasses import replace

from planrunner.documents.methods import MagneticFieldTest
from planrunner.engine.steps import Evidence, Step
from planrunner.evaluation.result import evaluate_setups
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Setup, fixed_setups, full_turn, loop_paths
from planrunner.measure.stages.procedure import procedure
from planrunner.methods.method import Demand, Setting
from planrunner.methods.needs import demands_of, settings_of
from planrunner.results.model import Restriction, TestResult
from planrunner.standard.loops import BASE_HEIGHT, turning_loss
from planrunner_hal.terms import Arrangement

MagneticField = Job[MagneticFieldTest]

_UPRIGHT_ONLY = Restriction(
    "upright-loop-only",
    "The loop stayed upright, so it could miss a coil that lies flat ('horizontal_loop').",
)


def demands(job: MagneticField) -> list[Demand]:
    return demands_of(job, list(setups(job)), "a loop antenna")


def settings(job: MagneticField) -> list[Setting]:
    height = Setting("Height of the loop's base", f"{BASE_HEIGHT:g} m", (), "7.2.4")
    return [*settings_of(list(setups(job))), height]


def steps(job: MagneticField) -> list[Step]:
    return procedure(list(setups(job)))


def judge(job: MagneticField, evidence: Evidence) -> TestResult:
    angles = job.test.loop_angles
    loop = (
        f"Upright, with its base {BASE_HEIGHT:g} m high, and turned to "
        f"{', '.join(f'{angle:g}°' for angle in angles)}; at 0° its axis points at the EUT. "
        f"Between those angles the level could be up to {turning_loss(angles):.1f} dB higher."
    )
    if job.test.horizontal_loop:
        loop += " It is also laid horizontal, with its centre at the same height."
    return evaluate_setups(
        job,
        list(setups(job)),
        evidence,
        facts=[("Loop antenna", loop)],
        restrictions=[] if job.test.horizontal_loop else [_UPRIGHT_ONLY],
    )


def setups(job: MagneticField) -> Iterator[Setup]:
    test, loss = job.test, turning_loss(job.test.loop_angles)
    for angle in dict.fromkeys(test.loop_angles):
        turned = Arrangement(site=test.site, distance=test.distance, path="", loop_angle=angle)
        for setup in fixed_setups(job, loop_paths(job), turned, f"loop at {angle:g}°"):
            yield replace(
                setup,
                instruction=(
                    f"Stand the loop {test.distance:g} m from the EUT, with its base "
                    f"{BASE_HEIGHT:g} m high and its axis {angle:g}° off the line to the EUT."
                ),
                azimuths=full_turn(job),
                other_loss=loss,
            )
    if test.horizontal_loop:
        level = Arrangement(site=test.site, distance=test.distance, path="", loop_axis="z")
        instruction = (
            f"Lay the loop horizontal, {test.distance:g} m from the EUT, with its centre as high "
            "as when it is upright."
        )
        for setup in fixed_setups(job, loop_paths(job), level, "loop horizontal"):
            yield replace(setup, instruction=instruction, azimuths=full_turn(job))
