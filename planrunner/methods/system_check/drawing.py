"""The set-up, as the report draws it."""

from planrunner.documents.plan import Eut
from planrunner.documents.upkeep import SystemCheckTest
from planrunner.drawing.elevation import source_and_antenna
from planrunner.drawing.picture import Picture
from planrunner.results.model import TestResult
from planrunner_hal.terms import Span


def draw(test: SystemCheckTest, eut: Eut, result: TestResult) -> Picture:
    source, fixed = [test.comb.height], Span(test.height, test.height)
    return source_and_antenna(
        "Comb generator", source, fixed, test.site, test.distance, test.polarisations
    )
