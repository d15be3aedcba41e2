"""`planrunner dry-run`: run plans on mock instruments."""

import json
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, count
from pathlib import Path
from typing import Any

import click

from planrunner.audit.outcomes import Outcome, as_json
from planrunner.ci.collect import find_documents
from planrunner.ci.rehearsal import rehearse
from planrunner.cli.ci import ci_options, exit_code, publish
from planrunner.cli.closing import show
from planrunner.cli.exits import Exit
from planrunner.cli.options import PATH, details_options, plan_options
from planrunner.cli.output import reader_may_leave, say, show_problems
from planrunner.cli.progress import Display
from planrunner.cli.run_options import scene_option, scope_options, seed_option
from planrunner.engine.events import Scope
from planrunner.engine.signals import Signals
from planrunner.runs.at_the_bench import UNWATCHED
from planrunner.runs.folder import Run
from planrunner.runs.writer import result_json
from planrunner.text import printable


@click.command()
@click.argument("paths", metavar="PLAN...", nargs=-1, required=True, type=PATH)
@scene_option
@click.option(
    "--bench", type=PATH, help="Run on a mock copy of this bench. No instrument is contacted."
)
@seed_option
@click.option(
    "--out",
    type=PATH,
    help="The run folder. With several plans, each gets a folder in it. By default, under ./runs.",
)
@scope_options
@plan_options
@details_options
@ci_options
def command(
    paths: Sequence[Path],
    out: Path | None,
    tests: tuple[str, ...],
    prescan_only: bool,
    output_format: str,
    junit: Path | None,
    **options: Any,
) -> None:
    """Run plans, or folders of them, on mock instruments.

    If the scene states the verdict that it expects, that verdict exits with 0 and any other with 1.
    """
    plans = list(find_documents(paths, ["plan"]))
    in_full = len(plans) == 1 and output_format == "text"
    outcomes: list[Outcome] = []
    options["scope"] = Scope(tests=tests, prescan_only=prescan_only)
    with Signals() as signals:
        for plan, folder in zip(plans, _folders(plans, out), strict=True):
            with Display(err=False) as display:
                hooks = display.hooks if in_full else UNWATCHED
                outcome, run = rehearse(plan, signals, out=folder, hooks=hooks, **options)
            outcomes.append(outcome)
            if output_format == "text":
                _show(outcome, run, in_full)
            if signals.received:
                break
        if len(plans) > 1 and output_format == "text":
            say(_count(outcomes, len(plans)))
        if len(plans) == 1 and output_format == "json" and run:
            say(_with_result(outcomes, run))
            output_format = "text"  # nothing more to print
        with reader_may_leave():
            publish(outcomes, "dry-run", output_format, junit)
    interrupted = len(outcomes) < len(plans) or (run and run.result.status == "interrupted")
    sys.exit(Exit.INTERRUPTED if interrupted else exit_code(outcomes))


def _folders(plans: Sequence[Path], out: Path | None) -> Iterator[Path | None]:
    taken: set[str] = set()
    for plan in plans:
        names = chain([plan.stem], (f"{plan.stem}-{number}" for number in count(2)))
        name = next(name for name in names if name.casefold() not in taken)
        taken.add(name.casefold())
        yield out / name if out and len(plans) > 1 else out


def _show(outcome: Outcome, run: Run | None, in_full: bool) -> None:
    show_problems(outcome.problems)
    if run and in_full:
        show(run)
        if expected := outcome.details["expected"]:
            say(f"Expected      {expected}, by the scene: {'met' if outcome.passed else 'NOT met'}")
    else:
        where = f" ({run.folder})" if run else ""
        say(printable(f"{outcome.file}: {outcome.summary}{where}"), err=in_full)


def _with_result(outcomes: Sequence[Outcome], run: Run) -> str:
    """One plan's JSON also has the keys of result.json, which is what `run` prints."""
    keys = json.loads(as_json(outcomes, "dry-run")) | json.loads(result_json(run.result))
    return json.dumps(keys, indent=2)


def _count(outcomes: Sequence[Outcome], plans: int) -> str:
    counts: Counter[str] = Counter(outcome.status for outcome in outcomes)
    counts["not run"] = plans - len(outcomes)
    listed = ", ".join(f"{number} {status}" for status, number in counts.items() if number)
    return f"{plans} plans, SIMULATED: {listed}"
