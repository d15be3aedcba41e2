"""The set-up, as the report draws it."""

from planrunner.documents.methods import (
    MagneticFieldTest,
)
from planrunner.documents.plan import Eut
from planrunner.drawing.elevation import TURNED, Elevation
from planrunner.drawing.picture import Picture
from planrunner.results.model import TestResult
from planrunner.standard.loops import BASE_HEIGHT
from planrunner.units import format_length


def draw(test: MagneticFieldTest, eut: Eut, result: TestResult) -> Picture:
    view = Elevation(max(eut.top + 0.5, 2.0))
    view.floor("")
    view.eut(eut, TURNED)
    positions = [f"{at:g}°" for at in test.loop_angles] + ["horizontal"] * test.horizontal_loop
    view.loop(BASE_HEIGHT, f"Loop, turned to {', '.join(positions)}")
    view.distance(format_length(test.distance))
    return view.canvas.picture()
