"""The linearity check of B.3: with attenuation added, the reading must fall by as much."""

from dataclasses import replace
from functools import partial

from planrunner.engine.steps import Context
from planrunner.measure.meter import more_attenuation
from planrunner.measure.records import LinearityCheck, Mask, Measurement, Pose, Shortlist
from planrunner.measure.station import Station
from planrunner.measure.traces import amplitude, decibels
from planrunner.measure.vantage import Vantage
from planrunner.measure.zoom import threshold_at
from planrunner_hal.terms import Detector

ADDED = 6.0
TOLERANCE = 0.5
_USABLE = 15.0  # dB over the noise threshold; a weaker signal can neither overload nor show it


def has_preamplifier(vantage: Vantage) -> bool:
    return any(element.kind == "preamplifier" for element in vantage.path.chain)


def wants_check(vantage: Vantage) -> bool:
    """By default, wherever something could overload without saying so."""
    choice = vantage.job.test.receiver.linearity_check
    unguarded = has_preamplifier(vantage) or not vantage.job.abilities.receiver.reports_overload
    return choice == "always" or (choice == "auto" and unguarded)


def is_linear(check: LinearityCheck) -> bool:
    return abs(check.drop - check.added) <= TOLERANCE + check.allowance


def check_linearity(vantage: Vantage, context: Context) -> None:
    """Check with the strongest signal of all at its maximum, be it excluded or an ambient."""
    (shortlist,) = context.inputs.all(Shortlist)
    signals = [
        (each.readings[Detector.PEAK], each.frequency, each.pose, each.interval)
        for each in context.inputs.all(Measurement)
    ] + [
        (each.reading, each.frequency, each.pose, 0.0)
        for each in (decision.sighting for decision in shortlist.decisions if not decision.kept)
    ]
    signals += [
        (each.readings[Detector.PEAK], each.frequency, Pose(None, None, each.polarisation), 0.0)
        for each in context.inputs.all(Mask)
    ]
    if not signals:
        return
    level, frequency, pose, interval = max(signals, key=lambda signal: signal[0])
    noise = threshold_at(context, shortlist, frequency)
    if level > noise + _USABLE or vantage.job.test.receiver.linearity_check == "always":
        check = partial(_check, vantage, context, shortlist, frequency, pose, interval, noise)
        context.item("linearity", LinearityCheck, check)


def _check(
    vantage: Vantage,
    context: Context,
    shortlist: Shortlist,
    frequency: float,
    pose: Pose,
    interval: float,
    noise: float,
) -> LinearityCheck:
    station = Station(context, vantage, shortlist.front_end, "checking linearity")
    meter, setup, external = station.meter, vantage.setup, has_preamplifier(vantage)
    station.motion.go_to(pose)
    read = partial(meter.peak, frequency, max(1.0, 2 * interval))
    before = read()
    usual = meter.front_end
    if external:
        added = ADDED
        context.set_up(replace(setup, arrangement=replace(setup.arrangement, pad=added)))
        drop = -read()
        context.set_up(setup)
    else:
        attenuation = more_attenuation(meter.abilities, usual.attenuation, ADDED)
        added = attenuation - usual.attenuation
        meter.front_end = replace(usual, attenuation=attenuation)
        # The receiver allows for its own attenuator, so a linear one reads the same.
        drop = added - read()
        meter.front_end = usual
    after = read()
    level = (before + after) / 2
    # Noise lifts the weaker reading more, and the two plain readings show how steady the signal is.
    lift = float(decibels(1 + amplitude(noise + added - level) - amplitude(noise - level)))
    return LinearityCheck(
        vantage=vantage.key,
        frequency=frequency,
        added=added,
        external=external,
        drop=drop + level,
        allowance=lift + abs(before - after),
    )
