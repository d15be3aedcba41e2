"""`planrunner remeasure`: search and measure some frequencies of a stored run again."""

from pathlib import Path
from typing import Any

import click

from planrunner.cli.closing import finish
from planrunner.cli.options import PATH, Quantity, details_options, format_option
from planrunner.cli.output import show_problems
from planrunner.cli.progress import Display
from planrunner.cli.run_options import (
    allow_expired_option,
    allow_unchecked_option,
    out_option,
    reaching_instruments,
)
from planrunner.documents.details_reader import load_details
from planrunner.engine.signals import Signals
from planrunner.runs.execution import start
from planrunner.runs.remeasure import prepare_again

_FREQUENCY = Quantity("frequency")


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.argument("more", metavar="", nargs=-1, type=_FREQUENCY)
@click.option(
    "--frequency",
    "frequencies",
    type=_FREQUENCY,
    metavar="F...",
    multiple=True,
    required=True,
    help="One or more, such as 125MHz 375MHz.",
)
@click.option(
    "--modification",
    metavar="TEXT",
    help="What was done to the EUT. The result can then fail, but not pass.",
)
@out_option
@click.option("--scene", type=PATH, help="What the mock EUT emits now. By default, as before.")
@click.option(
    "--bench",
    type=PATH,
    metavar="FILE",
    help="Take corrected addresses and speeds from this bench.",
)
@allow_expired_option
@allow_unchecked_option
@details_options
@format_option("text", "json")
def command(
    folder: Path,
    more: tuple[float, ...],
    frequencies: tuple[float, ...],
    out: Path | None,
    details_file: Path | None,
    detail_values: dict[str, str],
    output_format: str,
    **options: Any,
) -> None:
    """Search and measure some frequencies of the run in DIR again, into a new folder.

    This can resolve an open point. It does not cancel an earlier failure of the same EUT.
    """
    again = prepare_again(folder, (*frequencies, *more), **options)
    details = load_details(details_file, detail_values, plans=[again.ready.inputs.plan])
    show_problems(again.ready.warnings)
    with Signals() as signals:
        with reaching_instruments(), Display(err=output_format != "text") as display:
            run = start(
                again.ready,
                out,
                signals,
                seed=again.seed,
                hooks=display.hooks,
                begin=again.begin,
                details=details,
            )
        finish(run, output_format)
