"""Where a dry run with no scene puts its sources, and how strong they may be."""

import math

from planrunner.documents.methods import (
    ApdTest,
)
from planrunner.methods.field_strength.default_scene import highest_field
from planrunner.methods.method import Source
from planrunner.methods.placing import headroom, source_height
from planrunner.standard.apd import DISTANCE

__all__ = ["erp_at_limit", "source_height"]


def erp_at_limit(test: ApdTest, source: Source) -> float:
    level = highest_field(test, source)
    at_3m = level + 20 * math.log10(test.distance / DISTANCE)
    pairs = (pair.level - at_3m for pair in test.apd.pairs)
    return min(headroom(test, source.frequency, level), *pairs)
