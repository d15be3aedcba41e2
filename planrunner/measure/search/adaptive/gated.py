"""Which readings on the move count for a signal with long gaps."""

import numpy as np

from planrunner.measure.analysis.intervals import OFF, when_off
from planrunner.measure.analysis.traces import Flags, runs
from planrunner.measure.records import ReceiverSettings
from planrunner.measure.setup.sweeps import READING
from planrunner.results.levels import Floats

_AT_ITS_TOP = 0.3  # dB
_SLOPE = 1.0  # dB: a smaller change within an interval is taken for its pattern's
_UNBROKEN = 1.2  # readings that start this many dwells apart miss little between them


def caught(settings: ReceiverSettings, levels: Floats, instants: Floats, noise: float) -> Flags:
    """Those that are near the highest of an interval, if that one surely held a burst.

    In its gaps the receiver may show another emission, which says nothing of this one.
    """
    near = _intervals(instants, settings.hold)
    highest = np.where(near, levels, -np.inf).max(axis=1)
    lowest = np.where(near, levels, np.inf).min(axis=1)
    if not settings.switches:  # at each end, its top may lie outside the readings
        half = settings.hold / 2
        inside = (instants >= instants[0] + half) & (instants <= instants[-1] - half)
        return np.asarray(inside & (levels >= highest - _AT_ITS_TOP) & (levels > noise))
    unread = near[:, :-1] & near[:, 1:] & (np.diff(instants) > _no_room(settings))
    whole = ~unread.any(axis=1) & (np.ptp(instants) >= settings.hold)
    switched = lowest <= when_off(levels, noise)
    on = levels >= highest - np.clip((highest - lowest) / 2, _SLOPE, OFF / 2)
    return np.asarray(on & (whole | switched) & (levels > noise))


def in_a_null(settings: ReceiverSettings, levels: Floats, instants: Floats, noise: float) -> Flags:
    """Those in the middle of a whole interval that showed nothing, and had no room for a burst."""
    dark = (np.diff(instants, append=np.inf) <= _no_room(settings)) & (levels <= noise)
    weak, half = np.zeros(len(levels), dtype=bool), settings.hold / 2
    for run in runs(dark):
        first, last = instants[run][[0, -1]]
        weak |= (first + half <= instants) & (instants <= last - half)
    return weak


def highest_around(settings: ReceiverSettings, levels: Floats, instants: Floats) -> Floats:
    """Of each reading's interval."""
    return np.asarray(np.where(_intervals(instants, settings.hold), levels, -np.inf).max(axis=1))


def _no_room(settings: ReceiverSettings) -> float:
    """The most time from one reading to the next that no burst fits into."""
    short = settings.burst < 2 * READING  # then each reading lasts that long
    return _UNBROKEN * READING if short else settings.burst - READING


def _intervals(instants: Floats, seconds: float) -> Flags:
    """For each reading, a row of those around it that span so many seconds, if there are enough."""
    starts = np.minimum(instants - seconds / 2, instants[-1] - seconds).clip(min=instants[0])
    firsts = np.searchsorted(instants, starts, "right") - 1
    lasts = np.searchsorted(instants, starts + seconds)
    numbers = np.arange(len(instants))
    return np.asarray((firsts[:, None] <= numbers) & (numbers <= lasts[:, None]))
