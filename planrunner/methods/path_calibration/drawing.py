"""The set-up, as the report draws it."""

from planrunner.documents.plan import Eut
from planrunner.documents.upkeep import PathCalibrationTest
from planrunner.drawing.picture import Picture
from planrunner.drawing.svg import BLUE, GREY, INK, PAGE_WIDTH, WASH, Canvas, shorten
from planrunner.methods.path_calibration.setup import PADS
from planrunner.results.model import TestResult

_WIDTH, _LINE = 100.0, 26.0


def draw(test: PathCalibrationTest, eut: Eut, result: TestResult) -> Picture:
    canvas, pad = Canvas(PAGE_WIDTH, 68), f"{PADS:g} dB pad"
    names = ("Generator", pad, shorten(test.element, _WIDTH - 8), pad, "Receiver")
    pitch = PAGE_WIDTH / len(names)
    canvas.line((pitch / 2, _LINE), (PAGE_WIDTH - pitch / 2, _LINE), stroke_width=1.6)
    for number, name in enumerate(names):
        x, (fill, ink) = pitch * (number + 0.5), (BLUE, "#fff") if number == 2 else (WASH, INK)
        canvas.box((x - _WIDTH / 2, _LINE - 15), (x + _WIDTH / 2, _LINE + 15), fill, GREY)
        canvas.text((x, _LINE + 3.5), name, fill=ink)
    canvas.text((PAGE_WIDTH / 2, _LINE + 32), "An adapter takes its place before and after")
    return canvas.picture()
