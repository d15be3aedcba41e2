"""The results as CSV, for a spreadsheet or a script."""

import csv
import io
import re
from pathlib import Path

from planrunner.problems import InputError, Problem
from planrunner.report.model import Cell, Report

# Where a spreadsheet would see a formula begin. One set to semicolons splits a text at them.
_FORMULA = re.compile(r"(?:^|(?<=[;\n]))(?=\s*[=+\-@])")


def render(report: Report, template: Path | None) -> bytes:
    if template:
        raise InputError(Problem("a CSV report has no template", "Leave out --template."))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(column.heading for column in report.records.columns)
    writer.writerows(map(_field, row) for row in report.records.rows)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel garbles µ and Cyrillic


def _field(cell: Cell) -> str:
    if cell.value is not None:
        return f"{cell.value:z.12g}"
    return _FORMULA.sub("'", cell.text)
