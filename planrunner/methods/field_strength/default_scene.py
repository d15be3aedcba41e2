"""Where a dry run with no scene puts its sources, and how strong they may be."""

from planrunner.documents.plan import FieldStrengthTest
from planrunner.methods.method import Source
from planrunner.methods.placing import at, headroom, source_height
from planrunner.standard.heights import height_scan
from planrunner.standard.microwave import MICROWAVE
from planrunner_hal.terms import Site, Span

__all__ = ["erp_at_limit", "source_height"]


def erp_at_limit(test: FieldStrengthTest, source: Source) -> float:
    return headroom(test, source.frequency, highest_field(test, source))


def highest_field(test: FieldStrengthTest, source: Source) -> float:
    scan = test.maximisation.heights or height_scan(test.distance)
    if test.site is Site.FAR or source.frequency > MICROWAVE.start:
        height = test.antenna_height or source.height
        scan = Span(height, height)
    return source.seen(at(test.site, test.distance), scan)
