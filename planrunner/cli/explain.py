"""`planrunner explain`: a plan in full, for an auditor."""

import json
import sys
from pathlib import Path

import click

from planrunner.audit.explanation import explain
from planrunner.audit.pages import as_data, as_markdown, as_text
from planrunner.cli.exits import Exit
from planrunner.cli.options import PATH, format_option, plan_options
from planrunner.cli.output import say
from planrunner.runs.inputs import load_inputs


@click.command()
@click.argument("plan", type=PATH)
@click.option("--bench", type=PATH, help="Calculate the steps and times for this bench.")
@plan_options
@format_option("text", "markdown", "json")
def command(
    plan: Path,
    bench: Path | None,
    parameters: dict[str, str],
    product: Path | None,
    output_format: str,
) -> None:
    """Print a plan in full: each value and its origin, waivers, steps, time and fingerprint.

    A plan that breaks a rule is explained too, and exits with 2.
    """
    inputs = load_inputs(plan, bench, parameters=parameters, product=product)
    explanation = explain(inputs.plan, inputs.bench)
    if output_format == "json":
        data = {
            "name": inputs.plan.name,
            "fingerprint": explanation.fingerprint,
            "chamber_time_s": explanation.chamber_time,
            "conforms": explanation.conforms,
            "sections": as_data(explanation.sections),
        }
        say(json.dumps(data, indent=2))
    else:
        say((as_markdown if output_format == "markdown" else as_text)(explanation.sections))
    sys.exit(Exit.PASS if explanation.conforms else Exit.BAD_INPUT)
