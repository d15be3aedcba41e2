"""Fits a table's columns to a page. Left to itself, Word breaks figures across lines."""

from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Pt
from docx.text.paragraph import Paragraph

from planrunner.drawing.svg import text_width
from planrunner.report.formats.word_styles import CELL_SIZE
from planrunner.report.model import Column, Table

# In points.
_MARGINS = 5.0  # of a cell
_INDENT = 3.0  # keeps a word clear of a figure on its left
_NARROWEST_PROSE = 65.0


def fitted(table: Table, room: float) -> tuple[list[float], Pt | None]:
    """The columns' widths, and a smaller size of type if they need it."""
    columns = table.columns
    gaps = [_MARGINS + (0 if column.style == "number" else _INDENT) for column in columns]
    needs = [_needed(table, index) for index in range(len(columns))]
    fit = min(1.0, (room - sum(gaps)) / sum(needs))
    spare = room - sum(gaps) - fit * sum(needs)
    shares = [10 if column.style == "prose" else 1 for column in columns]
    widths = [
        gap + fit * need + spare * share / sum(shares)
        for gap, need, share in zip(gaps, needs, shares, strict=True)
    ]
    return widths, Pt(int(2 * CELL_SIZE * fit) / 2) if fit < 1 else None


def set_in_column(paragraph: Paragraph, column: Column, size: Pt | None) -> None:
    if column.style == "number":
        paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    else:
        paragraph.paragraph_format.left_indent = Pt(_INDENT)
    if size:
        for run in paragraph.runs:
            run.font.size = size


def _needed(table: Table, index: int) -> float:
    """The width of a column's widest entry, or of its heading broken between words."""
    column = table.columns[index]
    texts = (*column.heading.split(), column.unit, *(row[index].text for row in table.rows))
    widest = 1.1 * max(text_width(text, CELL_SIZE) for text in texts)  # some of it is bold
    return min(widest, _NARROWEST_PROSE) if column.style == "prose" else widest
