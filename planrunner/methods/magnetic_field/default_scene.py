"""Where a dry run with no scene puts its sources, and how strong they may be."""

from dataclasses import replace

from planrunner.documents.methods import MagneticFieldTest
from planrunner.methods.method import Source
from planrunner.methods.placing import at, headroom, source_height

__all__ = ["erp_at_limit", "source_height"]


def erp_at_limit(test: MagneticFieldTest, source: Source) -> float:
    here = at(test.site, test.distance)
    level = max(source.seen(replace(here, loop_angle=angle)) for angle in test.loop_angles)
    return headroom(test, source.frequency, level)
