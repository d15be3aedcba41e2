"""The set-up, as the report draws it."""

from planrunner.documents.plan import Eut, FieldStrengthTest
from planrunner.drawing.elevation import TURNED, Elevation, polarisations_label
from planrunner.drawing.picture import Picture
from planrunner.results.model import TestResult
from planrunner.standard.heights import height_scan
from planrunner.standard.microwave import MICROWAVE
from planrunner.units import format_length
from planrunner_hal.terms import Site, Span


def draw(test: FieldStrengthTest, eut: Eut, result: TestResult) -> Picture:
    reflects = test.site != Site.FAR and test.range.start < MICROWAVE.start
    heights = test.maximisation.heights or (height_scan(test.distance) if reflects else None)
    if test.antenna_height is not None:
        heights = Span(test.antenna_height, test.antenna_height)
    # What the plan asks for stands in only if the result doesn't say what was searched.
    heights = Span(*result.heights_m) if result.heights_m else heights
    label = _heights(heights) if heights else "Facing the EUT"
    heights = heights or Span(eut.centre, eut.centre)
    view = Elevation(max(heights.stop, eut.top + 0.5, 2.0))
    if test.site == Site.FAR or test.range.stop > MICROWAVE.start:
        view.absorbers()
        height = f", {format_length(test.absorber_height)} high" if test.absorber_height else ""
        view.floor("Ground plane; absorbers above 1 GHz" if reflects else f"Absorbers{height}")
    else:
        view.floor("Ground plane")
    view.eut(eut, TURNED)
    view.antenna(heights, label, polarisations_label(test.polarisations))
    view.distance(format_length(test.distance), from_boundary=True)
    return view.canvas.picture()


def _heights(heights: Span) -> str:
    return " to ".join(dict.fromkeys(map(format_length, (heights.start, heights.stop))))
