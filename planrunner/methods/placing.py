"""What the default scenes of all methods share."""

import math

import numpy as np

from planrunner.documents.plan import Eut, Test
from planrunner.measure.setup.limits import FREE_SPACE_IMPEDANCE
from planrunner.results.levels import line_levels
from planrunner.standard.heights import TABLE_4_SOURCES
from planrunner.units import DIPOLE_GAIN
from planrunner_hal.terms import Arrangement, Site


def source_height(test: Test, eut: Eut) -> float:
    return round((eut.source_heights or TABLE_4_SOURCES).clamp(eut.centre), 2)


def headroom(test: Test, frequency: float, level: float) -> float:
    """From a source of 0 dBpW to the strictest limit. `level` is its field, or a loop's current."""
    by_unit = {"dBpW": 0.0, "dBuA/m": level - FREE_SPACE_IMPEDANCE}
    allowed = (
        float(line_levels(line, np.array([frequency]))[0])
        - by_unit.get(line.unit, level)
        - DIPOLE_GAIN * line.eirp
        for line in test.limit_lines
    )
    return min(allowed, default=math.inf)


def at(site: Site, distance: float) -> Arrangement:
    return Arrangement(site=site, distance=distance, path="")
