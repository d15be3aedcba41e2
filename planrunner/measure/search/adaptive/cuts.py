"""A suspect's readings along each axis, for the report. No estimate goes into them."""

import numpy as np
from msgspec.structs import replace

from planrunner.measure.records import Position
from planrunner.measure.search.adaptive.estimate import Estimate
from planrunner.measure.search.scans import make_cut
from planrunner.results.levels import thin_evenly
from planrunner.results.model import Cut
from planrunner_hal.terms import Polarisation


def cuts_of(estimate: Estimate, polarisation: Polarisation) -> tuple[Cut, ...]:
    """The highest rotation in each polarisation, and the height scan in that of the maximum."""
    setup = estimate.grid.setup
    cuts = [
        _turn(estimate, each)
        for each in setup.polarisations
        if setup.azimuths and estimate.rotations
    ]
    if setup.heights and setup.heights.width:
        cuts.append(_climb(estimate, polarisation))
    return tuple(each for each in cuts if len(each.levels) > 1)


def _turn(estimate: Estimate, polarisation: Polarisation) -> Cut:
    own = (each for each in estimate.rotations if each.polarisation is polarisation)
    highest = max(own, key=lambda each: each.levels.max())
    height = float(highest.heights[0]) if estimate.grid.setup.heights else None
    return make_cut(
        "azimuth", Position(None, height, polarisation), highest.azimuths, highest.levels
    )


def _climb(estimate: Estimate, polarisation: Polarisation) -> Cut:
    """The table turned as the mast moved, so this is a max hold over the azimuths that were met."""
    own = [each for each in estimate.moves if each.polarisation is polarisation]
    heights = np.concatenate([each.heights for each in own])
    levels = np.concatenate([each.levels for each in own])
    order = heights.argsort()
    held = thin_evenly(heights[order], levels[order], len(estimate.grid.heights) // 2 + 1)
    cut = make_cut("height", Position(None, 0.0, polarisation), *held)
    return replace(cut, label=f"{polarisation}, max hold") if estimate.grid.setup.azimuths else cut
