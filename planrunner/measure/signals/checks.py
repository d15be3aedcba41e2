"""Quick checks of a signal, with the axes at rest."""

from planrunner.measure.analysis.steadiness import differ
from planrunner.measure.control.station import Station
from planrunner.measure.setup.sweeps import SWEPT_READING, legal_sweep
from planrunner_hal.protocols import Sweep
from planrunner_hal.terms import Span

DRIFT_REACH = 12.0  # bandwidths on each side of where a signal was seen


def is_steady(station: Station, frequency: float, noise: float, level: float) -> bool:
    """Whether a dozen very brief readings agree, and reach a level that was seen before."""
    readings = [station.receiver.peak(frequency, 0.002) for _ in range(12)]
    return not differ(max(level, *readings), min(readings), noise)


def drift_sweep(station: Station, frequency: float) -> Sweep:
    """A sweep of all that a carrier is likely to wander over."""
    setup = station.setup
    span, step = setup.around(Span(frequency, frequency), DRIFT_REACH), setup.bandwidth / 8
    abilities = station.receiver.abilities
    return legal_sweep(span, setup.bandwidth, abilities, step=step, seconds=SWEPT_READING)
