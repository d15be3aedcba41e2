"""Reading finals again with the EUT off, to tell what is the EUT's from what is an ambient's."""

from functools import partial

import numpy as np

from planrunner.engine.steps import Context
from planrunner.labfiles.limit import LimitLine
from planrunner.measure.analysis.intervals import LONGEST_WATCH
from planrunner.measure.control.station import Station
from planrunner.measure.records import (
    AmbientBand,
    AmbientCheck,
    Measurement,
    Position,
    Readings,
    recorded,
)
from planrunner.measure.setup.limits import excess, input_limit_at, lines_at, reading_for
from planrunner.measure.setup.model import Setup
from planrunner.measure.signals.signal import SETTLING
from planrunner.standard.timing import WATCH
from planrunner_hal.terms import Detector, Site

OPEN_SITES = (Site.OATS, Site.IN_SITU)

_PATTERN = 6.0  # dB over a turn: more than the EUT can do to an ambient by reflecting it
_HEARD = 6.0  # dB under a final's peak: an ambient this strong could account for it


def recheck_ambient(setups: list[Setup], context: Context) -> None:
    """All the conditions of one set-up together, so that the EUT is switched off only once."""
    for setup in setups:
        ambient_bands = recorded(context.inputs, AmbientBand, setup.site_key)
        finals = recorded(context.inputs, Measurement, setup.key)
        shared = {each.number for each in finals if _may_be_shared(setup, each)}
        for number, measured in {each.number: each for each in finals}.items():
            ambient_band = measured.ambient_band(ambient_bands)
            if ambient_band or number in shared:
                check = partial(_check, setup, context, measured, ambient_band)
                context.item(f"{setup.key}/{number}", AmbientCheck, check)


def in_the_noise(setup: Setup, measured: Measurement, line: LimitLine) -> bool:
    """Whether noise is near enough to the limit to lift a reading there by 1 dB."""
    limit = input_limit_at(setup, measured.frequency, measured.position.polarisation)
    # The peak of impulses stands far out of the noise even when their quasi-peak doesn't.
    return measured.threshold > max(limit, reading_for(measured, line) - 12) - 6


def is_steady(measured: Measurement) -> bool:
    return measured.signal_type == "steady" and measured.flag not in ("unsteady", "lost")


def turns(measured: Measurement) -> bool:
    """An ambient doesn't turn with the table, but one that the search kept missing seems to."""
    azimuths = (cut.levels for cut in measured.cuts if cut.axis == "azimuth")
    sound = measured.flag not in ("unsteady", "lost")
    return sound and any(np.ptp(levels) >= _PATTERN for levels in azimuths)


def _may_be_shared(setup: Setup, measured: Measurement) -> bool:
    # Outdoors a transmitter may have come on the air since the ambient scan.
    exposed = setup.arrangement.site in OPEN_SITES or any(
        in_the_noise(setup, measured, line) for _, line in lines_at(setup, measured.frequency)
    )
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
    if setup.arrangement.site in OPEN_SITES:
        dwell = max(WATCH, 3 * measured.interval)
    readings = _listen(station, measured, dwell)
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


def _listen(station: Station, measured: Measurement, dwell: float) -> Readings:
    """Outdoors, a transmitter is given as long to come back as any suspect is."""
    setup, spent = station.setup, 0.0
    blamed = setup.arrangement.site in OPEN_SITES and excess(setup, measured) > 0
    longest = LONGEST_WATCH if blamed and not (is_steady(measured) and turns(measured)) else 0.0
    highest: Readings = {}
    while True:
        got = station.receiver.read(measured.frequency, dwell, tuple(measured.readings))
        highest = {each: max(level, highest.get(each, level)) for each, level in got.items()}
        spent += dwell
        if spent >= longest or highest[Detector.PEAK] > measured.readings[Detector.PEAK] - _HEARD:
            return highest
