"""`planrunner validate`: check documents against their schemas and the standard."""

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from planrunner.audit.outcomes import Outcome
from planrunner.audit.validation import validate_file
from planrunner.ci.collect import KINDS, find_documents
from planrunner.cli.ci import ci_options, exit_code, publish
from planrunner.cli.options import PATH, plan_options
from planrunner.cli.output import say, show_problems
from planrunner.documents.load import load_bench
from planrunner.problems import Problem
from planrunner.text import printable
from planrunner.units import format_count


@click.command()
@click.argument("paths", metavar="FILE...", nargs=-1, required=True, type=PATH)
@click.option("--bench", type=PATH, help="Also check that this bench can do each plan.")
@plan_options
@ci_options
def command(
    paths: Sequence[Path],
    bench: Path | None,
    parameters: dict[str, str],
    product: Path | None,
    strict: bool,
    output_format: str,
    junit: Path | None,
) -> None:
    """Check files, or folders of them, for errors, and check plans against the standard.

    Exits with 0 if all are valid, and otherwise with 2.
    """
    files = find_documents(paths, KINDS)
    outcomes = [validate_file(bench, kind="bench")] if bench else []
    fit_bench = load_bench(bench) if bench and outcomes[0].passed else None
    outcomes += [
        validate_file(file, kind=kind, bench=fit_bench, parameters=parameters, product=product)
        for file, kind in files.items()
        if not (fit_bench and file == bench)
    ]
    if strict:
        outcomes = [outcome.strictly() for outcome in outcomes]
    if output_format == "text":
        _show(outcomes)
    publish(outcomes, "validate", output_format, junit)
    sys.exit(exit_code(outcomes))


def _show(outcomes: Sequence[Outcome]) -> None:
    shown: set[Problem] = set()  # plans that share a base share its problems
    for outcome in outcomes:
        show_problems(problem for problem in outcome.problems if problem not in shown)
        shown.update(outcome.problems)
        say(printable(f"{outcome.file}: {outcome.summary}"))
    if len(outcomes) > 1:
        failed = sum(not outcome.passed for outcome in outcomes)
        standing = f"{failed} invalid" if failed else "all valid"
        say(f"{format_count(len(outcomes), 'file')}: {standing}")
