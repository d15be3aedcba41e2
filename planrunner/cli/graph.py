"""`planrunner graph`: a plan's steps, in running order."""

from typing import Any

import click

from planrunner.cli.options import PATH, format_option, plan_options
from planrunner.cli.output import say
from planrunner.program.drawing import FORMATS
from planrunner.runs.inputs import load_inputs
from planrunner.runs.readiness import prepare


@click.command()
@click.argument("plan", type=PATH)
@click.option(
    "--bench", type=PATH, help="Show the steps for this bench. By default, the mock bench."
)
@plan_options
@format_option(*FORMATS)
def command(output_format: str, **documents: Any) -> None:
    """Print the steps of PLAN, numbered in running order.

    A solid arrow carries results to a step. A dashed one only says what comes first.
    """
    say(FORMATS[output_format](prepare(load_inputs(**documents), dry=True).program))
