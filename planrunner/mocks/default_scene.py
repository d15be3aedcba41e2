"""The scene of a dry run that was given none: enough emissions for every stage to have work."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, product

import numpy as np

from planrunner.documents import methods
from planrunner.documents.plan import Plan, Test
from planrunner.methods.registry import default_scene_of
from planrunner.standard.loops import UNDER_30MHZ
from planrunner.standard.microwave import MICROWAVE
from planrunner_hal.mock.links import link_for
from planrunner_hal.mock.maths import ARRAYS
from planrunner_hal.mock.scene import Emitter, Scene
from planrunner_hal.terms import Arrangement, Polarisation, Span

MARGIN = 3.0
_SIDES = (UNDER_30MHZ, Span(UNDER_30MHZ.stop, MICROWAVE.start), MICROWAVE)
_PLACES = (0.22, 0.41, 0.67, 0.86)  # along a range, on a log axis
_AZIMUTHS = (70.0, 200.0, 130.0, 310.0, 25.0)
_APART = 0.02  # nearer than this share of their frequency, two emissions might read as one


def scene_for(plan: Plan) -> Scene:
    """A few carriers in each test's range, each 3 dB under the strictest limit on it."""
    if plan.proves_bench:
        return Scene(name="A bench that matches its calibration tables")
    emitters: list[Emitter] = []
    turntable = cycle(_AZIMUTHS)
    for test in plan.tests:
        polarisations = cycle(getattr(test, "polarisations", Polarisation))
        points = test.points if isinstance(test, methods.InstalledTest) else ()
        azimuths = cycle(point.bearing for point in points) if points else turntable
        for frequency, polarisation in zip(_frequencies(test), polarisations, strict=False):
            if any(abs(each.frequency / frequency - 1) < _APART for each in emitters):
                continue
            emitter = Emitter(
                frequency=frequency,
                erp=0.0,
                height=default_scene_of(test).source_height(test, plan.eut),
                azimuth=next(azimuths),
            )
            if frequency not in UNDER_30MHZ:
                beamwidth = 120.0 if frequency < 200e6 else 60.0
                emitter = replace(emitter, polarisation=polarisation, beamwidth=beamwidth)
            allowed = min(_erp_at_limit(emitter, each) for each in plan.tests)
            if math.isfinite(allowed):
                emitters.append(replace(emitter, erp=round(allowed - MARGIN, 2)))
    name = f"Carriers {MARGIN:g} dB under the plan's limits"
    return Scene(name=name, emitters=tuple(emitters))


def _frequencies(test: Test) -> Iterator[float]:
    """Each side of 30 MHz and 1 GHz has its own antenna and procedure, and so its own emissions."""
    for span, place in product(filter(None, map(test.range.overlap, _SIDES)), _PLACES):
        exact = span.start * (span.stop / span.start) ** place
        rounded = float(f"{exact:.4g}")
        frequency = rounded if span.start < rounded < span.stop else exact
        if not any(frequency in excluded.range for excluded in test.reduction.exclude):
            yield frequency


def _erp_at_limit(emitter: Emitter, test: Test) -> float:
    if emitter.frequency not in test.range:
        return math.inf
    return default_scene_of(test).erp_at_limit(test, _Trial(emitter))


class _Trial:
    """An emitter as a method's `Source`."""

    def __init__(self, emitter: Emitter) -> None:
        self._emitter = emitter
        self.frequency, self.height = emitter.frequency, emitter.height
        self.polarisation = emitter.polarisation

    def seen(self, arrangement: Arrangement, scan: Span | None = None) -> float:
        heights = np.linspace(scan.start, scan.stop, 601) if scan else 0.0
        azimuths = self._emitter.azimuth + (0.0 if scan else np.arange(0.0, 360.0, 5.0))
        link = link_for(arrangement, self.polarisation)
        fields = link.coupling(self._emitter, self.frequency, azimuths, heights, ARRAYS)
        return 10 * math.log10(np.max(fields))
