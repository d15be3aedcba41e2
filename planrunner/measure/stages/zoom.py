"""The zoom: each suspect's exact frequency, before any search."""

from functools import partial

from msgspec.structs import replace

from planrunner.engine.steps import Context
from planrunner.measure.analysis.lines import CLOSE_RANGE
from planrunner.measure.control.station import Station
from planrunner.measure.records import Peak, SuspectList, Target
from planrunner.measure.setup.model import Setup
from planrunner.measure.signals.kinds import signal_for
from planrunner.measure.signals.signal import first_settings
from planrunner.measure.signals.steady import MOVED
from planrunner.measure.stored import threshold_at
from planrunner.units import format_frequency
from planrunner_hal.terms import Span


def zoom_in(setup: Setup, context: Context) -> None:
    (suspect_list,) = context.inputs.all(SuspectList)
    for number, decision in enumerate(suspect_list.decisions):
        if decision.kept:
            zoom = partial(_zoom, setup, context, suspect_list, number)
            context.item(f"zoom-{number}", Target, zoom)


def _zoom(setup: Setup, context: Context, suspect_list: SuspectList, number: int) -> Target:
    """Zoom from wherever the motors stand, since the final zooms again at the maximum."""
    peak = suspect_list.decisions[number].peak
    settings = first_settings(setup, peak)
    # One on the shoulder of a stronger line shows its own frequency only at its maximum.
    if peak.signal_type == "steady" and peak.sweeps and not peak.is_shoulder:
        activity = f"finding the exact frequency near {format_frequency(peak.frequency)}"
        station = Station.after_prescan(context, setup, activity)
        frequency, level = signal_for(station, settings).zoom()
        if level > threshold_at(context.inputs, suspect_list, frequency) + 6:
            moved = abs(frequency - peak.frequency) > MOVED * setup.bandwidth
            if moved or _is_its_own(setup, suspect_list, peak, level):
                settings = replace(
                    settings,
                    frequency=frequency,
                    span=setup.around(Span(frequency, frequency), 1.0),
                    signal_type="wandering" if moved else "steady",
                )
    return Target(setup=setup.key, number=number, peak=peak, settings=settings)


def _is_its_own(setup: Setup, suspect_list: SuspectList, peak: Peak, level: float) -> bool:
    """Where a carrier is weak, a zoom finds any other that shares its filter."""
    others = (each.peak for each in suspect_list.decisions if each.peak.is_shoulder)
    shared = any(peak.frequency in setup.around(each.span, MOVED) for each in others)
    return level > peak.reading - CLOSE_RANGE and not shared
