"""Where a dry run with no scene puts its sources, and how strong they may be."""

from planrunner.documents.plan import FieldStrengthTest
from planrunner.methods.method import Source
from planrunner.methods.placing import at, headroom, source_height
from planrunner.standard.heights import height_scan
from planrunner.standard.microwave import MICROWAVE
from planrunner_hal.terms import Site, Span

__all__ = ["erp_at_limit", "source_height"]

_AMONG_LOBES = 3.0  # dB that a height scan above 1 GHz can't rule out, among its thousands of lobes


def erp_at_limit(test: FieldStrengthTest, source: Source) -> float:
    scanned = source.frequency > MICROWAVE.start and (
        test.demanded_scan or test.maximisation.heights
    )
    room = _AMONG_LOBES if scanned else 0.0
    return headroom(test, source.frequency, highest_field(test, source)) - room


def highest_field(test: FieldStrengthTest, source: Source) -> float:
    scan = test.maximisation.heights or height_scan(test.distance)
    if test.site is Site.FAR or source.frequency > MICROWAVE.start:
        height = test.antenna_height or source.height
        scan = Span(height, height)
    return source.seen(at(test.site, test.distance), scan)
