"""The zoom: each suspect's exact frequency, before any search."""

from functools import partial

from msgspec.structs import replace

from planrunner.engine.steps import Context
from planrunner.measure.probes import Looker
from planrunner.measure.records import Probe, Shortlist, Sighting, Target
from planrunner.measure.station import Station
from planrunner.measure.vantage import Vantage
from planrunner.units import format_frequency
from planrunner_hal.terms import Span

MOVED = 0.4  # bandwidths: further than a prescan's estimate of a steady line can be out


def zoom_in(vantage: Vantage, context: Context) -> None:
    (shortlist,) = context.inputs.all(Shortlist)
    for number, decision in enumerate(shortlist.decisions):
        if decision.kept:
            zoom = partial(_zoom, vantage, context, shortlist, number)
            context.item(f"zoom-{number}", Target, zoom)


def first_probe(vantage: Vantage, sighting: Sighting) -> Probe:
    return Probe(
        frequency=sighting.frequency,
        span=sighting.span if sighting.span.width else vantage.around(sighting.span, 1.0),
        bandwidth=vantage.bandwidth,
        character=sighting.character,
    )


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


def threshold_at(context: Context, shortlist: Shortlist, frequency: float) -> float:
    """The level that noise doesn't reach."""
    arrays = context.inputs.load(shortlist.traces)
    index = min(int(arrays["frequencies"].searchsorted(frequency)), len(arrays["threshold"]) - 1)
    return float(arrays["threshold"][index])
