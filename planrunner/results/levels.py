"""From a receiver's reading to a level: reading + antenna factor + losses − gain."""

import numpy as np
from numpy.typing import NDArray

from planrunner.documents.bench import Element, SignalPath
from planrunner.labfiles.limit import LimitLine
from planrunner.results.model import Term
from planrunner_hal.terms import Polarisation

Floats = NDArray[np.float64]


def _sign(element: Element) -> float:
    return -1.0 if element.kind in ("preamplifier", "transmitting-antenna") else 1.0


def chain_terms(path: SignalPath, frequency: float, polarisation: Polarisation) -> list[Term]:
    return [
        Term(
            element.kind,
            element.name or element.kind,
            _sign(element) * float(element.curves[polarisation].at(frequency)),
        )
        for element in path.chain
    ]


def chain_correction(path: SignalPath, frequencies: Floats, polarisation: Polarisation) -> Floats:
    """The sum of a chain's terms; NaN where one of its tables doesn't reach."""
    total = np.zeros_like(frequencies)
    for element in path.chain:
        total += _sign(element) * element.curves[polarisation].at(frequencies)
    return total


def line_levels(line: LimitLine, frequencies: Floats) -> Floats:
    """A limit line as it holds at the test's own distance; infinite where it doesn't apply."""
    levels = np.full(len(frequencies), np.inf)
    for segment in line.segments:
        start, stop = segment.span.start, segment.span.stop
        inside = (start <= frequencies) & (frequencies <= stop)
        along = np.log(frequencies[inside] / start) / np.log(stop / start)
        stated = segment.start_level + along * (segment.stop_level - segment.start_level)
        levels[inside] = np.minimum(levels[inside], stated - segment.conversion)
    return levels


def thin(frequencies: Floats, levels: Floats, points: int = 1000) -> tuple[Floats, Floats]:
    """Keep the highest level of each of `points` stretches of a log axis, at its own frequency."""
    edges = np.geomspace(max(frequencies[0], 1.0), max(frequencies[-1], 1.0), points + 1)
    return _highest(frequencies, levels, edges)


def thin_evenly(positions: Floats, levels: Floats, points: int) -> tuple[Floats, Floats]:
    """The same along a linear axis."""
    return _highest(positions, levels, np.linspace(positions[0], positions[-1], points + 1))


def _highest(x: Floats, y: Floats, edges: Floats) -> tuple[Floats, Floats]:
    if len(x) < len(edges):
        return x, y
    stretch = np.searchsorted(edges[1:-1], x)
    by_level = np.lexsort((np.nan_to_num(y, nan=-np.inf), stretch))
    highest = by_level[np.append(np.diff(stretch[by_level]) > 0, True)]
    return x[highest], y[highest]
