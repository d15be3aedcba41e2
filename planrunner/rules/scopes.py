"""Which field-strength tests a rule is about. One test may reach across 1 GHz."""

from typing import TypeGuard

from planrunner.documents.plan import BandHeights, FieldStrengthTest, Test
from planrunner.standard.microwave import MICROWAVE
from planrunner_hal.terms import Site, Span

BELOW_1GHZ = Span(30e6, 1e9)


def field_strength(test: Test) -> TypeGuard[FieldStrengthTest]:
    """An APD test is one too: it finds its emissions in the same way."""
    return isinstance(test, FieldStrengthTest)


def below_1ghz(test: Test) -> TypeGuard[FieldStrengthTest]:
    return field_strength(test) and test.range.overlap(BELOW_1GHZ) is not None


def above_1ghz(test: Test) -> TypeGuard[FieldStrengthTest]:
    return field_strength(test) and test.range.overlap(MICROWAVE) is not None


def over_ground(test: Test) -> TypeGuard[FieldStrengthTest]:
    """An open site or a semi-anechoic chamber, to 1 GHz."""
    return below_1ghz(test) and test.site is not Site.FAR


def anechoic_room(test: Test) -> TypeGuard[FieldStrengthTest]:
    """A fully anechoic room, to 1 GHz."""
    return below_1ghz(test) and test.site is Site.FAR


def common_setup(test: Test) -> TypeGuard[FieldStrengthTest]:
    return field_strength(test) and test.setup == "common"


def part_within(test: Test, span: Span) -> Span:
    """The part of a test's range within a span that its rule's scope says it reaches."""
    return Span(span.clamp(test.range.start), span.clamp(test.range.stop))


def as_bands(heights: object, whole: Span) -> list[BandHeights]:
    """Prescan heights by band. A plain list is one band, and a keyword is none."""
    if not isinstance(heights, tuple):
        return []
    bands = [each for each in heights if isinstance(each, BandHeights)]
    return bands or [BandHeights(range=whole, heights=heights)]


def listed_heights(test: Test, span: Span) -> list[BandHeights]:
    """The prescan heights that a test lists within a span."""
    bands = as_bands(test.prescan.heights, test.range)
    return [band for band in bands if band.range.overlap(part_within(test, span))]
