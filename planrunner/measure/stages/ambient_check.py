"""Reading finals again with the EUT off, to tell what is the EUT's from what is an ambient's."""

from functools import partial

from planrunner.engine.steps import Context
from planrunner.measure.control.station import Station
from planrunner.measure.records import AmbientBand, AmbientCheck, Measurement, Position, recorded
from planrunner.measure.setup.limits import excess, input_limit_at
from planrunner.measure.setup.model import Setup
from planrunner.measure.signals.signal import SETTLING
from planrunner.standard.timing import WATCH
from planrunner_hal.terms import Detector, Site

OPEN_SITES = (Site.OATS, Site.IN_SITU)


def recheck_ambient(setups: list[Setup], context: Context) -> None:
    """All the conditions of one set-up together, so that the EUT is switched off only once."""
    for setup in setups:
        ambient_bands = recorded(context.inputs, AmbientBand, setup.site_key)
        last = {each.number: each for each in recorded(context.inputs, Measurement, setup.key)}
        for number, measured in last.items():
            ambient_band = measured.ambient_band(ambient_bands)
            if ambient_band or _may_be_shared(setup, measured):
                check = partial(_check, setup, context, measured, ambient_band)
                context.item(f"{setup.key}/{number}", AmbientCheck, check)


def in_the_noise(setup: Setup, measured: Measurement) -> bool:
    """Whether noise is near enough to the limit to lift a reading there by 1 dB."""
    limit = input_limit_at(setup, measured.frequency, measured.position.polarisation)
    return measured.threshold > max(limit, measured.readings[Detector.PEAK] - 12) - 6


def _may_be_shared(setup: Setup, measured: Measurement) -> bool:
    # Outdoors a transmitter may have come on the air since the ambient scan.
    exposed = setup.arrangement.site in OPEN_SITES or in_the_noise(setup, measured)
    return exposed and excess(setup, measured) > 0


def _check(
    setup: Setup, context: Context, measured: Measurement, ambient_band: AmbientBand | None
) -> AmbientCheck:
    station = Station(context, setup, measured.front_end, "reading with the EUT off")
    receiver, narrow = station.receiver, measured.narrow
    station.positioners.go_to(
        Position(None, measured.position.height, measured.position.polarisation)
    )
    # The peak of a noisy ambient grows with the time that it is watched.
    dwell = WATCH if ambient_band else 2 * SETTLING
    readings = receiver.read(measured.frequency, dwell, tuple(measured.readings))
    again, change = None, 0.0
    if narrow:
        again = receiver.read(narrow.frequency, dwell, tuple(narrow.readings), narrow.bandwidth)
    if (
        ambient_band
        and ambient_band.carrier
        and ambient_band.polarisation is measured.position.polarisation
    ):
        change = (
            receiver.peak(ambient_band.frequency, SETTLING) - ambient_band.readings[Detector.PEAK]
        )
    return AmbientCheck(
        setup=setup.key,
        number=measured.number,
        frequency=measured.frequency,
        readings=readings,
        narrow=again,
        change=change,
    )
