"""A framed plot with lines, numbered markers and a legend."""

import math
from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, groupby, pairwise
from typing import Literal, TypeGuard

from planrunner.drawing.svg import (
    GREY,
    INK,
    PAGE_WIDTH,
    RULE,
    Canvas,
    Point,
    shorten,
    text_width,
)
from planrunner.report.figures.axes import Axis

Shape = Literal["circle", "diamond", "square", "triangle"]
_CORNERS = {
    "diamond": ((0, -4.4), (4.4, 0), (0, 4.4), (-4.4, 0)),
    "square": ((-3, -3), (3, -3), (3, 3), (-3, 3)),
    "triangle": ((-4, -3), (4, -3), (0, 4)),
}
WIDE_FONT = 1.15  # how much wider than our estimate a reader's font may be
_SAMPLE = 23.0  # the room for a legend's line or marker
_LEGEND_ROW = 14.0
_TAG_SIZE = 9.0


def is_level(value: float | None) -> TypeGuard[float]:
    return value is not None and math.isfinite(value)


@dataclass(frozen=True)
class Pen:
    colour: str
    width: float = 0.8
    dashes: str = "none"

    def draw(self, canvas: Canvas, runs: Iterable[Iterable[Point]]) -> None:
        canvas.lines(runs, self.colour, stroke_width=self.width, stroke_dasharray=self.dashes)


@dataclass(frozen=True)
class Marker:
    shape: Shape = "circle"
    colour: str = INK
    filled: bool = False

    def draw(self, canvas: Canvas, at: Point) -> None:
        fill = self.colour if self.filled else "#fff"
        if self.shape == "circle":
            canvas.circle(at, 3.3, fill, stroke=self.colour, stroke_width=1.2)
        else:
            corners = ((at[0] + dx, at[1] + dy) for dx, dy in _CORNERS[self.shape])
            canvas.polygon(*corners, fill=fill, stroke=self.colour, stroke_width=1.2)


