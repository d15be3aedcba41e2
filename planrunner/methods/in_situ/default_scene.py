"""Where a dry run with no scene puts its sources, and how strong they may be."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planrunner.documents.methods import InSituTest, MeasuringPoint
from planrunner.methods.method import Source
from planrunner.methods.placing import at, headroom, source_height
from planrunner.standard import in_situ
from planrunner.standard.heights import USUAL_SCAN
from planrunner.standard.loops import AXES, UNDER_30MHZ, sum_of_axes
from planrunner_hal.terms import Site

__all__ = ["erp_at_limit", "source_height"]


def erp_at_limit(test: InSituTest, source: Source) -> float:
    level = max(each for point in test.points for each in _levels(source, test, point))
    return headroom(test, source.frequency, level)


def _levels(source: Source, test: InSituTest, point: MeasuringPoint) -> Iterator[float]:
    distances = test.distances_at(point)
    if test.distance in distances:
        distances = [test.distance]
    levels = []
    for distance in distances:
        here = replace(at(Site.IN_SITU, distance), bearing=point.bearing)
        if source.frequency in UNDER_30MHZ:
            levels.append(sum_of_axes(source.seen(replace(here, loop_axis=a)) for a in AXES))
        else:
            levels.append(source.seen(here, test.maximisation.heights or USUAL_SCAN))
    if len(distances) >= in_situ.FOR_A_LINE:
        yield float(np.dot(in_situ.line_weights(distances, test.distance), levels))
    else:
        for distance, level in zip(distances, levels, strict=True):
            yield level + in_situ.to_standard_distance(distance, test.distance)
