"""A report's table as aligned lines of text."""

import textwrap

from planrunner.report.model import Table
from planrunner.text import one_line


def table_text(table: Table) -> str:
    heads = [[column.heading for column in table.columns], [c.unit for c in table.columns]]
    body = [[one_line(cell.text) or "–" for cell in row] for row in table.rows]
    rows = [*filter(any, heads), *body]
    widths = [max(map(len, texts)) for texts in zip(*rows, strict=True)]
    sides = [">" if column.style == "number" else "<" for column in table.columns]
    lines = ["  ".join(map("{:{}{}}".format, row, sides, widths)).rstrip() for row in rows]
    return "\n".join([*lines, *textwrap.wrap(one_line(table.note), 100)])
