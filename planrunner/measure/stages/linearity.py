"""The linearity check of B.3: with attenuation added, the reading must fall by as much."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from msgspec import structs

from planrunner.engine.steps import Context, Evidence, Step
from planrunner.measure.analysis.drift import follow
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
from planrunner.results.levels import Floats
from planrunner.standard.bands import band_of
from planrunner.standard.timing import WATCH
from planrunner_hal.terms import Detector

ADDED = 6.0
TOLERANCE = 0.5
WITHIN_REACH = 1.5  # metres: the highest antenna at which a person is asked to fit a pad

_STRONG = 30.0  # dB over the noise; nothing weaker can overload anything
_DWELLS = (0.3, 2.0, WATCH)  # each is tried until the readings repeat
_REPEATS = 3
_MOST_SCATTER = 3.0  # dB; a signal that varies more than this proves nothing
_AVERAGE_UNDER_THRESHOLD = 10.0  # dB, at least, for noise


def is_linear(check: LinearityCheck) -> bool:
    return abs(check.drop - check.added) <= TOLERANCE + check.allowance


@dataclass(frozen=True)
class Check:
    """The action of a set-up's step. It checks with the strongest signal of all its `sources`.

    Those are set-ups on one path, each with the steps that measured it. With none, another step
    has made the check for this set-up.
    """

    setup: Setup
    sources: tuple[tuple[Setup, tuple[str, ...]], ...]

    def __call__(self, context: Context) -> None:
        context.item("linearity", LinearityCheck, partial(self._make, context))

    def _make(self, context: Context) -> LinearityCheck:
        if self.sources:
            signals = (_loudest(setup, context.inputs.only(ids)) for setup, ids in self.sources)
            check = _check(context, max(signals))
        else:
            (check,) = context.inputs.all(LinearityCheck)
        return structs.replace(check, setup=self.setup.key)


def share_pads(steps: Sequence[Step]) -> list[Step]:
    """Let one step of each path make the check for all, so that its pad is fitted only once."""
    paths: dict[str, list[tuple[Step, Check]]] = {}
    for step in steps:
        if isinstance(step.action, Check) and has_preamplifier(step.action.setup):
            paths.setdefault(step.action.setup.path.id, []).append((step, step.action))
    changed = {}
    for *others, (last, check) in paths.values():
        sources = (*(source for _, each in others for source in each.sources), *check.sources)
        inputs = tuple(dict.fromkeys(step for _, ids in sources for step in ids))
        changed[last.id] = replace(last, action=Check(check.setup, sources), inputs=inputs)
        for step, each in others:
            copy = Check(each.setup, ())
            changed[step.id] = replace(step, action=copy, inputs=(last.id,), state=None, estimate=0)
    return [changed.get(step.id, step) for step in steps]


@dataclass(frozen=True, order=True)
class _Signal:
    level: float
    frequency: float
    setup: Setup = field(compare=False)
    evidence: Evidence = field(compare=False)
    position: Position = field(compare=False)
    signal_type: SignalType
    interval: float = 0.0


def _loudest(setup: Setup, evidence: Evidence) -> _Signal:
    """The strongest signal of all at its maximum, be it excluded or an ambient.

    With none, the noise serves: if something unseen is crushing every signal, the noise rises
    when a pad relieves the preamplifier.
    """
    (suspect_list,) = evidence.all(SuspectList)
    middle = setup.rounded((setup.span.start + setup.span.stop) / 2)
    anywhere = Position(None, None, setup.polarisations[-1])
    signals = [_Signal(NOTHING, middle, setup, evidence, anywhere, "steady")]

    def add(level: float, frequency: float, at: Position, kind: SignalType, gap: float = 0) -> None:
        signals.append(_Signal(level, frequency, setup, evidence, at, kind, gap))

    finals = {each.number: each for each in evidence.all(Measurement)}
    for f in finals.values():
        kind: SignalType = "wandering" if f.wandered.width else f.signal_type
        add(f.readings[Detector.PEAK], f.frequency, f.position, kind, f.interval)
    for number, peak in enumerate(each.peak for each in suspect_list.decisions):
        if number not in finals and peak.signal_type != "masked":
            add(peak.reading, peak.frequency, peak.position, peak.signal_type)
    for band in evidence.all(AmbientBand):
        position = Position(None, None, band.polarisation)
        kind = "steady" if band.carrier else "broadband"
        add(band.readings[Detector.PEAK], band.frequency, position, kind)
    return max(signals)


def _check(context: Context, signal: _Signal) -> LinearityCheck:
    setup, (suspect_list,) = signal.setup, signal.evidence.all(SuspectList)
    context.set_up(setup.state)
    station = Station(context, setup, suspect_list.front_end, "checking linearity")
    signal = max([signal, *_outside_the_range(station, signal)])
    threshold = threshold_at(signal.evidence, suspect_list, signal.frequency)
    reader, attenuator = _Reader(station, signal, threshold), _Attenuator(station)
    plain = reader.settle()
    attenuator.switch(on=True)
    padded = reader.series() + attenuator.made_up

    def result() -> LinearityCheck:
        level, scatter = float(np.median(plain)), float(np.ptp(plain) + np.ptp(padded))
        return LinearityCheck(
            setup=setup.key,
            frequency=signal.frequency,
            added=attenuator.added,
            external=attenuator.external,
            drop=level - float(np.median(padded)),
            allowance=reader.lift(level, attenuator.added) + min(scatter, _MOST_SCATTER),
        )

    # Before an alarm is raised, both are read again: the signal itself may have changed.
    if suspicious := not is_linear(result()):
        padded = np.append(padded, reader.series(longer=True) + attenuator.made_up)
    attenuator.switch(on=False)
    if suspicious:
        plain = np.append(plain, reader.series(longer=True))
    return result()


def _within_reach(station: Station) -> Position:
    """Where the axes are, with the antenna low enough for a person to fit a pad."""
    here = station.positioners.position()
    if not station.setup.heights or (here.height or 0.0) <= WITHIN_REACH:
        return here
    return structs.replace(here, height=station.setup.job.abilities.mast.travel.clamp(WITHIN_REACH))


class _Attenuator:
    """A pad ahead of an external preamplifier, or else the receiver's own attenuator."""

    def __init__(self, station: Station) -> None:
        self._station, receiver = station, station.receiver
        self.external = has_preamplifier(station.setup)
        self.added, self.made_up = ADDED, 0.0
        self._usual = receiver.front_end

    def switch(self, *, on: bool) -> None:
        station, state = self._station, self._station.setup.state
        if self.external:
            station.positioners.go_to(_within_reach(station))
            arrangement = replace(state.arrangement, pad=ADDED * on)
            station.context.set_up(replace(state, arrangement=arrangement))
        elif on:
            usual = self._usual = station.receiver.front_end
            attenuation = more_attenuation(station.receiver.abilities, usual.attenuation, ADDED)
            station.receiver.front_end = replace(usual, attenuation=attenuation)
            self.added = attenuation - usual.attenuation
            self.made_up = -self.added  # the receiver allows for its own attenuator
        else:
            station.receiver.front_end = self._usual


