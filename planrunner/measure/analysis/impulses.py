"""Frequent impulses under rarer and higher ones.

Impulses add their height times their rate to the mean. So of two trains with the same quasi-peak,
the one with the lower peak has the higher mean. If both are rare, their means lie under the noise,
and only a count of the spikes in quick sweeps tells.
"""

from typing import NamedTuple

import numpy as np

from planrunner.measure.analysis.traces import Flags, amplitude, running_mean
from planrunner.results.levels import Floats
from planrunner_hal.terms import Span

_POINTS, _SWEEPS = 25, 1  # on each side
_SPARE = 1.2  # for the tolerance of the pulse response
_PARTS = 6  # of a span; the hidden emission may be the narrower one
_RATE_ERROR, _DEVIATIONS = 1.3, 3.0  # of a rate that follows from a crest, and of a count
_BY_CHANCE = 1  # impulse more than their rate puts into one window

# By bandwidth: the dB by which impulses read lower in quasi-peak than in peak, at some rates.
# It is the pulse response of CISPR 16-1-1, in part from memory, so no level may depend on it.
_CREST = {
    9e3: {1000: 2.1, 100: 6.6, 20: 13.1, 10: 16.6, 2: 27.1, 1: 29.1},
    120e3: {1000: 4.0, 100: 12.0, 20: 21.0, 10: 26.0, 2: 38.0, 1: 40.5},
}


class Lift(NamedTuple):
    """How far the mean around a point of a sweep lies over the noise, as an amplitude."""

    amplitude: float
    sweep: int
    point: int


def greatest_lift(levels: Floats, sought: Flags, clear: Flags) -> Lift | None:
    """Only `clear` points count. The lowest that any sweep shows there is taken for the noise."""
    points = np.flatnonzero(clear)
    wanted = sought[points]
    wanted[:_POINTS] = wanted[-_POINTS:] = False  # the window of one further in covers these
    if not wanted.any():
        return None
    volts = np.apply_along_axis(running_mean, 0, amplitude(levels[:, points]), _SWEEPS)
    means = np.apply_along_axis(running_mean, 1, volts, _POINTS)
    noise = means.min(axis=0)
    lifts = (means - noise) * wanted
    sweep, index = map(int, np.unravel_index(lifts.argmax(), lifts.shape))
    if (top := float(lifts.max())) <= 0:
        return None
    # What is narrower than the window can lie anywhere in it.
    window = np.arange(index - _POINTS, index + _POINTS + 1)
    middle = np.average(window, weights=np.maximum(volts[sweep, window] - noise[index], 0.0))
    return Lift(top, sweep, int(points[round(middle)]))


def most_lift(peak: float, rate: float, bandwidth: float, dwell: float) -> float:
    """That one train of impulses can cause. Each lasts for about one over the bandwidth."""
    window = dwell * (2 * _POINTS + 1) * (2 * _SWEEPS + 1)
    return float(amplitude(peak)) * (_SPARE * rate + _BY_CHANCE / window) / bandwidth


def crowded(frequencies: Floats, levels: Floats, span: Span, expected: float) -> float | None:
    """Where spikes are clearly too many for one train, and strongest.

    That train leaves the `expected` number in the span, if it shows in every sweep.
    """
    parts = np.minimum((frequencies - span.start) / span.width * _PARTS, _PARTS - 1).astype(int)
    most = _RATE_ERROR * expected / _PARTS
    within = (np.bincount(parts) > most + _DEVIATIONS * np.sqrt(most) + _BY_CHANCE)[parts]
    if not within.any():
        return None
    strong = levels >= np.percentile(levels[within], 75)
    return float(np.median(frequencies[within & strong]))


def impulse_rate(crest: float, bandwidth: float) -> float | None:
    """Of impulses whose peak is so many dB over their quasi-peak; 1 kHz at most."""
    if not (table := _CREST.get(bandwidth)):
        return None
    return float(np.exp(np.interp(crest, list(table.values()), np.log(list(table)))))
