"""Builds a table column by column, leaving out the columns that have nothing to say."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Generic, TypeVar

from planrunner.report import wording
from planrunner.report.model import SIMULATED, Cell, Column, Table
from planrunner.results.model import Table as TextTable
from planrunner.results.model import Verdict

Row = TypeVar("Row")
BLANK = Cell("")
_LONGEST_WORD = 24  # characters; a column with a longer entry may wrap


class Tabulator(Generic[Row]):
    def __init__(self, rows: Iterable[Row]) -> None:
        self._rows = list(rows)
        self._columns: list[tuple[Column, list[Cell]]] = []
        self._shared: list[str] = []

    def cells(self, column: Column, get: Callable[[Row], Cell], keep: bool = False) -> None:
        """Add a column, unless it is empty and needn't be kept."""
        cells = [get(row) for row in self._rows]
        if keep or any(cell.text for cell in cells):
            self._columns.append((column, cells))

    def text(self, heading: str, get: Callable[[Row], str | None], keep: bool = False) -> None:
        longest = max((len(get(row) or "") for row in self._rows), default=0)
        column = Column(heading, style="prose" if longest > _LONGEST_WORD else "word")
        self.cells(column, lambda row: Cell(get(row) or ""), keep)

    def varying(self, heading: str, get: Callable[[Row], str | None], known: str = "") -> None:
        """A column of text. Where all rows agree it is a remark, unless `known` has said it."""
        texts = {get(row) or "" for row in self._rows}
        if len(texts) > 1:
            self.text(heading, get)
        else:
            self._shared += [
                f"{heading}: {text}." for text in texts if text.lower() not in known.lower()
            ]

    def number(
        self,
        heading: str,
        unit: str,
        get: Callable[[Row], float | None],
        show: Callable[[float], str] = wording.number,
    ) -> None:
        self.cells(Column(heading, unit, "number"), lambda row: number_cell(get(row), show))

    def whole(self, heading: str, unit: str, get: Callable[[Row], float | None]) -> None:
        self.number(heading, unit, get, lambda value: wording.number(value, 0))

    def frequency(self, get: Callable[[Row], float]) -> None:
        decimals = 3 if all(get(row) >= 30e6 for row in self._rows) else 5
        self.number("Frequency", "MHz", get, lambda hertz: wording.number(hertz / 1e6, decimals))

    def verdict(self, get: Callable[[Row], Verdict | None], simulated: bool) -> None:
        def cell(row: Row) -> Cell:
            return Cell(found.upper(), tone=found) if (found := get(row)) else BLANK

        self.cells(Column("Result", SIMULATED if simulated else ""), cell)

    def table(self, caption: str = "", note: str = "") -> Table:
        columns = tuple(column for column, _ in self._columns)
        rows = tuple(zip(*(cells for _, cells in self._columns), strict=True))
        return Table(caption, columns, rows, " ".join(filter(None, (*self._shared, note))))

    def table_if_any(self, caption: str = "", note: str = "") -> Table | None:
        return self.table(caption, note) if self._rows else None


def number_cell(value: float | None, show: Callable[[float], str] = wording.number) -> Cell:
    return BLANK if value is None or not math.isfinite(value) else Cell(show(value), value)


def from_text(table: TextTable) -> Table:
    """A method's own table. Columns of figures are aligned and sorted as numbers."""
    width = len(table.columns)
    rows = [(*row, *[""] * width)[:width] for row in table.rows]
    columns = tuple(
        _column(heading, [row[index] for row in rows])
        for index, heading in enumerate(table.columns)
    )
    cells = tuple(tuple(Cell(text, _figure(text)) for text in row) for row in rows)
    return Table(table.title, columns, cells)


def _column(heading: str, texts: Sequence[str]) -> Column:
    if any(texts) and all(_figure(text) is not None for text in texts if text):
        return Column(heading, style="number")
    return Column(heading, style="prose" if any(len(t) > _LONGEST_WORD for t in texts) else "word")


def _figure(text: str) -> float | None:
    try:
        return float(text.replace("−", "-").removesuffix("dB"))
    except ValueError:
        return None
