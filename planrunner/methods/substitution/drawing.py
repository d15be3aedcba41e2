"""The set-up, as the report draws it."""

from dataclasses import replace

from planrunner.documents.methods import (
    SubstitutionTest,
)
from planrunner.documents.plan import Eut
from planrunner.drawing.elevation import Elevation, polarisations_label
from planrunner.drawing.picture import Picture
from planrunner.results.model import TestResult
from planrunner.units import format_length
from planrunner_hal.terms import Span


def draw(test: SubstitutionTest, eut: Eut, result: TestResult) -> Picture:
    height = test.height(eut)
    raised = replace(eut, support_height=height - (eut.top - eut.base) / 2)  # to its centre
    view = Elevation(max(raised.top + 0.5, 2.0))
    view.floor("")
    view.eut(raised, "Turned, then replaced by a transmitting antenna")
    view.antenna(
        Span(height, height), format_length(height), polarisations_label(test.polarisations)
    )
    view.distance(format_length(test.distance))
    return view.canvas.picture()
