"""Values that were read as written, but that are unlikely to be what the file calls them."""

import math
from collections.abc import Iterator
from pathlib import PurePath

from planrunner.labfiles import declared
from planrunner.labfiles.columns import Column
from planrunner.labfiles.hints import Hints
from planrunner.labfiles.roles import Role
from planrunner.labfiles.table import Table
from planrunner.problems import Position, Problem, Severity

# In dBµV at a receiver's input.
MOST_INPUT = 137.0  # 1 W, at which inputs are damaged
HIGHEST_FLOOR = 107.0  # 1 mW; no noise floor is as high
LEAST_INPUT = -44.0  # thermal noise in 200 Hz, the standard's narrowest bandwidth
_SAME = 0.01  # dB


def warnings_about(table: Table, hints: Hints) -> list[Problem]:
    """Those from reading the table, and those about what it holds."""
    column, unit, values = table.column, table.unit, [point.value for point in table.points]
    found = (*_input(column, unit, values), *_relabelled(column, unit), *_copy(column, hints))
    # A result keeps a warning's text without its place.
    subject, place = f"column {column} of {PurePath(column.file).name}", Position(column.file)
    own = (Problem(f"{subject} {text}", fix, place, Severity.WARNING) for text, fix in found)
    return [*table.warnings, *own]


def _input(column: Column, unit: str, values: list[float]) -> Iterator[tuple[str, str]]:
    if (offset := declared.to_microvolts(column, unit)) is None:
        return
    low, high = min(values), max(values)
    if high + offset > MOST_INPUT or low + offset > HIGHEST_FLOOR:
        cause = "more than a receiver's input takes"
    elif high + offset < LEAST_INPUT:
        cause = "under any receiver's noise"
    else:
        return
    message = f"runs from {low:g} to {high:g} {unit}, which is implausible: {cause}"
    yield message, "Check the unit: the same level is 107 dB higher in dBuV than in dBm."


def _relabelled(column: Column, unit: str) -> Iterator[tuple[str, str]]:
    if column.units == ["dBuV"] and unit != "dBuV" and not declared.applied_corrections(column):
        message = f"is taken as {unit}, but the file says dBuV, with no correction"
        yield message, "Unless the analyser did apply the antenna factor, leave out the unit."


def _copy(column: Column, hints: Hints) -> Iterator[tuple[str, str]]:
    if column.role is not Role.TRANSMISSION or hints.accept_implausible:
        return
    for other in column.beside(Role.REFLECTION):
        pairs = zip(column.value.figures(column.rows), other.figures(column.rows), strict=False)
        if all(math.isclose(a, b, abs_tol=_SAME) for a, b in pairs):
            message = f"equals the reflection {other.heading!r} at every frequency"
            yield message, "It may be a copy of that. Measure the transmission with both ports."
            return
