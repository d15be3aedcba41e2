"""A report in no particular format. Every string is plain text, which each renderer escapes."""

from itertools import groupby
from typing import Literal

from msgspec import Struct

from planrunner.drawing.picture import Picture
from planrunner.results.model import Verdict

SIMULATED = "SIMULATED"


class Block(Struct, frozen=True, kw_only=True, tag_field="kind", tag=str.lower):
    """A piece of a section."""

    @property
    def kind(self) -> str:
        return type(self).__name__.lower()


class Paragraph(Block, frozen=True):
    text: str
    small: bool = False


class Bullets(Block, frozen=True):
    lines: tuple[str, ...]
    title: str = ""


class Facts(Block, frozen=True):
    pairs: tuple[tuple[str, str], ...]  # label and text


class Banner(Block, frozen=True):
    """A verdict, set so that it can't be missed."""

    verdict: Verdict
    word: str
    lines: tuple[str, ...]


class Cell(Struct, frozen=True):
    text: str
    value: float | None = None  # the unrounded number, for sorting and for spreadsheets
    tone: Verdict | None = None


class Column(Struct, frozen=True):
    heading: str
    unit: str = ""
    style: Literal["number", "word", "prose"] = "word"  # only prose is meant to wrap
    group: str = ""  # a heading over it and its neighbours of the same group


class Table(Block, frozen=True):
    caption: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[Cell, ...], ...]
    note: str = ""

    @property
    def groups(self) -> list[tuple[str, int]]:
        """The upper row of headings, each with the columns that it spans. Most have none."""
        spans = [(name, len(list(run))) for name, run in groupby(c.group for c in self.columns)]
        return spans if any(name for name, _ in spans) else []


class Figure(Block, frozen=True):
    caption: str
    pictures: tuple[Picture, ...]


class Signatures(Block, frozen=True):
    signers: tuple[tuple[str, str], ...]  # role, and the name if it is known


class Section(Struct, frozen=True, kw_only=True):
    number: str  # 3, or 3.1
    title: str
    level: int
    blocks: tuple[Block, ...]
    new_page: bool = False


class Report(Struct, frozen=True, kw_only=True):
    title: str
    subject: str
    number: str
    simulated: bool
    lab: str
    address: str
    logo: Picture | None
    footer: str
    front: tuple[Block, ...]
    sections: tuple[Section, ...]
    records: Table  # the results as one flat table, for a spreadsheet
    revision: str = ""
    accreditation: str = ""

    @property
    def running_head(self) -> str:
        return f"{self.title} {self.number}{self.revision and f', revision {self.revision}'}"
