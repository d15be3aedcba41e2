"""What the text above a table states: units, settings and titles."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from planrunner.labfiles import labels, numbers
from planrunner.labfiles.rows import Row

MAX_ROWS = 2000  # those nearest the table; the longest real preambles have a few hundred
_KEYS = {
    "start": r"x?[ _]?start(?:[ _]freq\w*)?",
    "stop": r"x?[ _]?stop(?:[ _]freq\w*)?",
    "bandwidth": r"rbw|res(?:olution)?[ _]?(?:bw|bandwidth)|(?:if|meas) ?(?:bw|bandwidth)",
    "points": r"values|(?:number|num|no)\.?[ _]?(?:of)?[ _]?points|points",
    "detector": r"(?:trace )?detect(?:or|ion)",
    "name": r"trace name",
    "interpolation": r"(?:frequency )?interpolation|x ?axis ?scaling",
    "antenna unit": r"antenna unit",
    "transducer": r"(?:\w+ )?transducer",
    "offset": r"(?:ref\.?(?:erence)? )?level offset|ref\.? offset|external gain",
    "impedance": r"(?:input )?impedance",
}
_UNIT_WORD = re.compile(r"unit|einheit|единиц|ед\.", re.I)
_FIGURE = re.compile(r"\d\s*[(\[]?(?:db|дб)\S*", re.I)
# An antenna table for an analyser names the unit that its corrected readings will have.
_FACTOR_UNITS = {"dBuV/m": "dB/m", "dBuA/m": "dBS/m", "dBuA": "dBS", None: "dB"}


def is_unit_setting(row: Row) -> bool:
    """Whether a row is like "X Axis Units,Hz", rather than a row of headings."""
    first = row.filled[0]
    return bool(_UNIT_WORD.search(first)) and (len(row.filled) == 1 or _names_no_unit(first))


def _names_no_unit(text: str) -> bool:
    return not (labels.frequency_unit(text) or labels.value_unit(text))


class Preamble:
    """Where a thing is stated twice, the statement nearest the table holds."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self._rows = list(reversed(rows[-MAX_ROWS:]))

    def setting(self, name: str) -> list[str]:
        """The cells that follow a setting's key."""
        return next(self.settings(name), [])

    def hertz(self, name: str) -> float | None:
        """A frequency setting. With no unit it is in hertz, as instruments write it."""
        return next(self.all_hertz(name), None)

    def all_hertz(self, name: str) -> Iterator[float]:
        for cells in self.settings(name):
            if found := numbers.split(cells[0]):
                unit = found[1] or labels.bare_unit("".join(cells[1:2])) or "Hz"
                if unit in labels.HERTZ:
                    yield (numbers.rough(found[0]) or 0.0) * labels.HERTZ[unit]

    @property
    def points(self) -> float | None:
        return numbers.rough("".join(self.setting("points")[:1]))

    @property
    def trace(self) -> str:
        """The name of the trace that the table holds."""
        found = (labels.trace(row.filled[0]) for row in self._rows)
        return next((f"Trace {each}" for each in found if each), "")

    @property
    def titles(self) -> list[str]:
        """The rows of plain prose, nearest first."""
        return [row.text for row in self._rows if not any(map(numbers.is_number, row.cells))]

    @cached_property
    def frequency_units(self) -> list[str]:
        """The unit stated for frequencies; more than one if the text leaves a choice."""
        rows = [
            row
            for row in self._rows
            if labels.mentions_frequency(row.text)
            or _UNIT_WORD.search(row.text)
            or re.search(r"(?:^|[(\[])\w?(?:hz|гц)", row.text, re.I)
        ]
        return _units(rows, lambda row: labels.frequency_unit(" ".join(row.filled)))

    @cached_property
    def value_units(self) -> list[str]:
        if antenna := self.setting("antenna unit"):
            unit = labels.value_unit(antenna[0])
            return [_FACTOR_UNITS.get(unit, antenna[0])]
        return _units(self._rows, _value_unit)

    def settings(self, name: str) -> Iterator[list[str]]:
        key = re.compile(rf"(?:{_KEYS[name]})(?: ?[(\[](\w+)[)\]])?\s*[:=]?", re.I)
        for cells in self._cells:
            for index, cell in enumerate(cells[:-1]):
                if found := key.fullmatch(cell):
                    yield [*cells[index + 1 :], *filter(None, [found[1]])]

    @cached_property
    def _cells(self) -> list[list[str]]:
        """Each row's cells, with "key: value" and "key = value" taken apart."""
        return [
            [part.strip() for cell in row.filled for part in re.split("[:=]", cell) if part.strip()]
            for row in self._rows
        ]


def _value_unit(row: Row) -> str | None:
    """The unit that a row names, but not that of a figure, as in "Ref Level,90,dBuV"."""
    cells = [
        _FIGURE.sub("", cell)
        for before, cell in pairwise(["", *row.filled])
        if not (before and (numbers.is_number(before) or before in numbers.NO_VALUE))
    ]
    unit = labels.value_unit(" ".join(cells))
    return unit if unit and (unit.startswith("dB") or _UNIT_WORD.search(row.text)) else None


def _units(rows: list[Row], read: Callable[[Row], str | None]) -> list[str]:
    """The nearest unit that is stated as such, or else all that are mentioned."""
    mentioned = [(row, unit) for row in rows if (unit := read(row))]
    stated = [unit for row, unit in mentioned if _UNIT_WORD.search(row.text)]
    return stated[:1] or list(dict.fromkeys(unit for _, unit in mentioned))
