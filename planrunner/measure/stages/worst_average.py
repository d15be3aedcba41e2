"""The mean of an emission's envelope over its worst 100 ms (47 CFR 15.35(c)).

It also serves a receiver that has no CISPR-average detector, whose reading it bounds.
"""

import math

import numpy as np

from planrunner.measure.analysis.traces import amplitude, decibels
from planrunner.measure.control.receiver import uneven
from planrunner.measure.control.station import Station
from planrunner.measure.records import Readings
from planrunner.measure.setup.limits import input_limit_at, lines_at
from planrunner.measure.setup.model import Setup
from planrunner.standard.detectors import AVERAGES, METER_RIPPLE, WINDOW
from planrunner_hal.protocols import Tuning
from planrunner_hal.terms import Detector

_EVEN = 0.2  # dB between the two averages: a burst that lifts its window by 1 dB parts them more
_RATE = 10_000  # samples a second; an average that matters is on for a tenth of the time or more
_LEAST_RATE = 2_000  # where a capture has few points, and must still hold some windows
_LONGEST_CAPTURE = 20.0  # seconds
_REPEATS = 3  # of the time, if it takes several captures, since a burst may fall between two


def is_wanted(setup: Setup, frequency: float) -> bool:
    metered = Detector.CISPR_AVERAGE in setup.job.abilities.receiver.detectors
    lines = (line for _, line in lines_at(setup, frequency) if line.detector in AVERAGES)
    return any(line.averaging != "cispr" or not metered for line in lines)


def worst_average(
    station: Station, frequency: float, readings: Readings, seconds: float
) -> float | None:
    """None if it is not needed, or can't be had. `readings` are those of a final of `seconds`."""
    setup, polarisation = station.setup, station.positioners.polarisation()
    averages = [readings[each] for each in AVERAGES & readings.keys()]
    if not (averages and is_wanted(setup, frequency)):
        return None
    if len(averages) == 2 and abs(averages[0] - averages[1]) < _EVEN:
        return max(averages)
    limit = input_limit_at(setup, frequency, polarisation, Detector.AVERAGE)
    if readings[Detector.PEAK] <= limit or not station.receiver.abilities.max_samples:
        return None
    sampled = _sampled(station, frequency, seconds)
    # Samples can fall between short pulses, which the plain mean has caught. But if they are
    # under the meter's reading too, they have missed a burst.
    found = max(sampled, readings.get(Detector.AVERAGE, sampled))
    return max(found, *averages) if found + 2 * METER_RIPPLE >= max(averages) else None


def _sampled(station: Station, frequency: float, seconds: float) -> float:
    receiver, abilities = station.receiver, station.receiver.abilities
    longest = min(max(abilities.max_samples / _LEAST_RATE, 3 * WINDOW), _LONGEST_CAPTURE)
    captures = 1 if seconds <= longest else math.ceil(_REPEATS * seconds / longest)
    highest = 0.0
    for number in range(1, captures + 1):
        # Uneven lengths keep the samples out of step with a pulse train.
        dwell = abilities.dwell.clamp(min(seconds, longest) * (1 + uneven(number) / 20))
        count = min(math.ceil(min(seconds, longest) * _RATE), abilities.max_samples)
        tuning = Tuning(
            frequency=frequency,
            bandwidth=station.setup.bandwidth,
            dwell=dwell,
            front_end=receiver.front_end,
        )
        sums = np.append(0.0, np.cumsum(amplitude(receiver.sample(tuning, count).levels)))
        width = min(max(round(WINDOW / dwell * count), 1), len(sums) - 1)
        highest = max(highest, float((sums[width:] - sums[:-width]).max()) / width)
    return float(decibels(highest))
