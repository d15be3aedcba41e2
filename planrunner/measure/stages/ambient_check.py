"""Reading finals again with the EUT off, to tell what is the EUT's from what is an ambient's."""

from functools import partial

from planrunner.engine.steps import Context
from planrunner.measure.control.station import Station
from planrunner.measure.records import AmbientCheck, Mask, Measurement, Pose, recorded
from planrunner.measure.setup.limits import ceiling_at, excess
from planrunner.measure.setup.model import Vantage
from planrunner.measure.stages.final import CHUNK
from planrunner.standard.timing import WATCH
from planrunner_hal.terms import Detector, Site

OPEN_SITES = (Site.OATS, Site.IN_SITU)


def recheck_ambient(vantages: list[Vantage], context: Context) -> None:
    """All the conditions of one vantage together, so that the EUT is switched off only once."""
    for vantage in vantages:
        masks = recorded(context.inputs, Mask, vantage.site_key)
        last = {each.number: each for each in recorded(context.inputs, Measurement, vantage.key)}
        for number, measured in last.items():
            mask = measured.mask(masks)
            if mask or _may_be_shared(vantage, measured):
                check = partial(_check, vantage, context, measured, mask)
                context.item(f"{vantage.key}/{number}", AmbientCheck, check)


def in_the_noise(vantage: Vantage, measured: Measurement) -> bool:
    """Whether noise is near enough to the limit to lift a reading there by 1 dB."""
    limit = ceiling_at(vantage, measured.frequency, measured.pose.polarisation)
    return measured.threshold > max(limit, measured.readings[Detector.PEAK] - 12) - 6


def _may_be_shared(vantage: Vantage, measured: Measurement) -> bool:
    # Outdoors a transmitter may have come on the air since the ambient scan.
    exposed = vantage.arrangement.site in OPEN_SITES or in_the_noise(vantage, measured)
    return exposed and excess(vantage, measured) > 0


def _check(
    vantage: Vantage, context: Context, measured: Measurement, mask: Mask | None
) -> AmbientCheck:
    station = Station(context, vantage, measured.front_end, "reading with the EUT off")
    meter, narrow = station.meter, measured.narrow
    station.motion.go_to(Pose(None, measured.pose.height, measured.pose.polarisation))
    # The peak of a noisy ambient grows with the time that it is watched.
    dwell = WATCH if mask else 2 * CHUNK
    readings = meter.read(measured.frequency, dwell, tuple(measured.readings))
    again, change = None, 0.0
    if narrow:
        again = meter.read(narrow.frequency, dwell, tuple(narrow.readings), narrow.bandwidth)
    if mask and mask.carrier and mask.polarisation is measured.pose.polarisation:
        change = meter.peak(mask.frequency, CHUNK) - mask.readings[Detector.PEAK]
    return AmbientCheck(
        vantage=vantage.key,
        number=measured.number,
        frequency=measured.frequency,
        readings=readings,
        narrow=again,
        change=change,
    )
