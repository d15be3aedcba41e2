"""The linearity check of B.3: with attenuation added, the reading must fall by as much."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from planrunner.engine.steps import Context
from planrunner.measure.analysis.noise import noise_threshold
from planrunner.measure.analysis.traces import NOTHING, amplitude, decibels
from planrunner.measure.control.station import Station
from planrunner.measure.records import Character, LinearityCheck, Mask, Measurement, Pose, Shortlist
from planrunner.measure.setup.model import Vantage
from planrunner.measure.setup.overload import has_preamplifier
from planrunner.measure.setup.sweeps import legal_sweep, more_attenuation
from planrunner.measure.signals.checks import drift_sweep
from planrunner.measure.stored import threshold_at
from planrunner.standard.bands import band_of
from planrunner.standard.timing import WATCH
from planrunner_hal.terms import Detector

ADDED = 6.0
TOLERANCE = 0.5
_STRONG = 30.0  # dB over the noise; nothing weaker can overload anything
_MOST_SCATTER = 1.5  # dB; a signal that varies more than this proves nothing
_AVERAGE_UNDER_THRESHOLD = 10.0  # dB, at least, for noise


def is_linear(check: LinearityCheck) -> bool:
    return abs(check.drop - check.added) <= TOLERANCE + check.allowance


@dataclass(frozen=True, order=True)
class _Signal:
    level: float
    frequency: float
    pose: Pose = field(compare=False)
    character: Character
    interval: float = 0.0


def check_linearity(vantage: Vantage, context: Context) -> None:
    """Check with the strongest signal of all at its maximum, be it excluded or an ambient.

    With none, the noise serves: if something unseen is crushing every signal, the noise rises
    when a pad relieves the preamplifier.
    """
    (shortlist,) = context.inputs.all(Shortlist)
    middle = vantage.rounded((vantage.span.start + vantage.span.stop) / 2)
    signals = [_Signal(NOTHING, middle, Pose(None, None, vantage.polarisations[-1]), "steady")]
    for final in context.inputs.all(Measurement):
        peak = final.readings[Detector.PEAK]
        signals.append(_Signal(peak, final.frequency, final.pose, final.character, final.interval))
    for each in (decision.sighting for decision in shortlist.decisions if not decision.kept):
        signals.append(_Signal(each.reading, each.frequency, each.pose, each.character))
    for mask in context.inputs.all(Mask):
        pose = Pose(None, None, mask.polarisation)
        character: Character = "steady" if mask.carrier else "broadband"
        signals.append(_Signal(mask.readings[Detector.PEAK], mask.frequency, pose, character))
    check = partial(_check, vantage, context, shortlist, max(signals))
    context.item("linearity", LinearityCheck, check)


def _check(
    vantage: Vantage, context: Context, shortlist: Shortlist, signal: _Signal
) -> LinearityCheck:
    station = Station.after_prescan(context, vantage, "checking linearity")
    meter, setup, external = station.meter, vantage.setup, has_preamplifier(vantage)
    signal = max([signal, *_outside_the_range(station)])
    station.motion.go_to(signal.pose)
    # Noise disturbs the average least, but only the peak shows what pulses do.
    carrier = signal.character in ("steady", "drifting")
    averaged = carrier and Detector.AVERAGE in meter.abilities.detectors
    detector = Detector.AVERAGE if averaged else Detector.PEAK
    dwell = 1.0 if carrier else max(WATCH, 2 * signal.interval)

    def read() -> float:
        if signal.character == "wandering":
            return float(meter.hold(drift_sweep(station, signal.frequency), 1.0)[1].max())
        return meter.read(signal.frequency, dwell, (detector,))[detector]

    before = read()
    usual = meter.front_end
    if external:
        added = ADDED
        context.set_up(replace(setup, arrangement=replace(setup.arrangement, pad=added)))
        padded = read()
        context.set_up(setup)
    else:
        attenuation = more_attenuation(meter.abilities, usual.attenuation, ADDED)
        added = attenuation - usual.attenuation
        meter.front_end = replace(usual, attenuation=attenuation)
        padded = read() - added  # the receiver allows for its own attenuator
        meter.front_end = usual
    after = read()
    level = (before + after) / 2
    # Noise lifts the weaker reading more. The two plain readings show how steady the signal is.
    noise = threshold_at(context, shortlist, signal.frequency) - level
    lift = decibels(1 + (amplitude(added) - 1) * np.minimum(amplitude(noise), 1))
    if averaged:
        power = np.minimum(amplitude(2 * (noise - _AVERAGE_UNDER_THRESHOLD)), 1)
        lift = decibels(1 + (amplitude(2 * added) - 1) * power) / 2
    return LinearityCheck(
        vantage=vantage.key,
        frequency=signal.frequency,
        added=added,
        external=external,
        drop=level - padded,
        allowance=float(lift) + min(abs(before - after), _MOST_SCATTER),
    )


def _outside_the_range(station: Station) -> Iterator[_Signal]:
    """The strongest signals in the rest of the band that the antenna takes in."""
    vantage, meter = station.vantage, station.meter
    heard = band_of(vantage.span).span.overlap(vantage.path.range) or vantage.span
    for span in (heard.overlap(meter.abilities.span) or vantage.span).gaps([vantage.span]):
        trace = meter.sweep(legal_sweep(span, band_of(span).bandwidth, meter.abilities))
        top = int(trace.levels.argmax())
        if trace.levels[top] > noise_threshold(trace.levels)[top] + _STRONG:
            pose = Pose(None, None, station.motion.polarisation())
            yield _Signal(float(trace.levels[top]), float(trace.frequencies[top]), pose, "unsteady")
