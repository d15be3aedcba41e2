"""Touchstone files, versions 1 and 2, as a table of magnitudes in dB."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

from planrunner.labfiles import labels, numbers
from planrunner.labfiles.rows import Row, Sheet
from planrunner.problems import InputError, Position, Problem

_OPTION = r"(?:[kmg]?hz|[syzhg]|db|ma|ri|r[ \t]+[\d.,e+]+)"
_OPTION_LINE = re.compile(rf"^[ \t]*#(?:[ \t]*{_OPTION}(?!\S))*[ \t]*(?:!.*)?$", re.I | re.M)
_EXTENSION = re.compile(r"\.(?:s(\d\d?)p|ts)$", re.I)
_KEYWORD = re.compile(r"\[(.+?)\]\s*(.*)")
_NOISE_ROW = 5  # numbers in a row of the noise data that may follow a two-port's
_NOTHING = -300.0  # dB, for a magnitude of zero


@dataclass
class _Contents:
    options: list[str] | None = None
    keywords: dict[str, str] = field(default_factory=dict)
    lines: list[tuple[int, list[str]]] = field(default_factory=list)


def is_touchstone(name: str, text: str) -> bool:
    """By its extension or its option line. A comment such as "# MHz dB" isn't enough."""
    stated = (found[0].casefold().split() for found in _OPTION_LINE.finditer(text))
    return bool(_EXTENSION.search(name)) or any("r" in words for words in stated)


def read_touchstone(name: str, text: str) -> Sheet:
    contents = _scan(text)
    options = contents.options
    if options is None:
        fix = "Add the one that the network analyser wrote, such as `# MHz S DB R 50`."
        raise _refusal(name, 0, "this Touchstone file has no valid option line", fix)
    if set(options) & set("yzhg"):
        raise _refusal(name, 0, "these are not S-parameters", "Export S-parameters.")
    # The defaults are the specification's.
    unit = next(filter(None, map(labels.frequency_unit, options)), "GHz")
    form = next((option for option in options if option in ("db", "ri")), "ma")
    parameters = _parameters(name, contents)
    heading = (f"Frequency ({unit})", *(f"{parameter} (dB)" for parameter in parameters))
    rows = [Row(0, heading, " ".join(heading))]
    for line, (frequency, *parts) in _records(name, contents, 1 + 2 * len(parameters)):
        if form == "ma" and min(parts[::2]) < 0:
            fix = "If these are decibels, the option line must say DB."
            raise _refusal(name, line, "a magnitude is negative", fix)
        levels = (_decibels(form, a, b) for a, b in zip(parts[::2], parts[1::2], strict=True))
        rows.append(Row(line, tuple(f"{value:.16e}" for value in (frequency, *levels)), ""))
    return Sheet(rows, f"Touchstone in {form.upper()} form")


def _scan(text: str) -> _Contents:
    contents = _Contents()
    section = "network data"
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.partition("!")[0].strip().casefold()
        if line.startswith("#"):
            if contents.options is None and _OPTION_LINE.match(line):
                contents.options = line[1:].split()
        elif keyword := _KEYWORD.match(line):
            section = keyword[1]
            contents.keywords[section] = keyword[2]
        elif line and section == "network data":
            contents.lines.append((number, [word.rstrip(",") for word in line.split()]))
    return contents


def _parameters(name: str, contents: _Contents) -> list[str]:
    """The parameters' names, in the order of the file's columns."""
    extension = _EXTENSION.search(name)
    stated = contents.keywords.get("number of ports") or (extension and extension[1]) or "2"
    if not re.fullmatch("[1-9]", stated):
        raise _refusal(name, 0, f"can't read a network of {stated!r} ports", "Export two ports.")
    pairs = list(product(range(1, int(stated) + 1), repeat=2))
    matrix = contents.keywords.get("matrix format", "full")
    if matrix == "lower":
        pairs = [(row, column) for row, column in pairs if row >= column]
    elif matrix == "upper":  # the matrix is symmetric, so its S12 is also S21
        pairs = [(column, row) for row, column in pairs if row <= column]
    elif stated == "2" and contents.keywords.get("two-port data order") != "12_21":
        pairs = [(column, row) for row, column in pairs]
    return [f"S{row}{column}" for row, column in pairs]


def _records(name: str, contents: _Contents, size: int) -> Iterator[tuple[int, list[float]]]:
    """Each frequency's numbers, which may run over several lines."""
    record: list[float] = []
    start, previous = 0, -math.inf
    for line, words in contents.lines:
        if bad := next((word for word in words if numbers.split(word) != (word, None)), None):
            raise _refusal(name, line, f"{bad[:40]!r} is not a number", "Correct it.")
        values = [numbers.rough(word) or 0.0 for word in words]
        if not record:
            if len(values) == _NOISE_ROW and values[0] <= previous:
                return
            start, previous = line, values[0]
        record += values
        if len(record) > size:
            break
        if len(record) == size:
            yield start, record
            record = []
    if record:
        message = (
            f"this frequency doesn't have the {size} numbers that its number of ports requires"
        )
        raise _refusal(name, start, message, "Export the file again, whole.")


def _decibels(form: str, first: float, second: float) -> float:
    if form == "db":
        return first
    magnitude = math.hypot(first, second) if form == "ri" else first
    return 20 * math.log10(magnitude) if magnitude else _NOTHING


def _refusal(name: str, line: int, message: str, fix: str) -> InputError:
    return InputError(Problem(message, fix, Position(name, line)))
