"""The results as CSV, for a spreadsheet or a script."""

import csv
import io
from pathlib import Path

from planrunner.problems import InputError, Problem
from planrunner.report.model import Cell, Report

_FORMULA_STARTS = ("=", "+", "-", "@")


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
    # A spreadsheet would run such a text as a formula.
    return f"'{cell.text}" if cell.text.lstrip().startswith(_FORMULA_STARTS) else cell.text
