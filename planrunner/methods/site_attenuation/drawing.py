"""The set-up, as the report draws it."""

from planrunner.documents.plan import Eut
from planrunner.documents.upkeep import SiteAttenuationTest
from planrunner.drawing.elevation import source_and_antenna
from planrunner.drawing.picture import Picture
from planrunner.methods.site_attenuation.setup import placements, receiving_heights
from planrunner.results.model import TestResult


def draw(test: SiteAttenuationTest, eut: Eut, result: TestResult) -> Picture:
    heights = sorted({each.height for each in placements(test)})
    name = "Transmitting antenna" + (", at five positions" if test.volume else "")
    scan = receiving_heights(test)
    return source_and_antenna(name, heights, scan, test.site, test.distance, test.polarisations)
