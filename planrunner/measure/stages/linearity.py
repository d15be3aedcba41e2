"""The linearity check of B.3: with attenuation added, the reading must fall by as much."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from planrunner.engine.steps import Context
from planrunner.measure.analysis.noise import noise_threshold
from planrunner.measure.analysis.traces import NOTHING, amplitude, decibels
from planrunner.measure.control.station import Station
from planrunner.measure.records import (
    AmbientBand,
    LinearityCheck,
    Measurement,
    Position,
    SignalType,
    SuspectList,
)
from planrunner.measure.setup.model import Setup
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
    position: Position = field(compare=False)
    signal_type: SignalType
    interval: float = 0.0


def check_linearity(setup: Setup, context: Context) -> None:
    """Check with the strongest signal of all at its maximum, be it excluded or an ambient.

    With none, the noise serves: if something unseen is crushing every signal, the noise rises
    when a pad relieves the preamplifier.
    """
    (suspect_list,) = context.inputs.all(SuspectList)
    middle = setup.rounded((setup.span.start + setup.span.stop) / 2)
    signals = [_Signal(NOTHING, middle, Position(None, None, setup.polarisations[-1]), "steady")]
    for final in context.inputs.all(Measurement):
        peak = final.readings[Detector.PEAK]
        signals.append(
            _Signal(peak, final.frequency, final.position, final.signal_type, final.interval)
        )
    for each in (decision.peak for decision in suspect_list.decisions if not decision.kept):
        signals.append(_Signal(each.reading, each.frequency, each.position, each.signal_type))
    for ambient_band in context.inputs.all(AmbientBand):
        position = Position(None, None, ambient_band.polarisation)
        signal_type: SignalType = "steady" if ambient_band.carrier else "broadband"
        signals.append(
            _Signal(
                ambient_band.readings[Detector.PEAK], ambient_band.frequency, position, signal_type
            )
        )
    check = partial(_check, setup, context, suspect_list, max(signals))
    context.item("linearity", LinearityCheck, check)


def _check(
    setup: Setup, context: Context, suspect_list: SuspectList, signal: _Signal
) -> LinearityCheck:
    station = Station.after_prescan(context, setup, "checking linearity")
    receiver, state, external = station.receiver, setup.state, has_preamplifier(setup)
    signal = max([signal, *_outside_the_range(station)])
    station.positioners.go_to(signal.position)
    # Noise disturbs the average least, but only the peak shows what pulses do.
    carrier = signal.signal_type in ("steady", "drifting")
    averaged = carrier and Detector.AVERAGE in receiver.abilities.detectors
    detector = Detector.AVERAGE if averaged else Detector.PEAK
    dwell = 1.0 if carrier else max(WATCH, 2 * signal.interval)

    def read() -> float:
        if signal.signal_type == "wandering":
            return float(receiver.hold(drift_sweep(station, signal.frequency), 1.0)[1].max())
        return receiver.read(signal.frequency, dwell, (detector,))[detector]

    before = read()
    usual = receiver.front_end
    if external:
        added = ADDED
        context.set_up(replace(state, arrangement=replace(state.arrangement, pad=added)))
        padded = read()
        context.set_up(state)
    else:
        attenuation = more_attenuation(receiver.abilities, usual.attenuation, ADDED)
        added = attenuation - usual.attenuation
        receiver.front_end = replace(usual, attenuation=attenuation)
        padded = read() - added  # the receiver allows for its own attenuator
        receiver.front_end = usual
    after = read()
    level = (before + after) / 2
    # Noise lifts the weaker reading more. The two plain readings show how steady the signal is.
    noise = threshold_at(context, suspect_list, signal.frequency) - level
    lift = decibels(1 + (amplitude(added) - 1) * np.minimum(amplitude(noise), 1))
    if averaged:
        power = np.minimum(amplitude(2 * (noise - _AVERAGE_UNDER_THRESHOLD)), 1)
        lift = decibels(1 + (amplitude(2 * added) - 1) * power) / 2
    return LinearityCheck(
        setup=setup.key,
        frequency=signal.frequency,
        added=added,
        external=external,
        drop=level - padded,
        allowance=float(lift) + min(abs(before - after), _MOST_SCATTER),
    )


def _outside_the_range(station: Station) -> Iterator[_Signal]:
    """The strongest signals in the rest of the band that the antenna takes in."""
    setup, receiver = station.setup, station.receiver
    heard = band_of(setup.span).span.overlap(setup.path.range) or setup.span
    for span in (heard.overlap(receiver.abilities.span) or setup.span).gaps([setup.span]):
        trace = receiver.sweep(legal_sweep(span, band_of(span).bandwidth, receiver.abilities))
        top = int(trace.levels.argmax())
        if trace.levels[top] > noise_threshold(trace.levels)[top] + _STRONG:
            position = Position(None, None, station.positioners.polarisation())
            yield _Signal(
                float(trace.levels[top]), float(trace.frequencies[top]), position, "unsteady"
            )
