"""Field strength at the place of installation (7.5.1 to 7.5.3)."""

from collections.abc import Iterator
from dataclasses import replace

from planrunner.documents.methods import InSituTest, MeasuringPoint
from planrunner.engine.steps import Evidence, Step
from planrunner.evaluation.result import evaluate_setups
from planrunner.labfiles.curve import Curve
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Correction, Setup
from planrunner.measure.stages.procedure import procedure
from planrunner.methods.in_situ.emissions import EXTRAPOLATION
from planrunner.methods.in_situ.evaluation import judge_points
from planrunner.methods.in_situ.points import records, settings_in_situ, setups_at
from planrunner.methods.method import Demand, Setting
from planrunner.methods.needs import demands_of
from planrunner.results.model import TestResult
from planrunner.standard import in_situ
from planrunner.standard.loops import sum_of_axes

InSitu = Job[InSituTest]

_THREE_ALIKE = sum_of_axes([0.0, 0.0, 0.0])


def demands(job: InSitu) -> list[Demand]:
    return demands_of(job, _setups(job), "an antenna (a loop under 30 MHz)")


def settings(job: InSitu) -> list[Setting]:
    laws = [Setting(name, law, (), "7.5.3.2") for name, law in _laws(job.test)]
    return [*settings_in_situ(_setups(job)), *laws]


def steps(job: InSitu) -> list[Step]:
    return procedure(_setups(job))


def judge(job: InSitu, evidence: Evidence) -> TestResult:
    points = {point.name: list(_at_point(job, point)) for point in job.test.points}
    setups = [setup for each in points.values() for setup in each]
    result = evaluate_setups(job, setups, evidence, facts=[*records(job), *_laws(job.test)])
    return judge_points(result, points, job.test.distance, evidence)


def _setups(job: InSitu) -> list[Setup]:
    return [setup for point in job.test.points for setup in _at_point(job, point)]


def _at_point(job: InSitu, point: MeasuringPoint) -> Iterator[Setup]:
    """The stages work to equation 7, and keep whatever a sum or a line could lift to the limit."""
    standard, distances = job.test.distance, job.test.distances_at(point)
    for distance in distances:
        added = in_situ.to_standard_distance(distance, standard)
        law = Correction(EXTRAPOLATION, "equation 7", Curve.constant(added).at)
        nearest_of_a_line = len(distances) >= in_situ.FOR_A_LINE and distance == distances[0]
        for setup in setups_at(job, point, distance):
            with_loop = setup.heights is None
            allowance = _THREE_ALIKE if with_loop else 0.0
            if nearest_of_a_line and standard < distance:
                allowance += in_situ.most_inward(distance, standard, magnetic=with_loop) - added
            yield replace(
                setup, other_loss=setup.other_loss + allowance, corrections=(law,) if added else ()
            )


def _laws(test: InSituTest) -> Iterator[tuple[str, str]]:
    for point in test.points:
        distances = test.distances_at(point)
        if test.distance in distances:
            law = "Measured at this distance."
        elif len(distances) >= in_situ.FOR_A_LINE:
            law = f"Extrapolated by a line fitted to {len(distances)} distances (7.5.2.2)."
        else:
            law = " ".join(_equation_7(each, test.distance) for each in distances)
        yield f"From {point.name} to {test.distance:g} m", law


def _equation_7(distance: float, standard: float) -> str:
    words = (
        f"From {distance:g} m by equation 7 with n = {in_situ.exponent(distance, standard):g}: "
        f"{in_situ.to_standard_distance(distance, standard):+.2f} dB."
    )
    choices = {
        3.0: " At exactly 3 m the standard gives no n; this is its value just beyond.",
        10.0: " At exactly 10 m the standard gives no n; this choice gives the higher level.",
    }
    return words + choices.get(distance, "")
