"""Sections of prose and tables, and how they read as text, Markdown and JSON."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from planrunner.text import one_line

WIDTH = 100
_CELL = 48  # the width at which a cell wraps
_MARKUP = re.compile(r"[\\`*\[\]<>|~&$]|(?<!\w)_|_(?!\w)|^[#+=-]|(?<=^\d)[.)](?= )")


@dataclass(frozen=True)
class Grid:
    title: str
    columns: tuple[str, ...]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: Sequence[str] = ()
    grids: Sequence[Grid] = ()

    @property
    def filled_grids(self) -> list[Grid]:
        return [grid for grid in self.grids if grid.rows]


def as_text(sections: Sequence[Section]) -> str:
    blocks = []
    for number, section in enumerate(sections):
        title = one_line(section.title)
        blocks.append(f"{title}\n{('-' if number else '=') * min(len(title), WIDTH)}")
        blocks += ("\n".join(_wrapped(text, WIDTH)) for text in section.paragraphs)
        blocks += ("\n".join(_text_grid(grid)) for grid in section.filled_grids)
    return "\n\n".join(blocks)


def _wrapped(text: str, width: int) -> list[str]:
    """Paths, ids and fingerprints stay whole, to be copied or searched for."""
    return textwrap.wrap(one_line(text), width, break_long_words=False, break_on_hyphens=False)


def _text_grid(grid: Grid) -> Iterator[str]:
    lines = [
        line
        for row in (grid.columns, *grid.rows)
        for line in zip_longest(*(_wrapped(cell, _CELL) for cell in row), fillvalue="")
    ]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    yield f"{one_line(grid.title)}:"
    for line in (lines[0], ["-" * width for width in widths], *lines[1:]):
        yield "  " + "  ".join(map(str.ljust, line, widths)).rstrip()


def as_markdown(sections: Sequence[Section]) -> str:
    blocks = []
    for number, section in enumerate(sections):
        blocks.append(f"{'##' if number else '#'} {_escaped(section.title)}")
        blocks += map(_escaped, section.paragraphs)
        for grid in section.filled_grids:
            rows = ([_escaped(cell) for cell in row] for row in grid.rows)
            blocks += (f"### {_escaped(grid.title)}", markdown_table(grid.columns, rows))
    return "\n\n".join(blocks)


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", one_line(text))


def markdown_table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Its cells are Markdown already."""
    lines = (columns, ["---"] * len(columns), *rows)
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def as_data(sections: Sequence[Section]) -> list[dict[str, Any]]:
    """For JSON: each row is an object, with its columns' headings as keys."""
    return [
        {
            "title": section.title,
            "text": list(section.paragraphs),
            "tables": {
                grid.title: [dict(zip(grid.columns, row, strict=True)) for row in grid.rows]
                for grid in section.filled_grids
            },
        }
        for section in sections
    ]
