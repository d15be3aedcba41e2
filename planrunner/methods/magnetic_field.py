"""The magnetic field, 9 kHz to 30 MHz: a loop at 1 m, with loop and EUT both turned (7.2.4)."""

from collections.abc import Iterator

import numpy as np

from planrunner.documents.methods import MagneticFieldTest
from planrunner.engine.steps import Evidence, Step
from planrunner.measure.job import Job
from planrunner.measure.loops import loop_paths, loop_rows
from planrunner.measure.stages import procedure
from planrunner.measure.vantage import Vantage, full_turn, stretches
from planrunner.measure.verdict.judge import judge_vantages
from planrunner.methods.method import Demand, Setting
from planrunner.methods.needs import demands_of, settings_of
from planrunner.results.model import TestResult
from planrunner.standard.loops import BASE_HEIGHT, turning_loss
from planrunner_hal.terms import Arrangement

MagneticField = Job[MagneticFieldTest]


def demands(job: MagneticField) -> list[Demand]:
    return demands_of(job, list(vantages(job)), "a loop antenna")


def settings(job: MagneticField) -> list[Setting]:
    height = Setting("Height of the loop's base", f"{BASE_HEIGHT:g} m", (), "7.2.4")
    return [*settings_of(list(vantages(job))), height]


def steps(job: MagneticField) -> list[Step]:
    return procedure(list(vantages(job)))


def judge(job: MagneticField, evidence: Evidence) -> TestResult:
    angles = job.test.loop_angles
    loop = (
        f"Upright, with its base {BASE_HEIGHT:g} m high, and turned to "
        f"{', '.join(f'{angle:g}°' for angle in angles)}; at 0° its axis points at the EUT. "
        f"Between those angles it could read up to {turning_loss(angles):.1f} dB more."
    )
    return judge_vantages(job, list(vantages(job)), evidence, facts=[("Loop antenna", loop)])


def vantages(job: MagneticField) -> Iterator[Vantage]:
    test, loss = job.test, turning_loss(job.test.loop_angles)
    for angle in dict.fromkeys(test.loop_angles):
        for stretch in stretches(job, loop_paths(job)):
            if (path := stretch.path) is None:
                continue
            for condition in job.plan.conditions(test):
                yield Vantage(
                    job=job,
                    condition=condition,
                    span=stretch.span,
                    bandwidth=stretch.bandwidth,
                    path=path,
                    arrangement=Arrangement(
                        site=test.site, distance=test.distance, path=path.id, loop_angle=angle
                    ),
                    instruction=(
                        f"Stand the loop {test.distance:g} m from the EUT, with its base "
                        f"{BASE_HEIGHT:g} m high and its axis {angle:g}° off the line to the EUT."
                    ),
                    rows=loop_rows(stretch.span),
                    place=f"loop at {angle:g}°",
                    azimuths=full_turn(job),
                    height_loss=lambda frequencies, _: np.full(len(frequencies), loss),
                )
