"""Where a dry run with no scene puts its sources, and how strong they may be."""

from dataclasses import replace

from planrunner.documents.methods import LoopSystemTest
from planrunner.methods.method import Source
from planrunner.methods.placing import at, headroom, source_height
from planrunner.standard.loops import AXES, STANDARD_DIAMETER
from planrunner_hal.terms import Site

__all__ = ["erp_at_limit", "source_height"]


def erp_at_limit(test: LoopSystemTest, source: Source) -> float:
    # A correction is the lab's own figure, which is taken to be right.
    diameter = test.diameter if test.diameter_correction is None else STANDARD_DIAMETER
    here = at(Site.LOOP_SYSTEM, diameter / 2)
    level = max(source.seen(replace(here, loop_axis=axis)) for axis in AXES)
    return headroom(test, source.frequency, level)
