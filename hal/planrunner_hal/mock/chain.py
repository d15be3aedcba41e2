"""From the antenna to the receiver's mixer: gain, noise and compression."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from planrunner_hal.mock.maths import FLOATS, Maths, Values, power_of
from planrunner_hal.protocols import FrontEnd
from planrunner_hal.terms import Polarisation, Span

THERMAL_NOISE = -67.0  # dBµV in 1 Hz across 50 Ω at 290 K, which is −174 dBm
PREAMPLIFIER_NOISE_FIGURE = 2.0
PREAMPLIFIER_COMPRESSION = 120.0  # dBµV: an output that would be this high is 1 dB lower
RECEIVER_NOISE_FIGURE = 12.0
INTERNAL_GAIN = 20.0
INTERNAL_NOISE_FIGURE = 5.0
MIXER_OVERLOAD = 103.5  # dBµV: the 150 mV of B.2
MIXER_COMPRESSION = 107.0


@dataclass(frozen=True)
class Table:
    """Values at ascending frequencies, joined by straight lines, and level beyond the ends."""

    frequencies: Sequence[float]
    values: Sequence[float]
    logarithmic: bool = False  # the lines are straight against log frequency

    def at(self, frequency: Values, xp: Maths) -> Values:
        if self.logarithmic:
            return xp.interp(xp.log(frequency), self._logarithms, self.values)
        return xp.interp(frequency, self.frequencies, self.values)

    @cached_property
    def _logarithms(self) -> list[float]:
        return [math.log(frequency) for frequency in self.frequencies]


@dataclass(frozen=True)
class Part:
    """A factor, a loss or a gain in dB, as a data sheet gives it. `kind` says which."""

    kind: str  # as a bench names it
    tables: Mapping[Polarisation, Table]
    compression: float = PREAMPLIFIER_COMPRESSION


class Stage(NamedTuple):
    """An amplifier or mixer that can be overdriven."""

    gain: Values  # of power, from the field at the antenna to this stage
    compression: float  # the power there that compresses it by 1 dB


class Budget(NamedTuple):
    gain: Values  # of power, from the field at the antenna to the level shown
    noise: Values  # in 1 Hz, as a squared field at the antenna
    stages: list[Stage]  # the last is the mixer


@dataclass(frozen=True, kw_only=True, eq=False)
class Chain:
    """One of a bench's paths. Its parts are in order from the antenna."""

    id: str
    span: Span
    parts: Sequence[Part]
    port: str | None = None  # of the RF switch
    phase_centre: Table | None = None  # metres behind the antenna's reference point
    loop: str | None = None  # the one loop of a loop antenna system that it is wired to

    def gain(self, polarisation: Polarisation, frequency: float) -> float:
        """Of a path that transmits, in dB: from the generator's power to the ERP."""
        return sum(
            float(part.tables[polarisation].at(frequency, FLOATS))
            * (1 if part.kind in ("transmitting-antenna", "preamplifier") else -1)
            for part in self.parts
        )

    def budget(
        self,
        polarisation: Polarisation,
        pad: float,
        frequency: Values,
        front_end: FrontEnd,
        xp: Maths,
    ) -> Budget:
        """Gain and noise by Friis's formula. A pad goes straight after the antenna."""
        factor = sum(
            part.tables[polarisation].at(frequency, xp)
            for part in self.parts
            if part.kind in _TRANSDUCERS
        )
        gain: Values = power_of(-factor - pad, xp)
        noise = 1 / gain  # in units of kT, at the antenna
        stages = []
        for part in self.parts:
            if part.kind in _TRANSDUCERS:
                continue
            ratio = power_of(part.tables[polarisation].at(frequency, xp), xp)
            if part.kind == "preamplifier":
                noise = noise + (power_of(PREAMPLIFIER_NOISE_FIGURE) - 1) / gain
                gain = gain * ratio
                stages.append(Stage(gain, power_of(part.compression)))
            else:
                noise = noise + (ratio - 1) / gain
                gain = gain / ratio
        figure, to_mixer = _receiver(front_end)
        noise = noise + (figure - 1) / gain
        stages.append(Stage(gain * to_mixer, power_of(MIXER_COMPRESSION)))
        return Budget(gain, noise * power_of(THERMAL_NOISE), stages)


_TRANSDUCERS = ("antenna", "current-probe")


def _receiver(front_end: FrontEnd) -> tuple[float, float]:
    """Its noise factor, and its gain from input to mixer."""
    figure, gain = power_of(RECEIVER_NOISE_FIGURE), 1.0
    if front_end.preamplifier:
        gain = power_of(INTERNAL_GAIN)
        figure = power_of(INTERNAL_NOISE_FIGURE) + (figure - 1) / gain
    loss = power_of(front_end.attenuation)
    return figure * loss, gain / loss


def compress(drives: Sequence[Values]) -> tuple[Values, Values]:
    """The share of the power that gets through, and whether the mixer is overloaded.

    Each drive is what one stage would carry if all were linear, over its compression point.
    """
    passed: Values = 1.0
    for drive in drives:
        carried = drive * passed
        passed = passed / (1 + (10**0.2 - 1) * carried**2) ** 0.5
    return passed, carried > power_of(MIXER_OVERLOAD - MIXER_COMPRESSION)
