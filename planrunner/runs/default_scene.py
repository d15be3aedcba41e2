"""The scene of a dry run that was given none: enough emissions for every stage to have work."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, product

import numpy as np

from planrunner.documents.plan import Eut, FieldStrengthTest, Plan, Test
from planrunner.results.levels import line_levels
from planrunner.standard.heights import TABLE_4_SOURCES, height_scan
from planrunner.standard.microwave import MICROWAVE
from planrunner_hal.mock.maths import ARRAYS
from planrunner_hal.mock.scene import Emitter, Scene
from planrunner_hal.mock.site import Link
from planrunner_hal.terms import Arrangement, Site, Span

MARGIN = 3.0
_PLACES = (0.22, 0.41, 0.67, 0.86)  # along a range, on a log axis
_AZIMUTHS = (70.0, 200.0, 130.0, 310.0, 25.0)
_APART = 0.02  # nearer than this share of their frequency, two emissions might read as one


def scene_for(plan: Plan) -> Scene:
    """A few carriers in each test's range, each 3 dB under the strictest limit on it."""
    emitters: list[Emitter] = []
    azimuths = cycle(_AZIMUTHS)
    for test in plan.tests:
        if not isinstance(test, FieldStrengthTest):
            continue
        for frequency, polarisation in zip(_frequencies(test), cycle(test.polarisations)):
            if any(abs(each.frequency / frequency - 1) < _APART for each in emitters):
                continue
            emitter = Emitter(
                frequency=frequency,
                erp=0.0,
                height=_source_height(plan.eut),
                polarisation=polarisation,
                azimuth=next(azimuths),
                beamwidth=120.0 if frequency < 200e6 else 60.0,
            )
            allowed = min(_erp_at_limit(emitter, each) for each in plan.tests)
            if math.isfinite(allowed):
                emitters.append(replace(emitter, erp=round(allowed - MARGIN, 2)))
    name = f"Carriers {MARGIN:g} dB under the plan's limits"
    return Scene(name=name, emitters=tuple(emitters))


def _frequencies(test: Test) -> Iterator[float]:
    """Each side of 1 GHz has its own antenna and procedure, so each gets its own emissions."""
    sides = (test.range.overlap(side) for side in (Span(0.0, MICROWAVE.start), MICROWAVE))
    for span, place in product(filter(None, sides), _PLACES):
        exact = span.start * (span.stop / span.start) ** place
        rounded = float(f"{exact:.4g}")
        frequency = rounded if span.start < rounded < span.stop else exact
        if not any(frequency in excluded.range for excluded in test.reduction.exclude):
            yield frequency


def _source_height(eut: Eut) -> float:
    return round((eut.source_heights or TABLE_4_SOURCES).clamp((eut.base + eut.top) / 2), 2)


def _erp_at_limit(emitter: Emitter, test: Test) -> float:
    """The ERP at which an emitter just meets a test's limits; infinite if none applies to it."""
    if emitter.frequency not in test.range or not isinstance(test, FieldStrengthTest):
        return math.inf
    field = _highest_field(emitter, test)
    at = np.array([emitter.frequency])
    return min(
        (
            float(line_levels(line, at)[0]) - (0.0 if line.unit == "dBpW" else field)
            for limit in test.limits
            for line in limit.lines
        ),
        default=math.inf,
    )


def _highest_field(emitter: Emitter, test: FieldStrengthTest) -> float:
    """Over all the antenna heights that the test allows, in the emitter's lobe."""
    if test.site is Site.FAR or emitter.frequency > MICROWAVE.start:
        heights = np.array([test.antenna_height or emitter.height])
    else:
        scan = test.maximisation.heights or height_scan(test.distance)
        heights = np.linspace(scan.start, scan.stop, 601)
    link = Link(Arrangement(site=test.site, distance=test.distance, path=""), emitter.polarisation)
    fields = link.coupling(emitter, emitter.frequency, emitter.azimuth, heights, ARRAYS)
    return 10 * math.log10(fields.max())
