"""The scene of a dry run that was given none: enough emissions for every stage to have work."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, product

import numpy as np

from planrunner.documents import methods
from planrunner.documents.plan import Eut, FieldStrengthTest, Plan, Test
from planrunner.measure.setup.limits import FREE_SPACE_IMPEDANCE
from planrunner.results.levels import line_levels
from planrunner.standard import in_situ, substitution
from planrunner.standard.apd import DISTANCE
from planrunner.standard.heights import TABLE_4_SOURCES, USUAL_SCAN, height_scan
from planrunner.standard.loops import AXES, STANDARD_DIAMETER, UNDER_30MHZ, sum_of_axes
from planrunner.standard.microwave import MICROWAVE
from planrunner_hal.mock.links import link_for
from planrunner_hal.mock.maths import ARRAYS
from planrunner_hal.mock.scene import Emitter, Scene
from planrunner_hal.terms import Arrangement, Polarisation, Site, Span

MARGIN = 3.0
_SIDES = (UNDER_30MHZ, Span(UNDER_30MHZ.stop, MICROWAVE.start), MICROWAVE)
_PLACES = (0.22, 0.41, 0.67, 0.86)  # along a range, on a log axis
_AZIMUTHS = (70.0, 200.0, 130.0, 310.0, 25.0)
_APART = 0.02  # nearer than this share of their frequency, two emissions might read as one


def scene_for(plan: Plan) -> Scene:
    """A few carriers in each test's range, each 3 dB under the strictest limit on it."""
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
                height=_source_height(test, plan.eut),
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


def _source_height(test: Test, eut: Eut) -> float:
    if isinstance(test, methods.SubstitutionTest):
        return test.height(eut)
    if isinstance(test, methods.InSituSubstitutionTest):
        return substitution.height_for(eut.base, eut.top)
    return round((eut.source_heights or TABLE_4_SOURCES).clamp(eut.centre), 2)


def _erp_at_limit(emitter: Emitter, test: Test) -> float:
    """The ERP at which an emitter just meets a test's limits; infinite if none applies to it."""
    if emitter.frequency not in test.range:
        return math.inf
    level, at = _highest_level(emitter, test), np.array([emitter.frequency])
    flat_front = getattr(test, "flat_front", False) and emitter.frequency < MICROWAVE.start
    by_unit = {"dBpW": 0.0, "dBuA/m": level - FREE_SPACE_IMPEDANCE}
    allowed = [
        float(line_levels(line, at)[0]) - by_unit.get(line.unit, level)
        for limit in test.limits
        for line in limit.lines
    ]
    if isinstance(test, methods.ApdTest):
        at_3m = level + 20 * math.log10(test.distance / DISTANCE)
        allowed += [pair.level - at_3m for pair in test.apd.pairs]
    return min(allowed, default=math.inf) - (substitution.FLAT_FRONT if flat_front else 0.0)


def _highest_level(emitter: Emitter, test: Test) -> float:
    """The field, or a loop's current, that a test finds for 0 dBpW."""
    match test:
        case FieldStrengthTest():
            scan = test.maximisation.heights or height_scan(test.distance)
            if test.site is Site.FAR or emitter.frequency > MICROWAVE.start:
                height = test.antenna_height or emitter.height
                scan = Span(height, height)
            return _seen(emitter, _at(test.site, test.distance), scan)
        case methods.MagneticFieldTest():
            here = _at(test.site, test.distance)
            return max(_seen(emitter, replace(here, loop_angle=a)) for a in test.loop_angles)
        case methods.LoopSystemTest():
            # A correction is the lab's own figure, which is taken to be right.
            diameter = test.diameter if test.diameter_correction is None else STANDARD_DIAMETER
            here = _at(Site.LOOP_SYSTEM, diameter / 2)
            return max(_seen(emitter, replace(here, loop_axis=axis)) for axis in AXES)
        case methods.InSituTest():
            return max(level for point in test.points for level in _in_situ(emitter, test, point))
        case methods.InSituSubstitutionTest():
            if test.limit_site is Site.FAR or emitter.frequency > MICROWAVE.start:
                return substitution.free_space_field(test.distance)
            frequency, polarisation = emitter.frequency, emitter.polarisation
            return substitution.ground_plane_field(test.distance, frequency, polarisation)
    return 0.0  # substitution finds the ERP itself


def _in_situ(
    emitter: Emitter, test: methods.InSituTest, point: methods.MeasuringPoint
) -> Iterator[float]:
    distances = test.distances_at(point)
    if test.distance in distances:
        distances = [test.distance]
    levels = []
    for distance in distances:
        here = replace(_at(Site.IN_SITU, distance), bearing=point.bearing)
        if emitter.frequency in UNDER_30MHZ:
            levels.append(sum_of_axes(_seen(emitter, replace(here, loop_axis=a)) for a in AXES))
        else:
            levels.append(_seen(emitter, here, test.maximisation.heights or USUAL_SCAN))
    if len(distances) >= in_situ.FOR_A_LINE:
        yield float(np.dot(in_situ.line_weights(distances, test.distance), levels))
    else:
        for distance, level in zip(distances, levels, strict=True):
            yield level + in_situ.to_standard_distance(distance, test.distance)


def _at(site: Site, distance: float) -> Arrangement:
    return Arrangement(site=site, distance=distance, path="")


def _seen(emitter: Emitter, arrangement: Arrangement, scan: Span | None = None) -> float:
    """The highest level over a height scan in the emitter's lobe, or with none, over a turn."""
    heights = np.linspace(scan.start, scan.stop, 601) if scan else 0.0
    azimuths = emitter.azimuth + (0.0 if scan else np.arange(0.0, 360.0, 5.0))
    link = link_for(arrangement, emitter.polarisation)
    fields = link.coupling(emitter, emitter.frequency, azimuths, heights, ARRAYS)
    return 10 * math.log10(np.max(fields))
