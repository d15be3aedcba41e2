"""How long a sweep takes, and when each of its points is measured."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planrunner_hal.abilities import ReceiverAbilities
from planrunner_hal.mock.bands import BANDS
from planrunner_hal.protocols import Sweep
from planrunner_hal.terms import Detector, Span

_GAUSSIAN_FILTER = 3.0  # k of equation 1


@dataclass(frozen=True)
class Schedule:
    frequencies: NDArray[np.float64]
    delays: NDArray[np.float64]  # from the start of the sweep to the start of each point's dwell
    dwell: float
    duration: float


def shortest_sweep(span: Span, bandwidth: float, detector: Detector) -> float:
    """The longer of table B.1 and equation 1."""
    return max(_table_b1(span, detector), _GAUSSIAN_FILTER * span.width / bandwidth**2)


def _table_b1(span: Span, detector: Detector) -> float:
    slow = detector is Detector.QUASI_PEAK
    return sum(
        shared.width * (band.quasi_peak_scan if slow else band.peak_scan)
        for band in BANDS
        if (shared := band.span.overlap(span))
    )


def _pieces(width: float, most: float) -> int:
    """How many pieces of at most some size make up a width, forgiving a rounding error."""
    return math.ceil(width / most - 1e-9)


def schedule(sweep: Sweep, abilities: ReceiverAbilities) -> Schedule:
    span = sweep.span
    points = _pieces(span.width, sweep.step) + 1
    frequencies = np.linspace(span.start, span.stop, points)
    frequencies.flags.writeable = False  # equal sweeps share it
    index = np.arange(points)
    overheads = abilities.sweep_overhead * (index // (abilities.points_per_span or points) + 1)
    if sweep.time_domain and (at_once := abilities.time_domain_span):
        # Each chunk is captured for just the dwell. Any time beyond that goes on arithmetic.
        chunks = max(_pieces(span.width, at_once), 1)
        chunk = np.minimum((frequencies - span.start) // at_once, chunks - 1)
        busy = max(chunks * sweep.dwell, _table_b1(span, Detector.PEAK))
        delays, dwell = overheads[-1] + chunk * (busy / chunks), sweep.dwell
    else:
        busy = max(points * sweep.dwell, shortest_sweep(span, sweep.bandwidth, sweep.detector))
        delays, dwell = overheads + index * (busy / points), busy / points
    return Schedule(frequencies, delays, dwell, busy + float(overheads[-1]))
