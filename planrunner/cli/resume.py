"""`planrunner resume`: continue a run that was cut short."""

from pathlib import Path

import click

from planrunner.cli.closing import finish
from planrunner.cli.options import PATH, format_option
from planrunner.cli.progress import Display
from planrunner.cli.run_options import (
    allow_expired_option,
    allow_unchecked_option,
    reaching_instruments,
)
from planrunner.engine.signals import Signals
from planrunner.runs.execution import resume


@click.command()
@click.argument("folder", type=PATH)
@click.option(
    "--use-copies",
    is_flag=True,
    help="Continue with the run's stored copies of the files, although the originals have changed.",
)
@click.option(
    "--bench",
    type=PATH,
    metavar="FILE",
    help="Take corrected addresses, timeouts and speeds from this bench, not from the original.",
)
@allow_expired_option
@allow_unchecked_option
@format_option("text", "json")
def command(
    folder: Path,
    use_copies: bool,
    bench: Path | None,
    allow_expired: str | None,
    allow_unchecked: str | None,
    output_format: str,
) -> None:
    """Continue the run in FOLDER. Only the item that was in progress is measured again."""
    with Signals() as signals:
        with reaching_instruments(), Display(err=output_format != "text") as display:
            run = resume(
                folder,
                signals,
                use_copies=use_copies,
                bench=bench,
                allow_expired=allow_expired,
                allow_unchecked=allow_unchecked,
                hooks=display.hooks,
            )
        finish(run, output_format)
