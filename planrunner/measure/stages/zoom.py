"""The zoom: each suspect's exact frequency, before any search."""

from functools import partial

from msgspec.structs import replace

from planrunner.engine.steps import Context
from planrunner.measure.control.station import Station
from planrunner.measure.records import Shortlist, Target
from planrunner.measure.setup.model import Vantage
from planrunner.measure.signals.reader import Looker, first_probe
from planrunner.measure.stored import threshold_at
from planrunner.units import format_frequency
from planrunner_hal.terms import Span

MOVED = 0.4  # bandwidths: further than a prescan's estimate of a steady line can be out


def zoom_in(vantage: Vantage, context: Context) -> None:
    (shortlist,) = context.inputs.all(Shortlist)
    for number, decision in enumerate(shortlist.decisions):
        if decision.kept:
            zoom = partial(_zoom, vantage, context, shortlist, number)
            context.item(f"zoom-{number}", Target, zoom)


def _zoom(vantage: Vantage, context: Context, shortlist: Shortlist, number: int) -> Target:
    """Zoom from wherever the motors stand, since the final zooms again at the maximum."""
    sighting = shortlist.decisions[number].sighting
    probe = first_probe(vantage, sighting)
    # One on the shoulder of a stronger line shows its own frequency only at its maximum.
    if sighting.character == "steady" and sighting.sweeps and not sighting.is_shoulder:
        activity = f"zooming in on {format_frequency(sighting.frequency)}"
        station = Station.after_prescan(context, vantage, activity)
        frequency, level = Looker(station, probe).zoom()
        if level > threshold_at(context, shortlist, frequency) + 6:
            moved = abs(frequency - sighting.frequency) > MOVED * vantage.bandwidth
            probe = replace(
                probe,
                frequency=frequency,
                span=vantage.around(Span(frequency, frequency), 1.0),
                character="wandering" if moved else "steady",
            )
    return Target(vantage=vantage.key, number=number, sighting=sighting, probe=probe)
