"""Options that several commands share."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import click

from planrunner.units import UnitError, parse_quantity

F = TypeVar("F", bound=Callable[..., Any])

PATH = click.Path(path_type=Path)
FILE = click.Path(dir_okay=False, path_type=Path)


class Quantity(click.ParamType):  # type: ignore[type-arg,unused-ignore]
    """A number with its unit, as a plan has it."""

    def __init__(self, dimension: str, usual_unit: str = "") -> None:
        self.name, self._usual_unit = dimension, usual_unit

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        with suppress(ValueError):
            float(value)
            value = f"{value} {self._usual_unit}".strip()
        try:
            return parse_quantity(value, self.name)
        except UnitError as error:
            self.fail(f"{error}. {error.mend}", param, ctx)


def with_options(command: F, *options: Callable[[F], F]) -> F:
    """Add options, which the help lists in this order."""
    for option in reversed(options):
        command = option(command)
    return command


def _assignments(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    values: dict[str, str] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals):
            raise click.BadParameter(f"{text!r} is not NAME=VALUE.")
        if name in values:
            raise click.BadParameter(f"{name!r} is given twice.")
        values[name] = value
    return values


def plan_options(command: F) -> F:
    """--set and --product, as the arguments `parameters` and `product` of load_plan."""
    product = click.option(
        "--product",
        type=PATH,
        metavar="FILE",
        help="Take the values of the plan's parameters from this file.",
    )
    parameters = click.option(
        "--set",
        "parameters",
        multiple=True,
        metavar="NAME=VALUE",
        callback=_assignments,
        help="Give one of the plan's parameters a value. May be repeated.",
    )
    return with_options(command, parameters, product)


def details_options(command: F) -> F:
    """--details and --detail, as the arguments `details_file` and `detail_values`."""
    file = click.option(
        "--details",
        "details_file",
        type=PATH,
        metavar="FILE",
        help="Facts for the report, such as operator, weather, serial number and customer.",
    )
    values = click.option(
        "--detail",
        "detail_values",
        multiple=True,
        metavar="NAME=VALUE",
        callback=_assignments,
        help="One such fact, such as temperature=22degC. May be repeated.",
    )
    return with_options(command, file, values)


def format_option(*formats: str) -> Callable[[F], F]:
    """--format, as the argument `output_format`. The first is the default."""
    return click.option(
        "--format",
        "output_format",
        type=click.Choice(formats, case_sensitive=False),
        default=formats[0],
        show_default=True,
        help="The output format.",
    )
