"""Quick checks of a signal, with the axes at rest."""

import itertools

from planrunner.measure.analysis.steadiness import differ
from planrunner.measure.control.station import Station
from planrunner.measure.setup.sweeps import SWEPT_READING, legal_sweep
from planrunner_hal.protocols import Sweep
from planrunner_hal.terms import Span

_BRIEF = 0.002  # seconds: less than the gaps of any pulses that a search could fall into
_DOZEN = 12
_LONGEST_PAUSE = 0.4  # seconds
DRIFT_REACH = 12.0  # bandwidths on each side of where a signal was seen


def is_steady(
    station: Station, frequency: float, noise: float, level: float, seconds: float = 0.0
) -> bool:
    """Whether very brief readings all agree, and reach a level that was seen before.

    There are a dozen, and as many more at uneven times as fill `seconds`.
    """
    receiver, spent, readings = station.receiver, 0.0, [level]
    for count in itertools.count(1):
        readings.append(receiver.peak(frequency, _BRIEF))
        if differ(max(readings), min(readings[1:]), noise):
            return False
        if count >= _DOZEN:
            if spent >= seconds:
                break
            spent += receiver.pause(_LONGEST_PAUSE) + receiver.abilities.reading_overhead
    return True


def drift_sweep(station: Station, frequency: float) -> Sweep:
    """A sweep of all that a carrier is likely to wander over."""
    setup = station.setup
    span, step = setup.around(Span(frequency, frequency), DRIFT_REACH), setup.bandwidth / 8
    abilities = station.receiver.abilities
    return legal_sweep(span, setup.bandwidth, abilities, step=step, seconds=SWEPT_READING)
