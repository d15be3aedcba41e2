"""The parts of a test site, seen from the side."""

from collections.abc import Iterable, Sequence

from planrunner.documents.plan import Eut
from planrunner.drawing.picture import Picture
from planrunner.drawing.svg import BLUE, GREY, INK, PAGE_WIDTH, RULE, WASH, Canvas, Point
from planrunner.units import format_length
from planrunner_hal.terms import Site, Span

FLOOR, EUT_X, ANTENNA_X = 175.0, 150.0, 470.0
TURNED = "Turned through 360°"
_HEADROOM = 150.0


class Elevation:
    """Heights are to scale with each other; widths and the distance are not."""

    def __init__(self, tallest: float) -> None:
        self.canvas = Canvas(PAGE_WIDTH, FLOOR + 42)
        self._scale = _HEADROOM / tallest

    def y(self, height: float) -> float:
        return FLOOR - height * self._scale

    def floor(self, name: str) -> None:
        self.canvas.line((20, FLOOR), (PAGE_WIDTH - 20, FLOOR), stroke_width=1.6)
        hatching = ([(x, FLOOR + 1), (x - 6, FLOOR + 7)] for x in range(28, 640, 9))
        self.canvas.lines(hatching, GREY, stroke_width=0.5)
        self.canvas.text((PAGE_WIDTH - 20, FLOOR + 20), name, "end", fill=GREY)

    def absorbers(self) -> None:
        for x in range(int(EUT_X) + 70, int(ANTENNA_X) - 30, 12):
            self.canvas.polygon((x, FLOOR), (x + 6, FLOOR - 15), (x + 12, FLOOR), fill=RULE)

    def eut(self, eut: Eut, remark: str) -> None:
        canvas, base = self.canvas, min(self.y(eut.base), FLOOR - 7)
        top = min(self.y(eut.top), base - 13)
        canvas.box((EUT_X - 56, FLOOR - 3), (EUT_X + 56, FLOOR), GREY, GREY)
        if eut.placement == "floor":
            canvas.box((EUT_X - 36, base), (EUT_X + 36, FLOOR - 3), WASH, GREY)
        else:
            legs = ([(x, base), (x, FLOOR - 3)] for x in (EUT_X - 38, EUT_X + 38))
            canvas.lines([[(EUT_X - 44, base), (EUT_X + 44, base)], *legs], GREY, stroke_width=2)
        canvas.box((EUT_X - 24, top), (EUT_X + 24, base - 1), BLUE, BLUE)
        canvas.text((EUT_X, (top + base) / 2 + 3), "EUT", fill="#fff", font_weight="bold")
        canvas.text((EUT_X, top - 8), remark)
        self._height(EUT_X - 70, FLOOR, base, format_length(eut.base), "end")

    def source(self, name: str, heights: Sequence[float]) -> None:
        """A small antenna in the EUT's place, at each of some ascending heights."""
        canvas, top = self.canvas, self.y(heights[-1])
        canvas.line((EUT_X, FLOOR), (EUT_X, top), stroke=GREY, stroke_width=2)
        for height in heights:
            y = self.y(height)
            cones = (-16, -6), (16, 6), (16, -6), (-16, 6)
            canvas.polygon(*((EUT_X + dx, y + dy) for dx, dy in cones), fill=BLUE)
            canvas.text((EUT_X - 24, y + 3.5), format_length(height), "end")
        canvas.text((EUT_X, top - 13), name)

    def antenna(self, heights: Span, label: str, remark: str) -> None:
        """A broadband antenna on a mast, at the top of its travel and faintly at the bottom."""
        mast = ANTENNA_X + 44
        self.canvas.line((mast, FLOOR), (mast, self.y(heights.stop) - 12), stroke_width=2.5)
        for height, colour in ((heights.start, "#b8bfc9"), (heights.stop, INK)):
            y = self.y(height)
            rods = [
                [(x := ANTENNA_X - 24 + 8 * n, y - 4 - 1.8 * n), (x, y + 4 + 1.8 * n)]
                for n in range(7)
            ]
            self.canvas.lines([[(ANTENNA_X - 28, y), (mast, y)], *rods], colour, stroke_width=1.2)
        lowest = self.y(heights.start) if heights.width else FLOOR
        self._height(mast + 22, lowest, self.y(heights.stop), label, "start")
        self.canvas.text((ANTENNA_X - 36, self.y(heights.stop) + 3.5), remark, "end")

    def loop(self, base: float, remark: str) -> None:
        radius, y = 20.0, self.y(base)
        tripod = ([(ANTENNA_X + dx, FLOOR), (ANTENNA_X, y + 12)] for dx in (-18, 0, 18))
        self.canvas.lines([*tripod, [(ANTENNA_X, y + 12), (ANTENNA_X, y)]], stroke_width=1.4)
        self.canvas.circle((ANTENNA_X, y - radius), radius, stroke=INK, stroke_width=2.2)
        self.canvas.text((ANTENNA_X, y - 2 * radius - 9), remark)
        self._height(ANTENNA_X + 42, FLOOR, y, format_length(base), "start")

    def distance(self, label: str, *, from_boundary: bool = False) -> None:
        dimension(self.canvas, (EUT_X + 24 * from_boundary, FLOOR + 28), (ANTENNA_X, FLOOR + 28))
        self.canvas.text(((EUT_X + ANTENNA_X) / 2, FLOOR + 23), label)

    def _height(self, x: float, lower: float, upper: float, label: str, anchor: str) -> None:
        dimension(self.canvas, (x, lower), (x, upper))
        beside = x + 7 if anchor == "start" else x - 7
        self.canvas.text((beside, min((lower + upper) / 2 + 3.5, FLOOR - 4)), label, anchor)


def source_and_antenna(
    name: str,
    heights: Sequence[float],
    scan: Span,
    site: Site,
    distance: float,
    sides: Iterable[str],
) -> Picture:
    """A site with a known source and no EUT."""
    view = Elevation(max(scan.stop, heights[-1] + 0.3, 2.0))
    if site is Site.FAR:
        view.absorbers()
    view.floor("Absorbers" if site is Site.FAR else "Ground plane")
    view.source(name, heights)
    label = " to ".join(dict.fromkeys(map(format_length, (scan.start, scan.stop))))
    view.antenna(scan, label, polarisations_label(sides))
    view.distance(format_length(distance))
    return view.canvas.picture()


def dimension(canvas: Canvas, start: Point, end: Point) -> None:
    """A level or upright dimension line, with a bar across each end."""
    dx, dy = (0, 4) if start[1] == end[1] else (4, 0)
    bars = ([(x - dx, y - dy), (x + dx, y + dy)] for x, y in (start, end))
    canvas.lines([[start, end], *bars], GREY, stroke_width=0.8)


def eut_in_plan(canvas: Canvas, centre: Point) -> None:
    x, y = centre
    canvas.box((x - 19, y - 11), (x + 19, y + 11), BLUE, BLUE)
    canvas.text((x, y + 3.5), "EUT", fill="#fff", font_weight="bold")


def polarisations_label(polarisations: Iterable[str]) -> str:
    return " and ".join(polarisations).capitalize()
