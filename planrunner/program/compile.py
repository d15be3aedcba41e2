"""From a plan to a graph of steps."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from planrunner.documents.bench import Bench
from planrunner.documents.plan import OperatorStep, Plan, Test
from planrunner.engine.events import Planned, Scope
from planrunner.engine.graph import Graph, build_graph, running_order
from planrunner.engine.steps import Context, Record, Step
from planrunner.measure.setup.job import Job
from planrunner.measure.stages.linearity import share_pads
from planrunner.measure.stored import as_reviewed
from planrunner.methods.registry import method_named
from planrunner.results.model import TestResult
from planrunner.version import RULES
from planrunner_hal.abilities import RigAbilities

VERDICT = "verdict"
WHOLE_PLAN = Scope()


@dataclass(frozen=True, kw_only=True)
class Program:
    """A plan, compiled for one bench. It can be run any number of times."""

    plan: Plan
    bench: Bench
    abilities: RigAbilities
    graph: Graph
    steps: tuple[Step, ...]  # in running order
    scope: Scope = WHOLE_PLAN

    @property
    def jobs(self) -> tuple[Job[Test], ...]:
        """Those that it measures."""
        return jobs_of(within(self.plan, self.scope), self.bench, self.abilities)

    @property
    def estimate(self) -> float:
        """Chamber time in seconds, with each warm-up of the EUT."""
        total, on = 0.0, False
        for step in self.steps:
            total += step.estimate
            if step.state:
                total += step.state.warm_up if step.state.eut.on and not on else 0.0
                on = step.state.eut.on
        return total

    @property
    def planned(self) -> tuple[Planned, ...]:
        return tuple(
            Planned(id=step.id, test=step.test, title=step.title)
            for step in self.steps
            if step.stage != VERDICT
        )

    @property
    def only_path(self) -> str | None:
        """The path that nobody has to connect, because the bench has no other."""
        return self.bench.paths[0].id if len(self.bench.paths) == 1 else None


def compile_plan(
    plan: Plan, bench: Bench, abilities: RigAbilities, scope: Scope = WHOLE_PLAN
) -> Program:
    """Touches no instrument. The bench must have passed the preflight check."""
    part = within(plan, scope)
    jobs = {job.test.id: job for job in jobs_of(part, bench, abilities)}
    # Tests that may take turns can share a check. One that must be over first can't wait for it.
    together: dict[object, list[Step]] = {}
    for test, earlier in _sequence(part.tests):
        key = test.id if test.operator_steps else earlier
        together.setdefault(key, []).extend(_steps(jobs[test.id], earlier, scope))
    graph = build_graph([step for steps in together.values() for step in share_pads(steps)])
    order = running_order(graph)
    return Program(
        plan=plan, bench=bench, abilities=abilities, graph=graph, steps=order, scope=scope
    )


def within(plan: Plan, scope: Scope) -> Plan:
    """The plan as it is measured. Its fingerprint and its verdict are still the whole one's."""
    ids = scope.tests or [test.id for test in plan.tests]
    tests = (
        replace(
            test,
            needs=tuple(each for each in test.needs if each in ids),
            reduction=replace(test.reduction, review=test.reduction.review or scope.review),
        )
        for test in plan.tests
        if test.id in ids
    )
    return replace(plan, tests=tuple(tests)) if scope.tests or scope.review else plan


def _sequence(tests: Sequence[Test]) -> Iterator[tuple[Test, tuple[str, ...]]]:
    """Each test, with the tests that must be over before it starts.

    Tests may take turns to save changes of set-up. One with operator steps runs alone, since
    what the operator does for it must not reach into another test's measurements.
    """
    left = {test.id: test for test in tests}
    last_alone: list[str] = []
    since: list[str] = []
    while left:
        test = left.pop(
            next(key for key, each in left.items() if left.keys().isdisjoint(each.needs))
        )
        if test.operator_steps:
            yield test, (*test.needs, *(since or last_alone))
            last_alone, since = [test.id], []
        else:
            yield test, (*test.needs, *last_alone)
            since.append(test.id)


def _steps(job: Job[Test], earlier_tests: Sequence[str], scope: Scope) -> list[Step]:
    test = job.test
    gate = tuple(map(verdict_step, earlier_tests))
    steps = []
    for prompt in test.operator_steps:
        steps.append(
            Step(
                id=f"{test.id}/operator/{prompt.id}",
                test=test.id,
                stage="operator",
                title=prompt.prompt,
                action=partial(_ask, prompt),
                after=gate,
            )
        )
        gate = (steps[-1].id,)
    measuring = method_named(test.method).steps(job)
    for step in _up_to_the_suspects(measuring) if scope.prescan_only else measuring:
        steps.append(step if step.inputs or step.after else replace(step, after=gate))
    verdict = Step(
        id=verdict_step(test.id),
        test=test.id,
        stage=VERDICT,
        title="Verdict",
        action=partial(_judge, job),
        inputs=tuple(step.id for step in steps),
    )
    return [*steps, verdict]


def _up_to_the_suspects(steps: Sequence[Step]) -> list[Step]:
    needed = {step.id for step in steps if step.stage == "reduction"}
    for step in reversed(running_order(build_graph(steps))):
        needed.update((*step.after, *step.inputs) if step.id in needed else ())
    return [step for step in steps if step.id in needed]


def _ask(step: OperatorStep, context: Context) -> None:
    context.ask(step.prompt, choices=step.choices, default=step.default)


def _judge(job: Job[Test], context: Context) -> None:
    judge, job = method_named(job.test.method).judge, as_reviewed(job, context.inputs)
    context.item(VERDICT, Judged, lambda: Judged(judge(job, context.inputs), RULES))


class Judged(Record, frozen=True, tag="judged"):
    """The output of a test's verdict step."""

    result: TestResult
    rules: int = 1


def verdict_step(test: str) -> str:
    return f"{test}/{VERDICT}"


def jobs_of(plan: Plan, bench: Bench, abilities: RigAbilities) -> tuple[Job[Test], ...]:
    if not abilities.has_switch:  # its ports then mean nothing, and a person must be asked
        paths = tuple(replace(path, switch=None) for path in bench.paths)
        bench = replace(bench, paths=paths)
    return tuple(Job(plan=plan, test=test, bench=bench, abilities=abilities) for test in plan.tests)
