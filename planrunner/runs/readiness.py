"""All that is checked before anything moves."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from planrunner.documents.fingerprint import fingerprint
from planrunner.documents.plan import Plan
from planrunner.engine.changes import Changes
from planrunner.engine.events import Scope
from planrunner.methods.method import Demand
from planrunner.methods.registry import method_named
from planrunner.mocks.twin import check_scene
from planrunner.problems import InputError, Problem, Severity, did_you_mean, raise_on_errors
from planrunner.program import preflight
from planrunner.program.compile import WHOLE_PLAN, Program, compile_plan, within
from planrunner.results.model import Restriction
from planrunner.rules.check import can_run, check_plan
from planrunner.runs.inputs import Inputs, made_scene
from planrunner.runs.upkeep import UNCHECKED, before_a_run
from planrunner_hal.registry import declared, uses_mocks

SCENE_ON_INSTRUMENTS = Problem(
    "a scene is for mocks, but this bench has instruments", "Leave --scene out, or use dry-run."
)


@dataclass(frozen=True, kw_only=True)
class Ready:
    """A plan that may start."""

    inputs: Inputs
    program: Program
    dry: bool
    warnings: tuple[Problem, ...]

    @property
    def restrictions(self) -> tuple[Restriction, ...]:
        """Of every test: a verdict says less if nothing shows that the chain was sound."""
        overridden = (each.message for each in self.warnings if each.rule == UNCHECKED)
        texts = (f"{each[0].upper()}{each[1:].rstrip('.')}." for each in overridden)
        return tuple(Restriction("unchecked-bench", text) for text in texts)


def prepare(
    inputs: Inputs,
    *,
    dry: bool,
    approved: str | None = None,
    allow_expired: str | None = None,
    allow_unchecked: str | None = None,
    scope: Scope = WHOLE_PLAN,
    attended: bool = False,
) -> Ready:
    """Compile a plan, or raise together all the reasons why it can't start. Opens nothing.

    An `attended` run has an operator who needs no terminal.
    """
    plan, bench = inputs.plan, inputs.bench
    left_out = raise_on_errors(_out_of_scope(plan, scope))
    abilities = declared(bench.specs)
    mocked = dry or uses_mocks(bench.specs)
    fitness: list[Problem] = []
    if can_run(plan, bench):
        part = within(plan, scope)
        fitness = preflight.check(part, bench, abilities, real=not dry, today=date.today())
    problems = [
        *left_out,
        *plan.warnings,
        *bench.warnings,
        *_unapproved(inputs, approved),
        *check_plan(plan, bench),
        *_excused(fitness, preflight.CALIBRATION, "--allow-expired", allow_expired),
    ]
    if inputs.scene and mocked:
        problems += check_scene(inputs.scene, plan)
    elif inputs.scene:
        problems.append(SCENE_ON_INSTRUMENTS)
    raise_on_errors(problems)
    program = compile_plan(plan, bench, abilities, scope)
    if scope.prescan_only and not any(step.stage == "prescan" for step in program.steps):
        problems.append(Problem("these tests have no prescan", "Leave --prescan-only out."))
    if scope.review and plan.proves_bench:
        problems.append(Problem("these tests have no suspect list", "Leave --review out."))
    unproved = [] if dry else list(dict.fromkeys(before_a_run(inputs, program)))
    problems += _excused(unproved, UNCHECKED, "--allow-unchecked", allow_unchecked)
    if not (dry or attended or _has_terminal()):
        problems += _needs_a_person(program)
    warnings = raise_on_errors(problems)
    if mocked and not inputs.scene:
        inputs = replace(inputs, scene=made_scene(inputs))
    return Ready(inputs=inputs, program=program, dry=dry, warnings=warnings)


def as_recorded(warnings: Sequence[Problem]) -> tuple[str, ...]:
    """Warnings for a result, which must not depend on where the files happened to be."""
    return tuple(
        f"{each.message} [{each.rule}]" if each.rule else each.message for each in warnings
    )


def _out_of_scope(plan: Plan, scope: Scope) -> Iterator[Problem]:
    tests, position = {test.id: test for test in plan.tests}, plan.source.at("tests")
    for name in scope.tests:
        if name not in tests:
            yield Problem(f"the plan has no test '{name}'", did_you_mean(name, tests), position)
        elif missing := [each for each in tests[name].needs if each not in scope.tests]:
            message = f"test '{name}' runs without '{missing[0]}', which it needs"
            fix = f"Add --test {missing[0]}, unless that has been done."
            yield Problem(message, fix, tests[name].source.at("needs"), Severity.WARNING)


def _unapproved(inputs: Inputs, approved: str | None) -> Iterator[Problem]:
    if approved is not None and approved.strip().lower() != (found := fingerprint(inputs.plan)):
        yield Problem(
            f"this is not the approved plan: its fingerprint is {found}, not '{approved}'",
            "'planrunner diff' shows how it differs from the approved one. Values given with "
            "--set are part of the fingerprint.",
            inputs.plan.source.at(),
        )


def _excused(
    problems: Sequence[Problem], rule: str, flag: str, reason: str | None
) -> Iterator[Problem]:
    if reason is not None and not any(character.isalpha() for character in reason):
        message = f"{flag} gives no reason"
        raise InputError(Problem(message, "Give the reason in words. The report prints it."))
    for problem in problems:
        if reason and problem.rule == rule and problem.severity is Severity.ERROR:
            message = f"{problem.message}; overridden: {reason}"
            yield replace(problem, message=message, mend="", severity=Severity.WARNING)
        else:
            yield problem


def _has_terminal() -> bool:
    return bool(sys.stdin and not sys.stdin.closed and sys.stdin.isatty())


def _needs_a_person(program: Program) -> Iterator[Problem]:
    demands = [each for job in program.jobs for each in method_named(job.test.method).demands(job)]
    tasks = list(_manual_instruments(program, demands))
    if program.abilities.operator_is_person:
        tasks += _operators_tasks(program, demands)
    if tasks:
        listed = "".join(f"\n  - {task}" for task in list(dict.fromkeys(tasks))[:8])
        yield Problem(
            f"the run needs an operator, but there is no terminal to prompt on:{listed}",
            "Start it from a terminal, or give these jobs to instruments in the bench.",
            program.bench.source.at("instruments"),
        )


def _manual_instruments(program: Program, demands: Sequence[Demand]) -> Iterator[str]:
    abilities = program.abilities
    if abilities.turntable.manual and any(demand.azimuths for demand in demands):
        yield "Turn the EUT."
    if abilities.mast.manual and any(demand.heights for demand in demands):
        yield "Set the antenna's height and polarisation."
    for state in (step.state.eut for step in program.steps if step.state):
        wanted = {"power": True, "mode": state.mode, "voltage": state.voltage}
        for name in sorted(abilities.eut_by_hand):
            if wanted[name]:
                yield f"Set the EUT's {name}."


def _operators_tasks(program: Program, demands: Sequence[Demand]) -> Iterator[str]:
    yield from (step.prompt for job in program.jobs for step in job.test.operator_steps)
    changes = Changes(program.only_path)
    yield from filter(None, (changes.to(step.state) for step in program.steps if step.state))
    yield from filter(None, (demand.operator for demand in demands))
