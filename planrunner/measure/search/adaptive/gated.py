"""Which readings on the move count for a signal with long gaps."""

import numpy as np

from planrunner.measure.analysis.intervals import OFF
from planrunner.measure.analysis.traces import Flags, runs
from planrunner.measure.records import ReceiverSettings
from planrunner.measure.setup.sweeps import READING
from planrunner.results.levels import Floats

_AT_ITS_TOP = 0.3  # dB
_UNBROKEN = 1.2  # readings that start this many dwells apart miss little between them


def caught(settings: ReceiverSettings, levels: Floats, instants: Floats, noise: float) -> Flags:
    """Those that are near the highest of an interval."""
    half = settings.hold / 2
    near = np.abs(instants[:, None] - instants) <= half
    highest = np.where(near, levels, -np.inf).max(axis=1)
    on = (levels >= highest - (OFF / 2 if settings.switches else _AT_ITS_TOP)) & (levels > noise)
    if not settings.switches:  # at each end, its top may lie outside the readings
        on &= (instants >= instants[0] + half) & (instants <= instants[-1] - half)
    return np.asarray(on)


def in_a_null(settings: ReceiverSettings, levels: Floats, instants: Floats, noise: float) -> Flags:
    """Those in the middle of a whole interval that showed nothing, and had no room for a burst."""
    short = settings.burst < 2 * READING  # then each reading lasts that long
    longest = _UNBROKEN * READING if short else settings.burst - READING
    dark = (np.diff(instants, append=np.inf) <= longest) & (levels <= noise)
    weak, half = np.zeros(len(levels), dtype=bool), settings.hold / 2
    for run in runs(dark):
        first, last = instants[run][[0, -1]]
        weak |= (first + half <= instants) & (instants <= last - half)
    return weak
