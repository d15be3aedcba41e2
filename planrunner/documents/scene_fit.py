"""What a scene says that a plan's tests can't measure as it is meant."""

from collections.abc import Iterator
from itertools import product

from planrunner.documents.plan import Plan, Test
from planrunner.problems import Problem, Severity
from planrunner.standard.loops import UNDER_30MHZ
from planrunner.units import format_frequency
from planrunner_hal.mock.scene import Emitter, Scene


def misfits(scene: Scene, plan: Plan) -> Iterator[Problem]:
    for emitter in scene.emitters:
        if emitter.pattern:
            yield from _of_a_pattern(emitter, plan)
    for ambient, test in product(scene.ambient, plan.tests):
        if ambient.polarisation and _by_loop(test, ambient.frequency):
            yield Problem(
                f"the scene's ambient at {format_frequency(ambient.frequency)} has a polarisation, "
                f"which has no effect on the loop of test '{test.id}'",
                "Remove the ambient's `polarisation`.",
                test.source.at("method"),
                Severity.WARNING,
            )


def _of_a_pattern(emitter: Emitter, plan: Plan) -> Iterator[Problem]:
    subject = f"the scene's emitter at {format_frequency(emitter.frequency)} has a pattern"
    lines = [number * emitter.frequency for number in emitter.numbers]
    tests = [test for test in plan.tests if any(line in test.range for line in lines)]
    for test in tests:
        if any(_by_loop(test, line) for line in lines):
            message = f"{subject}, which can't be used with the loop of test '{test.id}'"
            mend = "Give the emitter `erp` in place of `level` and `pattern`."
            yield Problem(message, mend, test.source.at("method"))
    places = {place for test in tests for place in _places(test)}
    if len(places) > 1:
        yield Problem(
            f"{subject}, which gives the same field at each of the plan's distances and sites",
            "Give the emitter `erp`, or use a plan with one distance and site.",
            tests[-1].source.at("distance"),
            Severity.WARNING,
        )


def _by_loop(test: Test, frequency: float) -> bool:
    return frequency in test.range and (
        frequency < UNDER_30MHZ.stop or UNDER_30MHZ.covers(test.range)
    )


def _places(test: Test) -> set[tuple[object, float | None]]:
    """Each site and distance at which the antenna stands."""
    site, distance = test.limit_place
    points = getattr(test, "points", ())  # in situ, each may have its own distances
    distances = [each for point in points for each in point.distances or (distance,)]
    return {(site, each) for each in distances or (distance,)}
