"""What `dry-run`, `run` and `resume` share."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import click

from planrunner.cli.exits import Exit
from planrunner.cli.options import PATH
from planrunner.cli.output import say
from planrunner.text import printable
from planrunner_hal.errors import AbortedError, InstrumentError

scene_option = click.option(
    "--scene", type=PATH, help="What the mock EUT emits. By default, a scene made from the plan."
)
seed_option = click.option(
    "--seed",
    type=click.IntRange(0, 2**63 - 1),
    metavar="N",
    default=0,
    show_default=True,
    help="Seeds the mocks' noise. The same seed gives the same result.",
)
allow_expired_option = click.option(
    "--allow-expired",
    metavar="REASON",
    help="Run though a calibration is overdue. The report prints the reason.",
)


@contextmanager
def reaching_instruments() -> Iterator[None]:
    """Once a run has begun, a fault becomes its result. This is for one before that."""
    try:
        yield
    except (InstrumentError, AbortedError) as error:
        say(
            printable(f"error: {error}\n  Nothing has moved. Try 'planrunner check-bench'."),
            err=True,
        )
        sys.exit(Exit.FAULT)
