"""The flags that settle what a lab file leaves open. They arrive as the fields of Hints."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = (
    click.option("--frequency-unit", metavar="UNIT", help="Hz, kHz, MHz or GHz."),
    click.option("--unit", metavar="UNIT", help="Of the values: dB, dB/m, dBm, dBuV, dBuV/m, …"),
    click.option("--column", metavar="NAME|N", help="The column or trace to read."),
    click.option(
        "--decimal",
        type=click.Choice(["point", "comma"], case_sensitive=False),
        help="The decimal mark, where 1,000 could be read in two ways.",
    ),
)


def file_options(command: F) -> F:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command
