"""Quick checks of a signal, with the axes at rest."""

import itertools
import math
from dataclasses import astuple

from planrunner.measure.analysis.steadiness import differ
from planrunner.measure.analysis.traces import NOTHING, amplitude
from planrunner.measure.control.station import Station
from planrunner.measure.setup.sweeps import READING, SWEPT_READING, legal_sweep
from planrunner_hal.protocols import Sweep
from planrunner_hal.terms import Detector, Span

_BRIEF = 0.002  # seconds: less than the gaps of any pulses that a search could fall into
_DOZEN = 12
_BESIDE = 3.0  # bandwidths
_ALL_OF_IT = 6.0  # dB: `differ` allows for half of the noise, but an average has none of its peaks
_LONGEST_PAUSE = 0.4  # seconds
DRIFT_REACH = 12.0  # bandwidths on each side of where a signal was seen


def is_steady(
    station: Station, frequency: float, noise: float, level: float, seconds: float = 0.0
) -> bool:
    """Whether very brief readings all agree, and reach a level that was seen before.

    There are a dozen, and as many more at uneven times as fill `seconds`.
    """
    receiver, clock, readings = station.receiver, station.context.rig.clock, [level]
    end = clock.now() + seconds
    for count in itertools.count(1):
        readings.append(receiver.peak(frequency, _BRIEF))
        if differ(max(readings), min(readings[1:]), noise):
            return False
        if count >= _DOZEN:
            if clock.now() >= end:
                break
            receiver.pause(_LONGEST_PAUSE)
    return True


def is_carrier(station: Station, frequency: float, noise: float) -> bool:
    """Whether its average is as high as its peak. Gaps of any length would lower it."""
    receiver, both = station.receiver, (Detector.PEAK, Detector.AVERAGE)
    if Detector.AVERAGE not in receiver.abilities.detectors:
        return is_steady(station, frequency, noise, NOTHING)
    readings = receiver.read(frequency, READING, both)
    return not differ(readings[Detector.PEAK], readings[Detector.AVERAGE], noise + _ALL_OF_IT)


def is_bare_carrier(
    station: Station, frequency: float, noise: float, level: float, seconds: float = 0.0
) -> bool:
    """The average shows quick pulses, and brief readings show slow ones.

    A broadband emission under a carrier makes it vary as the receiver's own noise does.
    """
    signal = (station, frequency, max(noise, _peak_beside(station, frequency)))
    return is_carrier(*signal) and is_steady(*signal, level, seconds)


def _peak_beside(station: Station, frequency: float) -> float:
    """On the quieter side of a line."""
    sides = astuple(station.setup.around(Span(frequency, frequency), _BESIDE))
    return min(station.receiver.peak(each, READING) for each in sides)


def duty_of(
    station: Station, frequency: float, seconds: float, bandwidth: float | None = None
) -> float | None:
    """The share of the time for which a line is on, from its mean and that of the noise beside.

    None if it does not stand clear of what is beside it, as impulses don't.
    """
    receiver, both = station.receiver, (Detector.PEAK, Detector.AVERAGE)
    if Detector.AVERAGE not in receiver.abilities.detectors:
        return None
    sides = astuple(station.setup.around(Span(frequency, frequency), _BESIDE))
    own = receiver.read(frequency, max(seconds, 3 * READING), both, bandwidth)
    around = (receiver.read(each, READING, both, bandwidth) for each in sides)
    beside = min(around, key=lambda each: each[Detector.AVERAGE])
    (top, mean), (highs, noise) = ([float(amplitude(e[d])) for d in both] for e in (own, beside))
    # Near the noise this errs high, by up to a tenth.
    mean = math.sqrt(max(mean**2 - noise**2, 0.0))
    return round(min(mean / (top - highs), 1.0), 3) if top > 2 * highs else None


def drift_sweep(station: Station, frequency: float) -> Sweep:
    """A sweep of all that a carrier is likely to wander over."""
    setup = station.setup
    span, step = setup.around(Span(frequency, frequency), DRIFT_REACH), setup.bandwidth / 8
    abilities = station.receiver.abilities
    return legal_sweep(span, setup.bandwidth, abilities, step=step, seconds=SWEPT_READING)
