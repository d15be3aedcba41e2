"""The set-up, as the report draws it."""

from functools import partial

from planrunner.documents.methods import (
    InstalledTest,
)
from planrunner.documents.plan import Eut
from planrunner.drawing.elevation import eut_in_plan
from planrunner.drawing.picture import Picture
from planrunner.drawing.svg import (
    GREY,
    INK,
    PAGE_WIDTH,
    RULE,
    Canvas,
    polar,
    shorten,
)
from planrunner.results.model import TestResult
from planrunner.units import format_length


def draw(test: InstalledTest, eut: Eut, result: TestResult) -> Picture:
    """The measuring points from above, by bearing and distance (7.5.5)."""
    canvas, radius = Canvas(PAGE_WIDTH, 330), 125.0
    centre = PAGE_WIDTH / 2, 168.0
    farthest = max(test.distances_at(point)[-1] for point in test.points)
    at = partial(polar, centre)
    canvas.circle(centre, radius, stroke=RULE)
    canvas.line((40, 70), (40, 30), (36, 39), (44, 39), (40, 30), stroke=GREY)
    canvas.text((40, 24), "0°", fill=GREY)
    for point in test.points:
        distances = test.distances_at(point)
        canvas.line(centre, at(point.bearing, radius), stroke=GREY, stroke_dasharray="3 3")
        for distance in distances:
            canvas.circle(at(point.bearing, 30 + (radius - 30) * distance / farthest), 3.5, INK)
        x, y = at(point.bearing, radius + 18)
        anchor = "middle" if abs(x - centre[0]) < 25 else "start" if x > centre[0] else "end"
        listed = ", ".join(map(format_length, distances))
        canvas.text((x, y - 2), shorten(point.name, 180), anchor, font_weight="bold")
        canvas.text((x, y + 10), f"{point.bearing:g}°; {listed}", anchor)
    eut_in_plan(canvas, centre)
    return canvas.picture()