class _Reader:
    """Reads the signal where it is strongest, for long enough that its readings repeat."""

    def __init__(self, station: Station, signal: _Signal, threshold: float) -> None:
        self._station, self._signal, self._threshold = station, signal, threshold
        # Noise disturbs the average least, but only the peak shows what pulses do.
        carrier = signal.signal_type in ("steady", "drifting")
        averaged = carrier and Detector.AVERAGE in station.receiver.abilities.detectors
        self._detector = Detector.AVERAGE if averaged else Detector.PEAK
        self._dwell = max(_DWELLS[0], 1.1 * signal.interval)
        # One that is little over the noise proves no more than the noise, wherever it is read.
        self._weak = signal.level < threshold + _AVERAGE_UNDER_THRESHOLD
        self._position = _within_reach(station) if self._weak else signal.position

    def settle(self) -> Floats:
        levels = self.series()
        self._position = self._station.positioners.position()
        for dwell in (each for each in _DWELLS if each > self._dwell):
            # A signal that is off for a whole series repeats too, but far under what was seen.
            there = levels.max() > self._threshold
            # The peaks of noise scatter however long they are read.
            enough = 2 * TOLERANCE if self._dwell == _DWELLS[0] else _MOST_SCATTER
            if self._weak or (there and np.ptp(levels) <= enough):
                break
            self._dwell, self._detector = dwell, Detector.PEAK
            levels = self.series()
        return levels

    def series(self, *, longer: bool = False) -> Floats:
        self._station.positioners.go_to(self._position)
        if self._signal.signal_type == "drifting":
            longest = self._station.setup.job.test.final.longest_watch
            return np.array([follow(partial(self._read, 1.0), 1.0, longest).max()])
        dwell = max(self._dwell, WATCH / _REPEATS) if longer else self._dwell
        return np.array([self._read(dwell) for _ in range(_REPEATS)])

    def lift(self, level: float, added: float) -> float:
        """How much more the noise lifts the weaker reading."""
        noise = self._threshold - level
        if self._detector is Detector.PEAK:
            return float(decibels(1 + (amplitude(added) - 1) * np.minimum(amplitude(noise), 1)))
        power = np.minimum(amplitude(2 * (noise - _AVERAGE_UNDER_THRESHOLD)), 1)
        return float(decibels(1 + (amplitude(2 * added) - 1) * power) / 2)

    def _read(self, dwell: float) -> float:
        receiver, frequency = self._station.receiver, self._signal.frequency
        if self._signal.signal_type == "wandering":
            return float(receiver.hold(drift_sweep(self._station, frequency), dwell)[1].max())
        return receiver.read(frequency, dwell, (self._detector,))[self._detector]


def _outside_the_range(station: Station, inside: _Signal) -> Iterator[_Signal]:
    """The strongest signals in the rest of the band that the antenna takes in."""
    setup, receiver = station.setup, station.receiver
    heard = band_of(setup.span).span.overlap(setup.path.range) or setup.span
    for span in (heard.overlap(receiver.abilities.span) or setup.span).gaps([setup.span]):
        trace = receiver.sweep(legal_sweep(span, band_of(span).bandwidth, receiver.abilities))
        top = int(trace.levels.argmax())
        if trace.levels[top] > noise_threshold(trace.levels)[top] + _STRONG:
            level, frequency = float(trace.levels[top]), float(trace.frequencies[top])
            position = Position(None, None, station.positioners.polarisation())
            yield _Signal(level, frequency, setup, inside.evidence, position, "unsteady")
