"""Collects blocks into numbered sections, and numbers their tables and figures."""

from collections import Counter
from collections.abc import Iterable

from msgspec.structs import replace

from planrunner.drawing.picture import Picture
from planrunner.report.model import Block, Bullets, Facts, Figure, Section, Table


class Outline:
    def __init__(self) -> None:
        self.sections: list[Section] = []
        self.chapters = 0
        self._chapter = ""
        self._counts: Counter[str] = Counter()

    def chapter(self, title: str, *blocks: Block | None) -> None:
        self.chapters += 1
        self._begin(str(self.chapters), title, blocks)

    def annex(self, title: str, *blocks: Block | None) -> None:
        self._begin("A", title, blocks)
        self.sections[-1] = replace(self.sections[-1], new_page=True)

    def _begin(self, number: str, title: str, blocks: Iterable[Block | None]) -> None:
        self._chapter = number
        self._counts.clear()
        self._add(number, title, 1, blocks)

    def section(self, title: str, *blocks: Block | None) -> None:
        """A section with nothing to show is left out."""
        if any(blocks):
            self._counts["Section"] += 1
            self._add(f"{self._chapter}.{self._counts['Section']}", title, 2, blocks)

    def _add(self, number: str, title: str, level: int, blocks: Iterable[Block | None]) -> None:
        numbered = tuple(self._numbered(block) for block in blocks if block)
        self.sections.append(Section(number=number, title=title, level=level, blocks=numbered))

    def _numbered(self, block: Block) -> Block:
        if not isinstance(block, Table | Figure) or not block.caption:
            return block
        # Table 2-1, so that it isn't taken for a table of the standard.
        kind = type(block).__name__
        self._counts[kind] += 1
        name = f"{kind} {self._chapter}-{self._counts[kind]}"
        return replace(block, caption=f"{name}. {block.caption}")


def facts(*pairs: tuple[str, str | None]) -> Facts | None:
    """The pairs that have a text."""
    stated = tuple((label, text) for label, text in pairs if text)
    return Facts(stated) if stated else None


def bullets(lines: Iterable[str], title: str = "") -> Bullets | None:
    distinct = tuple(dict.fromkeys(lines))
    return Bullets(distinct, title) if distinct else None


def figure(caption: str, *pictures: Picture | None) -> Figure | None:
    present = tuple(filter(None, pictures))
    return Figure(caption, present) if present else None
