"""What the keys that a plan leaves out come to, as its methods work them out."""

from collections.abc import Iterator
from typing import Any

from planrunner.documents.load import load_bench
from planrunner.documents.plan import Plan
from planrunner.documents.source import Key
from planrunner.measure.setup.job import Job
from planrunner.methods.registry import method_named
from planrunner.mocks.twin import DEFAULT_BENCH
from planrunner.rules.check import can_run
from planrunner_hal.registry import declared


def defaults_of(plan: Plan) -> dict[tuple[Key, ...], list[Any]]:
    """By the keys from the top of the plan. There are several where the bands have their own."""
    defaults: dict[tuple[Key, ...], list[Any]] = {}
    for keys, value in (*_of_the_eut(plan), *_of_the_methods(plan)):
        known = defaults.get(keys, [])
        if isinstance(value, tuple) and known and isinstance(known[0], tuple):
            # One list serves all the bands: each takes the detectors that it has a limit for.
            defaults[keys] = [tuple(dict.fromkeys(known[0] + value))]
        elif value is not None and value not in known:
            defaults[keys] = [*known, value]
    return defaults


def _of_the_eut(plan: Plan) -> Iterator[tuple[tuple[Key, ...], Any]]:
    eut = plan.eut
    yield ("eut", "support_height"), eut.base
    for index in range(len(plan.tests)):
        matrix = ("tests", index, "matrix")
        yield (*matrix, "modes"), eut.modes
        yield (*matrix, "voltages"), eut.voltages
        yield (*matrix, "layouts"), tuple(layout.name for layout in eut.layouts)


def _of_the_methods(plan: Plan) -> Iterator[tuple[tuple[Key, ...], Any]]:
    bench = load_bench(DEFAULT_BENCH)
    for index, test in enumerate(plan.tests if can_run(plan) else ()):
        job = Job(plan=plan, test=test, bench=bench, abilities=declared(bench.specs))
        for setting in method_named(test.method).settings(job):
            yield ("tests", index, *setting.keys), setting.resolved
