"""A report's table as aligned lines of text."""

import textwrap
from itertools import islice, zip_longest

from planrunner.report.model import Table
from planrunner.text import one_line


def table_text(table: Table) -> str:
    heads = [[column.heading for column in table.columns], [c.unit for c in table.columns]]
    body = [[one_line(cell.text) or "–" for cell in row] for row in table.rows]
    rows = [*filter(any, heads), *body]
    widths = [max(map(len, texts)) for texts in zip(*rows, strict=True)]
    sides = [">" if column.style == "number" else "<" for column in table.columns]
    lines = ["  ".join(map("{:{}{}}".format, row, sides, widths)).rstrip() for row in rows]
    return "\n".join([*_groups(table, widths), *lines, *textwrap.wrap(one_line(table.note), 100)])


def _groups(table: Table, widths: list[int]) -> list[str]:
    """The upper headings, each wrapped to the columns that it spans."""
    left = iter(widths)
    rooms = [sum(islice(left, span)) + 2 * (span - 1) for _, span in table.groups]
    names = (one_line(name) for name, _ in table.groups)
    wrapped = zip_longest(*map(textwrap.wrap, names, rooms), fillvalue="")
    return ["  ".join(map(str.rjust, line, rooms)).rstrip() for line in wrapped]
