"""A canvas that writes SVG. Styles are attributes, so that browsers and Typst draw it alike."""

import math
from collections.abc import Iterable
from html import escape
from itertools import accumulate

from planrunner.drawing.picture import Picture
from planrunner.text import printable

Point = tuple[float, float]
Attribute = str | float

PAGE_WIDTH = 660.0  # the text width of an A4 page, in CSS pixels
FONT_SIZE = 10.0
FONTS = "Arial, 'Liberation Sans', Helvetica, 'DejaVu Sans', sans-serif"
INK, GREY, RULE, WASH = "#1b2430", "#5d6775", "#d9dde3", "#f1f3f6"
BLUE, RED, AMBER = "#1f4e87", "#b3261e", "#9a6200"


def polar(centre: Point, degrees: float, radius: float) -> Point:
    """A point on a dial, clockwise from the top."""
    angle = math.radians(degrees)
    return centre[0] + radius * math.sin(angle), centre[1] - radius * math.cos(angle)


def text_width(text: str, size: float = FONT_SIZE) -> float:
    """An estimate: the reader's fonts aren't known."""
    return size * sum(0.3 if c in " ,.:-ijlftr" else 0.7 if c.isupper() else 0.56 for c in text)


def shorten(text: str, width: float) -> str:
    fitting = sum(reach <= width for reach in accumulate(map(text_width, text)))
    return text if fitting == len(text) else text[: fitting - 1] + "…"


class Canvas:
    """Keyword arguments become attributes, with `_` for `-`."""

    def __init__(self, width: float, height: float) -> None:
        self.width = width
        self.height = height
        self._elements: list[str] = []

    def lines(self, runs: Iterable[Iterable[Point]], stroke: str = INK, **style: Attribute) -> None:
        path = "".join("M" + " ".join(f"{_n(x)},{_n(y)}" for x, y in run) for run in runs)
        if path:
            self._add("path", "", {"d": path, "stroke": stroke, "fill": "none", **style})

    def line(self, *points: Point, stroke: str = INK, **style: Attribute) -> None:
        self.lines([points], stroke, **style)

    def polygon(self, *points: Point, fill: str, **style: Attribute) -> None:
        corners = " ".join(f"{_n(x)},{_n(y)}" for x, y in points)
        self._add("polygon", "", {"points": corners, "fill": fill, **style})

    def box(self, corner: Point, opposite: Point, fill: str = "none", stroke: str = INK) -> None:
        (x0, y0), (x1, y1) = corner, opposite
        self.polygon((x0, y0), (x1, y0), (x1, y1), (x0, y1), fill=fill, stroke=stroke)

    def ellipse(self, centre: Point, rx: float, ry: float, fill: str, **style: Attribute) -> None:
        shape = {"cx": centre[0], "cy": centre[1], "rx": rx, "ry": ry}
        self._add("ellipse", "", {**shape, "fill": fill, **style})

    def circle(self, centre: Point, radius: float, fill: str = "none", **style: Attribute) -> None:
        self.ellipse(centre, radius, radius, fill, **style)

    def text(self, at: Point, text: str, anchor: str = "middle", **style: Attribute) -> None:
        """Write on the baseline through `at`. The anchor is start, middle or end."""
        place: dict[str, Attribute] = {"x": at[0], "y": at[1]}
        if anchor != "middle":
            place["text_anchor"] = anchor
        self._add("text", escape(printable(text)), place | style)

    def upright_text(self, at: Point, text: str) -> None:
        self.text(at, text, transform=f"rotate(-90 {_n(at[0])} {_n(at[1])})")

    def picture(self) -> Picture:
        width, height = _n(self.width), _n(self.height)
        svg = (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
            f'width="{width}" height="{height}" font-family="{FONTS}" font-size="{FONT_SIZE:g}" '
            f'fill="{INK}" text-anchor="middle" stroke-linejoin="round">'
            f"{''.join(self._elements)}</svg>"
        )
        return Picture(svg.encode(), "svg", self.width, self.height, drawn=True)

    def _add(self, tag: str, content: str, attributes: dict[str, Attribute]) -> None:
        written = "".join(
            f' {name.replace("_", "-")}="{value if isinstance(value, str) else _n(value)}"'
            for name, value in attributes.items()
        )
        self._elements.append(f"<{tag}{written}" + (f">{content}</{tag}>" if content else "/>"))


def _n(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")
