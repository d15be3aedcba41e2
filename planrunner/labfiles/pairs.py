"""Tables that are written as numbered settings: Freq1=30000000, then Lev1=18.5."""

import re
from dataclasses import replace

from planrunner.labfiles.rows import Row
from planrunner.problems import InputError, Position, Problem

_KEY = re.compile(
    r"(?:(freq(?:uency)?)|lev(?:el)?|val(?:ue)?|ampl?(?:itude)?)[ _]?(\d+)\s*=\s*(.*)", re.I
)


def join_pairs(rows: list[Row], file: str) -> list[Row]:
    """The rows with each pair made into one. A number holds only within its [section]."""
    joined: list[Row] = []
    points: dict[int, dict[bool, Row]] = {}
    for row in rows:
        if found := None if row.comment else _KEY.fullmatch(row.text.strip('",;\t')):
            halves = points.setdefault(int(found[2][:9]), {})
            if bool(found[1]) in halves:
                raise _refusal("is given twice", "Number each point once.", row, file)
            halves[bool(found[1])] = replace(row, cells=(found[3],))
            continue
        if row.text.startswith("["):
            joined += _points(points, file)
            points = {}
        if not points:
            joined.append(row)
    return joined + _points(points, file)


def _points(points: dict[int, dict[bool, Row]], file: str) -> list[Row]:
    rows = []
    for _, halves in sorted(points.items()):
        first = next(iter(halves.values()))
        if not any(half.cells[0] for half in halves.values()):
            continue  # room for a point that was never filled in
        if len(halves) < 2 or not halves[True].cells[0]:
            fix = "Give each point a frequency and a level with the same number."
            raise _refusal("is only half of a point", fix, first, file)
        cells = halves[True].cells + halves[False].cells
        rows.append(Row(first.line, cells, " ".join(cells)))
    return rows


def _refusal(fault: str, fix: str, row: Row, file: str) -> InputError:
    return InputError(Problem(f"{row.text[:60]!r} {fault}", fix, Position(file, row.line)))
