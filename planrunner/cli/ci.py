"""What `validate` and `dry-run` share: options, outputs and the exit code for many files."""

from collections.abc import Sequence
from pathlib import Path

import click

from planrunner.audit.outcomes import WRITERS, Outcome, Status, as_junit
from planrunner.cli.exits import Exit
from planrunner.cli.options import FILE, F, with_options
from planrunner.cli.output import say
from planrunner.writing import unwritable

_OPTIONS = (
    click.option("--strict", is_flag=True, help="Fail on warnings too."),
    click.option(
        "--format",
        "output_format",
        type=click.Choice(["text", *WRITERS]),
        default="text",
        show_default=True,
        help="What to print; github gives annotations for GitHub Actions.",
    ),
    click.option(
        "--junit",
        type=FILE,
        help="Also write JUnit XML to this file.",
    ),
)

# The first that applies decides. A measured failure outranks whatever else went unmeasured.
_EXITS = {
    Status.INVALID: Exit.BAD_INPUT,
    Status.FAILED: Exit.FAIL,
    Status.FAULT: Exit.FAULT,
    Status.INCONCLUSIVE: Exit.INCONCLUSIVE,
}


def ci_options(command: F) -> F:
    return with_options(command, *_OPTIONS)


def publish(
    outcomes: Sequence[Outcome], command: str, output_format: str, junit: Path | None
) -> None:
    """Print the outcomes if a format for machines was chosen, and write the JUnit file."""
    if output_format in WRITERS:
        say(WRITERS[output_format](outcomes, command))
    if junit:
        try:
            junit.parent.mkdir(parents=True, exist_ok=True)
            junit.write_text(as_junit(outcomes, command) + "\n", encoding="utf-8")
        except OSError as error:
            raise unwritable(junit, error) from None


def exit_code(outcomes: Sequence[Outcome]) -> Exit:
    found = {outcome.status for outcome in outcomes}
    return next((code for status, code in _EXITS.items() if status in found), Exit.PASS)