class Plot:
    """Draws a grid between two corners of a canvas, and then data on it."""

    def __init__(self, canvas: Canvas, top_left: Point, bottom_right: Point, x: Axis, y: Axis):
        self.canvas, self.x, self.y = canvas, x, y
        (self.left, self.top), (self.right, self.bottom) = top_left, bottom_right
        self._legend: dict[tuple[str, Pen | Marker | None], None] = {}
        self._taken: list[Point] = []  # by markers and tags, from left to right
        self._limits: list[tuple[Point, Point]] = []  # stretches that a tag should not hide
        self._draw_frame()

    @classmethod
    def full_width(cls, x: Axis, y: Axis, height: float) -> "Plot":
        return cls(Canvas(PAGE_WIDTH, height + 50), (52, 14), (PAGE_WIDTH - 14, 14 + height), x, y)

    def at(self, x: float, y: float) -> Point:
        return (
            self.left + self.x.fraction(x) * (self.right - self.left),
            self.bottom - self.y.fraction(y) * (self.bottom - self.top),
        )

    def line(self, xs: Iterable[float], ys: Iterable[float | None], pen: Pen, label: str) -> None:
        """A level that is None, or not finite, leaves a gap."""
        points = (self.at(x, y) if is_level(y) else None for x, y in zip(xs, ys, strict=True))
        runs = [list(filter(None, run)) for drawn, run in groupby(points, bool) if drawn]
        # A lone point between two gaps may be a maximum, so it gets a dash.
        pen.draw(self.canvas, (run if len(run) > 1 else _dash(run[0]) for run in runs))
        self.explain(pen, label)

    def keep_clear(self, xs: Iterable[float], ys: Iterable[float | None]) -> None:
        """Have tags avoid a line, where there is other room."""
        points = (self.at(x, y) if is_level(y) else None for x, y in zip(xs, ys, strict=True))
        self._limits += [(one, other) for one, other in pairwise(points) if one and other]

    def shade(self, start: float, stop: float, colour: str) -> None:
        """Tint a stretch of the x axis, widened enough to be seen."""
        left = max(self.at(start, self.y.low)[0] - 3, self.left)
        right = min(self.at(stop, self.y.low)[0] + 3, self.right)
        corners = (left, self.top), (right, self.top), (right, self.bottom), (left, self.bottom)
        self.canvas.polygon(*corners, fill=colour, fill_opacity=0.7)

    def mark(self, x: float, y: float, marker: Marker) -> None:
        marker.draw(self.canvas, self.at(x, y))
        insort(self._taken, self.at(x, y))

    def tag(self, x: float, y: float, text: str) -> None:
        """Write a short text by a point, clear of the markers and tags so far, or not at all."""
        point = self.at(x, y)
        free = [spot for spot in self._spots_around(point, text) if self._is_free(spot, text)]
        spot = next(chain((each for each in free if not self._is_on_limit(each)), free), None)
        if spot is None:
            self.explain(None, "Some numbers have no room")
            return
        insort(self._taken, spot)
        if abs(point[1] - spot[1]) > 14:
            side = math.copysign(4.5, spot[1] - point[1])
            leader = (point[0], point[1] + side), (spot[0], spot[1] - side)
            self.canvas.line(*leader, stroke=GREY, stroke_width=0.4)
        # The white outline keeps it readable where it crosses a line.
        self.canvas.text(
            (spot[0], spot[1] + 3.2),
            text,
            font_size=_TAG_SIZE,
            font_weight="bold",
            stroke="#fff",
            stroke_width=2.4,
            paint_order="stroke",
        )

    def stamp(self, text: str) -> None:
        """Write over the top right corner, so that a copied plot still says it."""
        self.canvas.text((self.right, self.top - 4), text, "end", fill=GREY, letter_spacing=1)

    def explain(self, sample: Pen | Marker | None, label: str) -> None:
        if label:
            self._legend[label, sample] = None

    def draw_legend(self) -> None:
        """List what was explained in columns under the plot, and make the canvas as much taller."""
        room = self.right - self.left
        needs = [WIDE_FONT * text_width(label) + _SAMPLE + 8 for label, _ in self._legend]
        options = (
            [max(needs[n::across]) for n in range(across)] for across in range(len(needs), 0, -1)
        )
        widths = next((each for each in options if sum(each) <= room), [room])
        top = self.canvas.height + 6
        for index, (label, sample) in enumerate(self._legend):
            row, column = divmod(index, len(widths))
            x, y = self.left + sum(widths[:column]), top + row * _LEGEND_ROW
            if isinstance(sample, Pen):
                sample.draw(self.canvas, [[(x, y), (x + 18, y)]])
            elif sample:
                sample.draw(self.canvas, (x + 9, y))
            self.canvas.text((x + _SAMPLE, y + 3.5), shorten(label, room - _SAMPLE), "start")
            self.canvas.height = y + 9

    def _draw_frame(self) -> None:
        canvas = self.canvas
        columns = [(self.at(tick, self.y.low)[0], label) for tick, label in self.x.ticks]
        rows = [(self.at(self.x.low, tick)[1], label) for tick, label in self.y.ticks]
        grid = [[(x, self.top), (x, self.bottom)] for x, _ in columns]
        grid += [[(self.left, y), (self.right, y)] for y, _ in rows]
        canvas.lines(grid, RULE, stroke_width=0.6)
        canvas.box((self.left, self.top), (self.right, self.bottom), stroke=GREY)
        for x, label in columns:
            if label:
                canvas.text((x, self.bottom + 13), label, fill=GREY)
        for y, label in rows:
            if label:
                canvas.text((self.left - 5, y + 3.5), label, "end", fill=GREY)
        widest = max((text_width(label) for _, label in rows), default=0.0)
        canvas.text(((self.left + self.right) / 2, self.bottom + 28), self.x.title)
        canvas.upright_text((self.left - widest - 14, (self.top + self.bottom) / 2), self.y.title)

    def _spots_around(self, point: Point, text: str) -> Iterator[Point]:
        beside = text_width(text, _TAG_SIZE) + 5
        others = ((rise, shift) for rise in (11, 22, 33, -12) for shift in (0, -8, 8))
        for rise, shift in ((11, 0), (0, beside), (0, -beside), *others):
            x = min(max(point[0] + shift, self.left + 6), self.right - 6)
            if self.top + 4 < point[1] - rise < self.bottom - 4:
                yield x, point[1] - rise

    def _is_on_limit(self, spot: Point) -> bool:
        x, y = spot
        return any(
            abs(y0 + (y1 - y0) * (x - x0) / (x1 - x0) - y) < 5
            for (x0, y0), (x1, y1) in self._limits
            if x0 <= x < x1
        )

    def _is_free(self, spot: Point, text: str) -> bool:
        reach = text_width(text, _TAG_SIZE) + 4
        first, last = (bisect_left(self._taken, (spot[0] + dx,)) for dx in (-reach, reach))
        return all(abs(spot[1] - y) >= 9 for _, y in self._taken[first:last])


def _dash(point: Point) -> Sequence[Point]:
    return (point[0] - 1, point[1]), (point[0] + 1, point[1])
