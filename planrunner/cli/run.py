"""`planrunner run`: run a plan on a bench's instruments."""

from pathlib import Path
from typing import Any

import click

from planrunner.cli.closing import finish
from planrunner.cli.options import PATH, details_options, format_option, plan_options
from planrunner.cli.output import show_problems
from planrunner.cli.progress import Display
from planrunner.cli.run_options import (
    allow_expired_option,
    allow_unchecked_option,
    out_option,
    reaching_instruments,
    scene_option,
    scope_options,
    seed_option,
)
from planrunner.documents.details_reader import load_details
from planrunner.engine.events import Scope
from planrunner.engine.signals import Signals
from planrunner.problems import Problem, Severity
from planrunner.runs.execution import start
from planrunner.runs.inputs import load_inputs
from planrunner.runs.readiness import prepare

_NO_REVIEWER = Problem(
    "the bench's operator is simulated, and accepts each suspect list as it is",
    "To review it yourself, add 'operator: {driver: manual}' to the bench's instruments.",
    severity=Severity.WARNING,
)


@click.command()
@click.argument("plan", type=PATH)
@click.option("--bench", type=PATH, required=True, help="The instruments to measure with.")
@out_option
@scope_options
@click.option("--review", is_flag=True, help="Edit each suspect list before it is measured.")
@click.option("--approved", metavar="FINGERPRINT", help="Refuse any plan but this one.")
@allow_expired_option
@allow_unchecked_option
@scene_option
@seed_option
@plan_options
@details_options
@format_option("text", "json")
def command(
    out: Path | None,
    tests: tuple[str, ...],
    prescan_only: bool,
    review: bool,
    approved: str | None,
    allow_expired: str | None,
    allow_unchecked: str | None,
    seed: int,
    details_file: Path | None,
    detail_values: dict[str, str],
    output_format: str,
    **documents: Any,
) -> None:
    """Run PLAN on a bench's instruments. Ctrl-C stops it safely, and `resume` continues it.

    --scene and --seed are for a bench of mocks.
    """
    inputs = load_inputs(**documents)
    details = load_details(details_file, detail_values, plans=[inputs.plan])
    scope = Scope(tests=tests, prescan_only=prescan_only, review=review)
    ready = prepare(
        inputs,
        dry=False,
        approved=approved,
        allow_expired=allow_expired,
        allow_unchecked=allow_unchecked,
        scope=scope,
    )
    show_problems(ready.warnings)
    if review and not ready.program.abilities.operator_is_person:
        show_problems([_NO_REVIEWER])
    with Signals() as signals:
        with reaching_instruments(), Display(err=output_format != "text") as display:
            run = start(ready, out, signals, seed=seed, hooks=display.hooks, details=details)
        finish(run, output_format)
