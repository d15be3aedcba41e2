"""What the text above a table states: units, settings and titles."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from planrunner.labfiles import labels, numbers
from planrunner.labfiles.rows import Row

MAX_ROWS = 2000  # those nearest the table; the longest real preambles have a few hundred
_WHICH = r"(?: ?(?:\d|\b[a-h]|factors?|table|file|set|name|input|state|enabled?|applied)){0,3}"
_KEYS = {  # an underscore in a key counts as a space
    "start": r"x? ?start(?: freq\w*)?",
    "stop": r"x? ?stop(?: freq\w*)?",
    "bandwidth": r"rbw|res(?:olution)? ?(?:bw|bandwidth)|(?:if|meas) ?(?:bw|bandwidth)",
    "points": r"values|(?:number|num|no)\.? ?(?:of)? ?points|points",
    "detector": r"(?:trace |scan )?detect(?:or|ion)(?: type| mode)?",
    "final detector": r"final (?:meas\w* )?detector",
    "name": r"trace name",
    "distance": labels.DISTANCE_WORD,
    "type": r"type|mode|[xy] ?axis ?scale ?mode",
    "interpolation": r"(?:frequency )?interpolation|x ?axis ?scaling",
    "antenna unit": r"(?:antenna|transducer) unit",
    "transducer": rf"(?:\w+\.? )?(?:transd(?:ucers?|\.)?|tdf|(?:mess)?wandler){_WHICH}",
    "antenna": r"(?:selected |current )?antenn[ae](?: ?(?:name|type|model|file))?",
    "field strength": r"field ?strength(?: (?:state|mode|enabled?))?",
    "math": r"trace math(?: function| type)?",
    "math offset": r"(?:trace )?math (?:log )?offset",
    "correction": r"(?:(?:(?:amp\w*|level|user|antenna|cable|apply|ext(?:ernal|\.)?) ?)?"
    r"(?:corr(?:ections?|\.)?|amp ?cor\w*)|antenna ?factors?"
    rf"|ext(?:ernal|\.)? ?(?:gain/)?loss ?table){_WHICH}",
    "offset": r"(?:ref\.?(?:erence)? ?)?"
    r"(?:(?:level|lvl|amp\w*\.?|power|rl|trace|gain|input|y|pegel) ?)?offs(?:et|\.)?"
    r"|ext(?:ernal|\.)? ?(?:(?:pre)?amp\w* )?(?:gain(?:/loss)?|att\w*|loss)"
    r"|(?:cable|path|probe) ?(?:loss|att\w*)",
    "impedance": r"[\w. ]{0,20}(?:imped\w*|\bimp\.?)|(?:rf )?input(?: z\b.*| termination)?"
    r"|(?:system )?z ?(?:0|in)?|rf in|[\w ]{0,20}(?:сопротивление|импеданс)",
}
_UNIT_WORD = re.compile(r"(?<!mm)unit|einheit|единиц|ед\.", re.I)
# Settings that have a unit of their own, which need not be the table's.
_OTHER_SETTING = re.compile(
    r"thresh|marker|mkr|trigger|margin|offset|/div|occ.?bw|(?:temp|azim|angle|phase)\w*.unit", re.I
)
_REFERENCE_LEVEL = re.compile(r"ref\w*\.? level\W*db\S*", re.I)
_LINEAR_SETTING = re.compile(rf"\W*(?:y|data|level|amp\w*|unit).*?\W({labels.LINEAR_UNIT})\W*")
_FIGURE = re.compile(r"\d\s*[(\[]?(?:db|дб)\S*", re.I)
_SPACED_VALUE = re.compile(r" (?=[+-]?\d|(?:on|off)$)", re.I)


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

    @property
    def lines(self) -> list[str]:
        return [" ".join(cells) for cells in self._cells]

    @property
    def prose(self) -> list[str]:
        """The titles that are no settings."""
        return [cells[0] for cells in self._cells if len(cells) == 1]

    @cached_property
    def types(self) -> list[str]:
        """What the file says that it is, in lower case."""
        return [cells[0].casefold() for cells in self.settings("type")]

    @property
    def is_of_a_sweep(self) -> bool:
        return bool(self.setting("detector") or self.setting("bandwidth") or self.holds_finals)

    @cached_property
    def holds_finals(self) -> bool:
        """Whether the table is a receiver's list of final results, under "TRACE 1 FINAL:"."""
        title = next((row.filled[0] for row in self._rows if labels.trace(row.filled[0])), "")
        alone = self.setting("final detector") and not self.setting("detector")
        return "final" in title.casefold() or bool(alone)

    def final_detector(self, trace: str) -> str:
        """That of one trace. A list may hold rows of a trace whose detector it doesn't give."""
        rows = self._rows[::-1]
        titles = [at for at, row in enumerate(rows) if labels.trace(row.filled[0])]
        if trace and titles:
            ends = pairwise([*titles, len(rows)])
            own = [rows[a:b] for a, b in ends if labels.trace(rows[a].text) == labels.trace(trace)]
            rows = own[-1] if own else []
        section = Preamble(rows)
        return "".join((section.setting("final detector") or section.setting("detector"))[:1])

    @cached_property
    def frequency_units(self) -> list[str]:
        """The unit stated for frequencies; more than one if the text leaves a choice."""
        if "rs_transducerfactor" in self.types:
            return ["Hz"]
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
            unit = labels.value_unit(antenna[0]) or "dB"
            return [labels.FACTOR_UNITS.get(unit, unit)]
        units = _units(self._rows, _value_unit)
        if "rs_transducerfactor" in self.types:
            return [labels.FACTOR_UNITS.get(unit, unit) for unit in units]
        return units

    def settings(self, name: str) -> Iterator[list[str]]:
        key = re.compile(rf"(?:{_KEYS[name]})(?: ?[(\[](\w+)[)\]])?\s*[:=]?", re.I)
        for cells in self._cells:
            for index, cell in enumerate(cells[:-1]):
                found = key.fullmatch(cell.replace("_", " "))
                # Traces that stand side by side repeat the key along its row.
                if found and (rest := [each for each in cells[index + 1 :] if each != cell]):
                    yield [*rest, *filter(None, [found[1]])]
            if len(cells) == 1 and name in ("correction", "offset", "impedance"):  # Offset 10 dB
                word, *value = _SPACED_VALUE.split(cells[0], 1)
                if value and key.fullmatch(word):
                    yield value

    @cached_property
    def _cells(self) -> list[list[str]]:
        """Each row's cells, with "key: value" and "key = value" taken apart."""
        return [_parts(row) for row in self._rows]


