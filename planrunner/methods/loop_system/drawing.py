"""The set-up, as the report draws it."""

from planrunner.documents.methods import (
    LoopSystemTest,
)
from planrunner.documents.plan import Eut
from planrunner.drawing.elevation import dimension, eut_in_plan
from planrunner.drawing.picture import Picture
from planrunner.drawing.svg import (
    INK,
    PAGE_WIDTH,
    Canvas,
)
from planrunner.results.model import TestResult
from planrunner.units import format_length


def draw(test: LoopSystemTest, eut: Eut, result: TestResult) -> Picture:
    canvas, radius = Canvas(PAGE_WIDTH, 240), 92.0
    centre = x, y = PAGE_WIDTH / 2, 110.0
    for rx, ry in ((radius, radius), (radius / 3, radius), (radius, radius / 3)):
        canvas.ellipse(centre, rx, ry, "none", stroke=INK, stroke_width=1.5)
    eut_in_plan(canvas, centre)
    canvas.text((x + radius + 16, y), "Three orthogonal loops, read in turn,", "start")
    canvas.text((x + radius + 16, y + 13), "with the EUT fixed at their centre", "start")
    dimension(canvas, (x - radius, 226), (x + radius, 226))
    canvas.text((x, 221), format_length(test.diameter))
    return canvas.picture()
