"""A drawing of each method's set-up, made from the plan. A new method adds one to DRAWINGS."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from planrunner.documents.methods import (
    InstalledTest,
    LoopSystemTest,
    MagneticFieldTest,
    SubstitutionTest,
)
from planrunner.documents.plan import Eut, FieldStrengthTest, Test
from planrunner.drawing.elevation import Elevation, dimension
from planrunner.drawing.picture import Picture
from planrunner.drawing.svg import (
    BLUE,
    GREY,
    INK,
    PAGE_WIDTH,
    RULE,
    Canvas,
    Point,
    polar,
    shorten,
)
from planrunner.standard.heights import height_scan
from planrunner.standard.loops import BASE_HEIGHT
from planrunner.standard.microwave import MICROWAVE
from planrunner.units import format_length
from planrunner_hal.terms import Site, Span

_TURNED = "Turned through 360°"


def setup_drawing(test: Test, eut: Eut) -> Picture:
    return DRAWINGS[test.method](test, eut)


def _field_strength(test: FieldStrengthTest, eut: Eut) -> Picture:
    reflects = test.site != Site.FAR and test.range.start < MICROWAVE.start
    heights = test.maximisation.heights or (height_scan(test.distance) if reflects else None)
    if test.antenna_height is not None:
        heights = Span(test.antenna_height, test.antenna_height)
    # Without a ground plane the run works the height out from the EUT and the antenna's beam.
    label = _heights(heights) if heights else "Facing the EUT"
    heights = heights or Span(eut.centre, eut.centre)
    view = Elevation(max(heights.stop, eut.top + 0.5, 2.0))
    if test.site == Site.FAR or test.range.stop > MICROWAVE.start:
        view.absorbers()
        height = f", {format_length(test.absorber_height)} high" if test.absorber_height else ""
        view.floor("Ground plane; absorbers above 1 GHz" if reflects else f"Absorbers{height}")
    else:
        view.floor("Ground plane")
    view.eut(eut, _TURNED)
    view.antenna(heights, label, _polarisations(test))
    view.distance(format_length(test.distance))
    return view.canvas.picture()


def _magnetic_field(test: MagneticFieldTest, eut: Eut) -> Picture:
    view = Elevation(max(eut.top + 0.5, 2.0))
    view.floor("")
    view.eut(eut, _TURNED)
    view.loop(BASE_HEIGHT, f"Loop, turned to {', '.join(f'{at:g}°' for at in test.loop_angles)}")
    view.distance(format_length(test.distance))
    return view.canvas.picture()


def _substitution(test: SubstitutionTest, eut: Eut) -> Picture:
    height = test.height(eut)
    raised = replace(eut, support_height=height - (eut.top - eut.base) / 2)  # to its centre
    view = Elevation(max(raised.top + 0.5, 2.0))
    view.floor("")
    view.eut(raised, "Turned, then replaced by a transmitting antenna")
    view.antenna(Span(height, height), format_length(height), _polarisations(test))
    view.distance(format_length(test.distance))
    return view.canvas.picture()


def _loop_system(test: LoopSystemTest, eut: Eut) -> Picture:
    canvas, radius = Canvas(PAGE_WIDTH, 240), 92.0
    centre = x, y = PAGE_WIDTH / 2, 110.0
    for rx, ry in ((radius, radius), (radius / 3, radius), (radius, radius / 3)):
        canvas.ellipse(centre, rx, ry, "none", stroke=INK, stroke_width=1.5)
    _eut_in_plan(canvas, centre)
    canvas.text((x + radius + 16, y), "Three orthogonal loops, read in turn,", "start")
    canvas.text((x + radius + 16, y + 13), "with the EUT fixed at their centre", "start")
    dimension(canvas, (x - radius, 226), (x + radius, 226))
    canvas.text((x, 221), format_length(test.diameter))
    return canvas.picture()


def _site_plan(test: InstalledTest, eut: Eut) -> Picture:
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
    _eut_in_plan(canvas, centre)
    return canvas.picture()


def _eut_in_plan(canvas: Canvas, centre: Point) -> None:
    x, y = centre
    canvas.box((x - 19, y - 11), (x + 19, y + 11), BLUE, BLUE)
    canvas.text((x, y + 3.5), "EUT", fill="#fff", font_weight="bold")


def _polarisations(test: FieldStrengthTest | SubstitutionTest) -> str:
    return " and ".join(test.polarisations).capitalize()


def _heights(heights: Span) -> str:
    return " to ".join(dict.fromkeys(map(format_length, (heights.start, heights.stop))))


DRAWINGS: dict[str, Callable[[Any, Eut], Picture]] = {
    "field-strength": _field_strength,
    "apd": _field_strength,
    "magnetic-field": _magnetic_field,
    "loop-system": _loop_system,
    "substitution": _substitution,
    "in-situ": _site_plan,
    "in-situ-substitution": _site_plan,
}
