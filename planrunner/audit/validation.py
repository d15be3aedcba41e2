"""Checks one document: its schema, the standard's rules and, given a bench, that it can be run."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

from planrunner.audit.outcomes import Outcome, Status, tally
from planrunner.documents.bench import Bench
from planrunner.documents.details_reader import load_details
from planrunner.documents.document import kind_of_tree
from planrunner.documents.load import (
    are_details,
    kind_of,
    load_bench,
    load_limit,
    load_plan,
    load_product,
)
from planrunner.documents.plan import Plan
from planrunner.documents.tree import read_tree
from planrunner.labfiles.files import Files
from planrunner.problems import InputError, Problem, Severity
from planrunner.rules.check import can_run, check_plan


def validate_file(
    path: Path,
    *,
    kind: str | None = None,
    bench: Bench | None = None,
    parameters: Mapping[str, object] | None = None,
    product: str | Path | None = None,
) -> Outcome:
    """By default its keys tell its kind. Only a plan takes the bench, parameters and product."""
    try:
        kind = kind or kind_of(path) or _kind_by_keys(path)
        if kind == "plan":
            plan = load_plan(path, parameters=parameters, product=product)
            problems = (*plan.warnings, *check_plan(plan, bench), *bench_problems(plan, bench))
        else:
            problems = _warnings_of(path, kind)
    except InputError as error:
        problems = error.problems
    valid = all(problem.severity is Severity.WARNING for problem in problems)
    return Outcome(
        file=str(path),
        status=Status.PASSED if valid else Status.INVALID,
        summary=", ".join(filter(None, (f"valid {kind}" if valid else "", tally(problems)))),
        problems=problems,
        details={"kind": kind},
    )


def bench_problems(plan: Plan, bench: Bench | None) -> list[Problem]:
    """Whether the bench can do the plan. An overdue calibration only warns, as in a dry run."""
    if bench is None and any(test.ambient.shielded_run for test in plan.tests):
        from planrunner.measure.setup.shielded import shielded_problems  # slow to import

        return list(shielded_problems(plan))
    if bench is None or not can_run(plan, bench):
        return []
    from planrunner.program import preflight  # slow to import: it brings the methods
    from planrunner_hal.registry import declared

    return preflight.check(plan, bench, declared(bench.specs), real=False, today=date.today())


def _kind_by_keys(path: Path) -> str:
    """For a file that lacks its version line, which its loader will then ask for."""
    tree = read_tree(Files().open(path, "document"), [])
    return kind_of_tree(tree) or ("details" if are_details(tree.entries) else "plan")


def _warnings_of(path: Path, kind: str) -> tuple[Problem, ...]:
    if kind == "bench":
        if not (bench := load_bench(path)).system_check:
            return bench.warnings
        from planrunner.program.preflight import log_problems  # slow to import

        return (*bench.warnings, *log_problems(bench))
    if kind == "limit":
        return load_limit(path).warnings
    if kind == "details":
        load_details(path)
        return ()
    if kind == "product":
        return load_product(path)
    from planrunner.documents.scene import load_scene  # a plan needs none of the mocks

    return load_scene(path).warnings
