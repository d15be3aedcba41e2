"""A schematic of the EUT's cables."""

from collections.abc import Sequence

from planrunner.documents.plan import Cable
from planrunner.drawing.picture import Picture
from planrunner.drawing.svg import BLUE, GREY, PAGE_WIDTH, WASH, Canvas, Point, shorten
from planrunner.units import format_length

_LEFT, _PORTS, _TOP, _PITCH = 20.0, 130.0, 12.0, 32.0


def cable_drawing(cables: Sequence[Cable]) -> Picture:
    """Each cable leaves the EUT, runs level, is bundled and drops. The top one goes farthest."""
    underside = _TOP + _PITCH * len(cables) + 8
    canvas = Canvas(PAGE_WIDTH, underside + 42)
    canvas.box((_LEFT, _TOP), (_PORTS, underside), WASH)
    canvas.text(((_LEFT + _PORTS) / 2, (_TOP + underside) / 2 + 3.5), "EUT", font_weight="bold")
    stagger = min(24.0, 140 / len(cables))
    for index, cable in enumerate(cables):
        start = (_PORTS, _TOP + _PITCH * (index + 0.65))
        _draw_cable(canvas, cable, start, PAGE_WIDTH - 30 - stagger * index, underside + 30)
    return canvas.picture()


def _draw_cable(canvas: Canvas, cable: Cable, start: Point, right: float, bottom: float) -> None:
    x, y = start
    end = (right, y if cable.between_units else bottom)
    canvas.line(start, (right, y), end, stroke=BLUE, stroke_width=1.5)
    canvas.box((x - 3, y - 3), (x + 3, y + 3), BLUE, BLUE)
    if cable.bundle:
        for offset in (-3, 3):
            canvas.ellipse((right - 45, y + offset), 26, 3, "#fff", stroke=BLUE, stroke_width=1.2)
        canvas.line((right - 45, y - 8), (right - 45, y + 8), stroke=GREY, stroke_width=2)
    if cable.termination or cable.between_units:
        canvas.box((end[0] - 5, end[1] - 6), (end[0] + 5, end[1] + 6), WASH)
    else:
        canvas.circle(end, 2.5, BLUE)
    runs = {"horizontal": cable.horizontal, "vertical": cable.vertical, "bundle": cable.bundle}
    stated = ", ".join(f"{format_length(size)} {run}" for run, size in runs.items() if size)
    label = f"{cable.name}: {stated}" if stated else cable.name
    canvas.text((x + 10, y - 6), shorten(label, right - x - 85), "start")
