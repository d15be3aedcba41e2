"""One suspect's readings, from the prescan or the search, as power from the EUT."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from msgspec import Struct

from planrunner.measure.analysis.filters import most_loss
from planrunner.measure.analysis.traces import amplitude
from planrunner.measure.records import Position
from planrunner.measure.setup.model import Setup
from planrunner.measure.stored import StoredTurn
from planrunner.results.levels import Floats
from planrunner_hal.terms import Polarisation

DWELL = 0.02  # a cycle of the mains, whose hum many carriers bear
_BESIDE = 40  # points on each side of a suspect, which show the noise
# A peak detector adds to a carrier only the noise that is in phase with it. Over thousands of
# values, the highest of one Gaussian component is this share of the highest of the envelope.
_NOISE_LIFT = 0.85
_PRESCAN_ERROR = 0.05  # of the prescan's power, for a frequency that is known only roughly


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

    @property
    def powers(self) -> Floats:
        carrier = np.maximum(amplitude(self.levels) - _NOISE_LIFT * self.noise, 0.0)
        return np.asarray((carrier * amplitude(self.detuning)) ** 2)

    @property
    def variances(self) -> Floats:
        """Of the powers, from noise, whose peaks scatter less the longer the dwell."""
        scatter = 0.64 * self.noise / _peak_power(self.cycles) * amplitude(self.detuning)
        return np.asarray(4 * (self.powers + 2 * scatter**2) * scatter**2)


def from_prescan(setup: Setup, turns: Sequence[StoredTurn], frequency: float) -> list[Samples]:
    """A suspect's pattern in each rotation that swept it."""
    return [_rotation(setup, turn, frequency) for turn in turns if frequency in turn.record.span]


def from_track(setup: Setup, track: Track, end: Position, rotations: Sequence[Samples]) -> Samples:
    """The readings of a move, with the noise that the prescan shows for their dwell."""
    cycles = setup.bandwidth * DWELL
    quietest = min(each.noise / math.sqrt(_peak_power(each.cycles)) for each in rotations)
    return Samples(
        polarisation=end.polarisation,
        azimuths=np.array(track.azimuths),
        heights=np.array(track.heights),
        levels=np.array(track.levels),
        noise=quietest * math.sqrt(_peak_power(cycles)),
        cycles=cycles,
    )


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
