"""The flags that settle what a lab file leaves open. They arrive as the fields of Hints."""

import click

from planrunner.cli.options import F, with_options

_OPTIONS = (
    click.option("--frequency-unit", metavar="UNIT", help="Hz, kHz, MHz or GHz."),
    click.option(
        "--unit", metavar="UNIT", help="The unit of the values: dB, dB/m, dBm, dBuV, dBuV/m, …"
    ),
    click.option("--column", metavar="NAME|N", help="The column or trace to read."),
    click.option(
        "--decimal",
        type=click.Choice(["point", "comma"], case_sensitive=False),
        help="The decimal mark, where 1,000 could be read in two ways.",
    ),
)


def file_options(command: F) -> F:
    return with_options(command, *_OPTIONS)
