"""One suspect's readings, from the prescan or the search, as power from the EUT."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from msgspec import Struct

from planrunner.measure.analysis.filters import most_loss
from planrunner.measure.analysis.intervals import OFF
from planrunner.measure.analysis.traces import NOTHING, Flags, amplitude, decibels, spread
from planrunner.measure.records import Position, ReceiverSettings, Target
from planrunner.measure.setup.limits import input_limit_over
from planrunner.measure.setup.model import Setup
from planrunner.measure.signals.signal import BRIEF, LONGEST_BRIEF, Signal
from planrunner.measure.stored import StoredTurn
from planrunner.results.levels import Floats
from planrunner_hal.terms import Detector, Polarisation, Span

_BESIDE = 40  # points on each side of a suspect, which show the noise
_FOOT, _FLANK = 1.5, 5.0  # bandwidths from a line, between which its cover is read
# A peak detector adds to a carrier only the noise that is in phase with it. Over thousands of
# values, the highest of one Gaussian component is this share of the highest of the envelope.
_NOISE_LIFT = 0.85
_PRESCAN_ERROR = 0.05  # of the prescan's power, for a frequency that is known only roughly
_GUMBEL = 0.64  # half the deviation of the peak power of noise, in units of its mean power
_OVER_THE_LIMIT = 3.0  # dB; a stronger carrier is found all the sooner
_RANGE = 2.8  # standard deviations from the trough of a sine to its crest
_UNSTEADY = 0.05  # of a reading that sweeps or waits, where its scatter was not measured
# A sweep's brief visit reads noise and pulses lower than a longer reading does, and less evenly.
_ROUGH_SCALE, _ROUGH_READING = 0.5, 0.3
_WITHIN_A_LOBE = 8.0  # dB under the limit, from where a lobe that the sweeps missed could fail
_MOSTLY, _NEVER_OFF = 0.6, 0.8  # of the sweeps that could have met a signal


class Track(Struct, frozen=True):
    """One suspect's readings on a move. The last was taken at rest."""

    number: int
    azimuths: tuple[float, ...]
    heights: tuple[float, ...]
    levels: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Samples:
    polarisation: Polarisation
    azimuths: Floats
    heights: Floats
    levels: Floats  # as they were read
    noise: float  # the amplitude that noise alone reads
    cycles: float  # bandwidth times dwell: the values of noise that a reading is the peak of
    detuning: float = 0.0  # in dB
    shared_error: float = 0.0  # relative, and the same in all of them
    scatter: float = 0.0  # relative, of the signal itself from one reading to the next
    coherent: bool = True  # noise adds to it in amplitude, not in power
    counts: Flags | None = None  # where the signal was on, if it may have been off
    mixed: bool = False  # some of its lobes may be another emission's
    cover: Floats | float = 0.0  # the amplitude that another emission adds to each

    @property
    def powers(self) -> Floats:
        total = np.maximum(amplitude(self.levels) - self.cover, 0.0)
        own = np.maximum(total - _NOISE_LIFT * self.noise, 0.0) ** 2
        if not self.coherent:
            own = np.maximum(total**2 - self.noise**2, 0.0)
        return np.asarray(own * power(self.detuning))

    @property
    def variances(self) -> Floats:
        """Of the powers, from noise, whose peaks scatter less the longer the dwell."""
        noise = _GUMBEL * self.noise / _peak_power(self.cycles) * amplitude(self.detuning)
        powers = self.powers
        return np.asarray(4 * (powers + 2 * noise**2) * noise**2 + (self.scatter * powers) ** 2)


def from_prescan(setup: Setup, turns: Sequence[StoredTurn], target: Target) -> list[Samples]:
    """A suspect's pattern in each turn that swept it."""
    settings = target.settings
    own = [turn for turn in turns if settings.frequency in turn.record.span]
    if settings.signal_type == "steady":
        return [_rotation(setup, turn, settings.frequency) for turn in own]
    rough = [_rough_rotation(setup, turn, target) for turn in own]
    if settings.signal_type != "buried":
        return rough
    if is_covered(target):
        limits = (input_limit_over(setup, settings.span, each) for each in setup.polarisations)
        return capped(rough, min(limits) + _OVER_THE_LIMIT)
    return [_lasting(setup, *each, settings.frequency) for each in zip(rough, own, strict=True)]


def is_covered(target: Target) -> bool:
    """Whether the prescan shows only the pulses over it."""
    hidden = target.settings.sweeps or target.peak.signal_type == "unsteady"
    return target.settings.signal_type == "buried" and hidden


def capped(rotations: Sequence[Samples], most: float) -> list[Samples]:
    """Turns that show only where a signal could be, and how high at most."""
    return [replace(r, levels=r.levels.clip(max=most), counts=r.levels > np.inf) for r in rotations]


def from_track(signal: Signal, track: Track, end: Position, noise: float) -> Samples:
    """The readings of a move. `noise` is the amplitude of its mean power."""
    settings, cycles = signal.settings, signal.settings.bandwidth * BRIEF
    swing = (1 - power(-settings.swing)) / _RANGE
    if settings.detector is Detector.PEAK:
        noise *= math.sqrt(_peak_power(cycles))
    return Samples(
        polarisation=end.polarisation,
        azimuths=np.array(track.azimuths),
        heights=np.array(track.heights),
        levels=np.array(track.levels),
        noise=float(amplitude(signal.floor)) if signal.floor > NOTHING else noise,
        cycles=cycles,
        detuning=settings.swing / 2,  # it is sought at its crest
        shared_error=swing,
        scatter=math.hypot(
            power(settings.scatter) - 1,
            swing / 2,
            _UNSTEADY * (not settings.dwell and settings.signal_type != "steady"),
        ),
        coherent=settings.signal_type == "steady",
    )