def _parts(row: Row) -> list[str]:
    return [part.strip() for cell in row.filled for part in re.split("[:=]", cell) if part.strip()]


def _value_unit(row: Row) -> str | None:
    """The unit that a row names, but not that of a figure, as in "Ref Level,90,dBuV"."""
    parts, stated = _parts(row), bool(_UNIT_WORD.search(row.text))
    key = parts[0] if len(parts) > 1 else ""
    if _OTHER_SETTING.search(key):
        return None
    cells = [
        _FIGURE.sub("", cell)
        for before, cell in pairwise(["", *row.filled])
        if not (before and (numbers.is_number(before) or before in numbers.NO_VALUE))
    ]
    text = " ".join(cells)
    # In SCALE_DB,10 the unit is that of the setting.
    of_a_setting = key and (numbers.is_number(parts[1]) or re.fullmatch(r"\w+_\w+", key))
    if of_a_setting and not stated and not _REFERENCE_LEVEL.fullmatch(key):
        text = text.replace(key, "", 1)
    unit = labels.value_unit(text)
    if not stated:
        return unit if unit and unit.startswith("dB") and unit != "dBc" else None
    linear = _LINEAR_SETTING.fullmatch(labels.fold(text))
    return unit or (linear[1] if linear and re.search(r"units?\W+\S+\W*$", linear[0]) else None)


def _units(rows: list[Row], read: Callable[[Row], str | None]) -> list[str]:
    """The nearest unit that is stated as such, or else all that are mentioned."""
    mentioned = [(row, unit) for row in rows if (unit := read(row))]
    stated = [unit for row, unit in mentioned if _UNIT_WORD.search(row.text)]
    return stated[:1] or list(dict.fromkeys(unit for _, unit in mentioned))
