"""The places in a block's rows that hold numbers, and the role of each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from planrunner.labfiles import labels, numbers, roles
from planrunner.labfiles.preamble import Preamble
from planrunner.labfiles.roles import Role
from planrunner.labfiles.rows import Row

LARGEST_LEVEL = 400.0  # dB; what lies beyond is an instrument's filler, such as −893 or 9.91E37
_MOST_TRACES = 9
_LOWEST = 9e3  # hertz, where the standard begins
_LOOPS_BELOW = 10e6  # hertz


@dataclass(frozen=True)
class Field:
    """One place in each row of a block."""

    index: int
    heading: str
    unit_index: int | None  # where each row gives its unit in a cell of its own
    role: Role = Role.FREQUENCY

    def unit_in(self, row: Row) -> str | None:
        found = numbers.split(row.cell(self.index))
        if found and found[1]:
            return found[1]
        return None if self.unit_index is None else labels.bare_unit(row.cell(self.unit_index))

    def own_units(self, rows: list[Row]) -> list[str]:
        """The units of values that its cells give, or else its heading."""
        in_rows = sorted(filter(None, {self.unit_in(row) for row in _sample(rows)}))
        return in_rows or list(filter(None, [labels.value_unit(self.heading)]))

    def figures(self, rows: list[Row]) -> Iterator[float]:
        found = (numbers.rough(row.cell(self.index)) for row in rows)
        return (value for value in found if value is not None)


def find_fields(rows: list[Row], headings: list[str], preamble: Preamble) -> list[Field]:
    """From left to right. At least one holds frequencies."""
    numeric = [
        Field(index, heading, index + 1)
        for index, heading in enumerate(headings)
        if any(_is_figure(row.cell(index), heading) for row in rows)
    ]
    frequencies = _frequencies(rows, numeric)
    values = [
        replace(each, unit_index=_unit_index(rows, each.index, hertz=False))
        for each in numeric
        if each not in frequencies
    ]
    values = [replace(each, role=_role(each, rows, preamble)) for each in values]
    values = _by_place(values, frequencies[0], rows, preamble)
    axes = (replace(f, unit_index=_unit_index(rows, f.index, hertz=True)) for f in frequencies)
    return sorted([*axes, *values], key=lambda each: each.index)


def _is_figure(cell: str, heading: str) -> bool:
    return numbers.is_number(cell) or bool(heading and numbers.in_brackets(cell))


def _role(field: Field, rows: list[Row], preamble: Preamble) -> Role:
    values = _sampled(field, rows)
    if len(set(values)) == 1 and not -170 < values[0] <= LARGEST_LEVEL:
        bandwidth = roles.role_of(field.heading, None, None) is Role.BANDWIDTH
        return Role.BANDWIDTH if bandwidth else Role.UNUSED
    if roles.may_count(field.heading) and _are_counts(values) and not field.own_units(rows):
        return Role.NUMBER
    own, common = field.own_units(rows), preamble.value_units
    return roles.role_of(field.heading, next(iter(own), None), next(iter(common), None))


def _by_place(
    values: list[Field], frequency: Field, rows: list[Row], preamble: Preamble
) -> list[Field]:
    """The roles that no heading gives, but a column's place and values do, or the table's title."""
    found: dict[Field, Role] = {}
    after = [each for each in values if each.index > frequency.index]
    for each in values:
        figures = _sampled(each, rows)
        of_traces = after and not each.heading and _are_counts(figures, _MOST_TRACES)
        if each not in after and (of_traces or _counts_rows(rows, each.index)):
            found[each] = Role.NUMBER
    if not any(each.heading for each in values):
        if preamble.holds_finals:  # trace; frequency; level; distance from the limit
            found |= dict.fromkeys(after[1:], Role.MARGIN)
        elif _are_bounds(rows, values):
            found |= dict.fromkeys(values[1:], Role.UNCERTAINTY)
    letters = {each: roles.factor_letter(each.heading) for each in values}
    if "v" not in letters.values() and _may_be_a_loops(frequency, rows, preamble):
        factors = (each for each in values if each.role in (Role.FACTOR, Role.UNSTATED))
        found |= {each: Role.MAGNETIC_FACTOR for each in factors if letters[each] == "h"}
    titled = None if preamble.is_of_a_sweep else roles.by_titles(preamble.prose)
    for each in values:
        units = each.own_units(rows) or preamble.value_units
        if titled and each not in found and _takes_title(each, units, titled):
            found[each] = titled
    return [replace(each, role=found.get(each, each.role)) for each in values]


def _may_be_a_loops(frequency: Field, rows: list[Row], preamble: Preamble) -> bool:
    """Whether a table may begin under the range of any antenna that is held horizontal."""
    stated = frequency.unit_in(rows[0]) or labels.frequency_unit(frequency.heading)
    unit = stated or next(iter(preamble.frequency_units), "Hz")
    return min(_sampled(frequency, rows), default=0.0) * labels.HERTZ.get(unit, 1.0) < _LOOPS_BELOW


def _takes_title(field: Field, units: list[str], titled: Role) -> bool:
    if titled in roles.FACTORS and units in (["dBuV/m"], ["dBuA/m"]):
        return field.role is Role.LEVEL and labels.is_wordless(field.heading)
    return field.role is Role.UNSTATED and units in ([], ["dB"])


def _sample(rows: list[Row]) -> list[Row]:
    return rows[:: len(rows) // 50 + 1]


def _sampled(field: Field, rows: list[Row]) -> list[float]:
    return list(field.figures(_sample(rows)))


def _unit_index(rows: list[Row], index: int, *, hertz: bool) -> int | None:
    """The nearest cell to the right that holds a unit of the right kind."""
    cells = max(_sample(rows), key=lambda row: len(row.filled)).cells
    units = ((at, labels.bare_unit(cells[at])) for at in range(index + 1, len(cells)))
    return next((at for at, unit in units if unit and (unit in labels.HERTZ) == hertz), None)


def _frequencies(rows: list[Row], numeric: list[Field]) -> list[Field]:
    """By heading, by unit, by being too large for decibels, or else the first."""
    named = [each for each in numeric if labels.names_frequency(each.heading)]
    in_hertz = [each for each in numeric if each.unit_in(rows[0]) in labels.HERTZ]
    large = [each for each in numeric if _looks_like_hertz(_sampled(each, rows))]
    if len(large) > 1 and numeric[0] not in large:
        large = large[:1]
    if not large and len(numeric) > 2:  # a numbered list of peaks may be in any order
        second = _sampled(numeric[1], rows)
        distinct = 0 < len(second) <= 2 * len(set(second))
        large = numeric[1:2] if distinct and all(_LOWEST <= f < 1e12 for f in second) else []
    return named or (in_hertz if len(in_hertz) == 1 else []) or large or numeric[:1]


def _looks_like_hertz(values: list[float]) -> bool:
    steady = len({a < b for a, b in pairwise(values) if a != b}) == 1
    return steady and min(values) >= 0 and 2 * LARGEST_LEVEL < max(values) < 1e12


def _are_counts(values: list[float], most: float = float("inf")) -> bool:
    return all(value.is_integer() and 0 <= value <= most for value in values)


def _counts_rows(rows: list[Row], index: int) -> bool:
    counts = (enumerate(rows, first) for first in (0, 1))
    return any(all(row.cell(index) == str(n) for n, row in count) for count in counts)


def _are_bounds(rows: list[Row], fields: list[Field]) -> bool:
    """Whether three nameless columns are a value, its lower bound and its upper bound."""
    if len(fields) != 3:
        return False
    triples = list(zip(*(_sampled(each, rows) for each in fields), strict=False))
    even = sum(low < mid and abs(low + high - 2 * mid) < 1e-3 for mid, low, high in triples)
    return all(low <= mid <= high for mid, low, high in triples) and even > 0.9 * len(triples)
