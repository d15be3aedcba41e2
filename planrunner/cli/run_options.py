"""What the commands that measure share."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import click

from planrunner.cli.exits import Exit
from planrunner.cli.options import PATH, F, with_options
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
    help="The seed of the simulated noise. The same seed gives the same result.",
)
allow_expired_option = click.option(
    "--allow-expired",
    metavar="REASON",
    help="Run although a calibration has expired. The report prints the reason.",
)
allow_unchecked_option = click.option(
    "--allow-unchecked",
    metavar="REASON",
    help="Run without the passed system check that the bench requires. The report says why.",
)

out_option = click.option(
    "--out", type=PATH, help="The run folder, new or empty. By default, under ./runs."
)


def scope_options(command: F) -> F:
    """The arguments `tests` and `prescan_only` of a `Scope`."""
    tests = click.option(
        "--test",
        "tests",
        multiple=True,
        metavar="ID",
        help="Run only this test; the others stay inconclusive. May be repeated.",
    )
    prescan_only = click.option(
        "--prescan-only",
        is_flag=True,
        help="Stop at the suspect list. The result is inconclusive, and has the spectra.",
    )
    return with_options(command, tests, prescan_only)


@contextmanager
def reaching_instruments(*, moves: bool = False) -> Iterator[None]:
    """Once a run has begun, a fault becomes its result. This is for one outside a run."""
    try:
        yield
    except (InstrumentError, AbortedError) as error:
        state = "" if moves else "Nothing has moved. "
        say(printable(f"error: {error}\n  {state}Try 'planrunner check-bench'."), err=True)
        sys.exit(Exit.FAULT)