def _lasting(setup: Setup, rough: Samples, turn: StoredTurn, frequency: float) -> Samples:
    """A buried line's own pattern. Its cover's would send the search to the wrong side."""
    offsets = (turn.frequencies - frequency) / setup.bandwidth
    sides = ((sign * offsets > _FOOT) & (sign * offsets < _FLANK) for sign in (-1, 1))
    beside = [np.median(turn.centibels[:, each], axis=1) / 100 for each in sides if each.any()]
    total = amplitude(_without_pulses(np.min(beside, axis=0))) if beside else 0.0
    cover = _NOISE_LIFT * np.maximum(total - rough.noise, 0.0)
    levels = _without_pulses(rough.levels)
    return replace(rough, levels=levels, counts=None, mixed=True, cover=cover)


def _without_pulses(levels: Floats) -> Floats:
    """A pulse seldom meets two sweeps running at one frequency."""
    padded = np.pad(levels, 1, mode="edge")
    return np.asarray(np.median([padded[:-2], levels, padded[2:]], axis=0))


def mean_noise(rotations: Sequence[Samples]) -> float:
    return min(each.noise / math.sqrt(_peak_power(each.cycles)) for each in rotations)


def _rough_rotation(setup: Setup, turn: StoredTurn, target: Target) -> Samples:
    """A sweep meets such a signal only now and then, or anywhere in its span."""
    settings, plain = target.settings, _rotation(setup, turn, target.settings.frequency)
    span = (
        settings.span
        if settings.sweeps
        else setup.around(Span(settings.frequency, settings.frequency), 0.5)
    )
    own = turn.points_in(span, settings.blanked)
    levels = turn.centibels[:, own].max(axis=1) / 100 if own.any() else plain.levels
    cycles = plain.cycles * max(int(own.sum()), 1)
    # The receiver's own noise: beside a broadband emission there is only more of it.
    quietest = float(amplitude(np.percentile(turn.centibels[::4, ::16], 30) / 100))
    noise = min(plain.noise, 2 * quietest) * math.sqrt(
        _peak_power(cycles) / _peak_power(plain.cycles)
    )
    always_on = settings.lift is not None or settings.signal_type in ("wandering", "drifting")
    shown, neighbours = decibels(2 * noise), spread(levels, 2)
    met = (levels > shown) & (levels > neighbours - OFF / 2)
    lit = neighbours > shown + OFF / 2
    seldom = is_patchy(settings) and met.sum() < _MOSTLY * lit.sum()
    # Sweeps meet brief pulses anywhere on their skirts, and modulation anywhere in its cycle.
    # Such levels say where it is strong but not where it is weak, so only the highest counts.
    if seldom or _is_modulated(settings, (levels > shown)[lit]) or _may_skip(setup, turn, target):
        met &= (np.arange(len(levels)) == levels.argmax()) & (levels > target.peak.reading - 1)
    return replace(
        plain,
        levels=levels,
        noise=noise,
        cycles=cycles,
        detuning=settings.swing / 2,
        shared_error=_ROUGH_SCALE,
        scatter=_ROUGH_READING,
        coherent=False,
        counts=None if always_on and not settings.hold else met,
    )


def _may_skip(setup: Setup, turn: StoredTurn, target: Target) -> bool:
    """Sweeps keep step with bursts for a while, and so can miss a whole lobe that fails."""
    settings, peak = target.settings, target.peak
    bursts = settings.signal_type == "unsteady" and settings.burst and settings.hold > LONGEST_BRIEF
    limit = input_limit_over(setup, settings.span, peak.position.polarisation)
    return bool(bursts and not turn.record.hold and peak.reading > limit - _WITHIN_A_LOBE)


def _is_modulated(settings: ReceiverSettings, seen: Flags) -> bool:
    """A watch shows a slow modulation. A quick one is unsteady, and yet no sweep finds it off."""
    if settings.signal_type != "unsteady":
        return False
    if settings.hold > LONGEST_BRIEF:
        return not settings.switches
    return bool(seen.sum() >= _NEVER_OFF * len(seen))


def is_patchy(settings: ReceiverSettings) -> bool:
    """Whether sweeps can meet it in part: brief pulses of one line, or rare impulses."""
    rare = settings.signal_type == "broadband" and settings.dwell > BRIEF
    return rare or (settings.signal_type == "unsteady" and not settings.burst)


def _rotation(setup: Setup, turn: StoredTurn, frequency: float) -> Samples:
    index = int(np.abs(turn.frequencies - frequency).argmin())
    nearest = float(turn.frequencies[index])
    azimuths, levels = turn.pattern(nearest, nearest)
    beside = turn.centibels[:, max(index - _BESIDE, 0) : index + _BESIDE] / 100
    most = float(most_loss((nearest - frequency) / setup.bandwidth))
    return Samples(
        polarisation=turn.record.polarisation,
        azimuths=azimuths,
        heights=np.full(len(levels), turn.record.height or 0.0),
        levels=levels,
        noise=float(amplitude(np.median(beside))),
        cycles=setup.bandwidth * turn.record.dwell * turn.record.sweeps / len(levels),
        detuning=most / 2,  # of a filter whose top may be flat or pointed
        shared_error=_PRESCAN_ERROR + power(most / 2) - 1,
    )


def power(level: float) -> float:
    return float(10 ** (level / 10))


def _peak_power(cycles: float) -> float:
    """The highest power of so many values of noise, against their mean."""
    return math.log(max(cycles, 1.5)) + 0.58
