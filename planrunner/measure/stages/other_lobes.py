"""A carrier that passes narrowly is watched in its other high lobes too.

Another lobe may be another source's. If that one's level has a slow cycle, the search may have met
only its troughs, and the final has shown only that the highest lobe is steady.
"""

from functools import partial

import numpy as np

from planrunner.engine.steps import Context
from planrunner.measure.analysis.steadiness import differ, drifts
from planrunner.measure.control.station import Station
from planrunner.measure.records import Maximum, Measurement, Observation, Position
from planrunner.measure.setup.limits import excess_of_each_limit
from planrunner.measure.setup.model import Setup
from planrunner.standard.timing import WATCH
from planrunner.units import format_frequency
from planrunner_hal.terms import Detector

_NARROWLY = 3.5  # dB under the limit
_DWELL = 0.25  # seconds


class LobesWatched(Observation, frozen=True, kw_only=True, tag="lobes-watched"):
    number: int
    varies_at: Position | None


def is_due(setup: Setup, found: Maximum, final: Measurement) -> bool:
    narrowly = any(-_NARROWLY < each <= 0 for each in excess_of_each_limit(setup, final))
    return narrowly and bool(found.other_lobes) and not final.flag


def varying_lobe(
    setup: Setup, context: Context, found: Maximum, final: Measurement
) -> Position | None:
    watch = partial(_watch, setup, context, found, final)
    return context.item(f"lobes-{found.number}", LobesWatched, watch).varies_at


def _watch(setup: Setup, context: Context, found: Maximum, final: Measurement) -> LobesWatched:
    activity = f"observing {format_frequency(final.frequency)}"
    station = Station.after_prescan(context, setup, activity)
    varying = (each for each in found.other_lobes if _varies(station, each, final))
    return LobesWatched(setup=setup.key, number=found.number, varies_at=next(varying, None))


def _varies(station: Station, position: Position, final: Measurement) -> bool:
    """Near its trough a slow cycle hardly moves, and noise disturbs the average least."""
    receiver, clock = station.receiver, station.context.rig.clock
    has = receiver.abilities.detectors
    detector = Detector.AVERAGE if Detector.AVERAGE in has else Detector.PEAK
    station.positioners.go_to(position)
    end, levels = clock.now() + WATCH, list[float]()
    while clock.now() < end or len(levels) < 10:
        levels.append(receiver.read(final.frequency, _DWELL, (detector,))[detector])
    return drifts(np.array(levels)) or differ(max(levels), min(levels), final.threshold)
