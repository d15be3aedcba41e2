"""The site: how strongly a source couples to the receiving antenna."""

import math
import random
from dataclasses import dataclass
from functools import cache
from typing import Protocol

from planrunner_hal.mock.chain import Table
from planrunner_hal.mock.faults import SiteError
from planrunner_hal.mock.maths import Maths, Values, power_of
from planrunner_hal.mock.scene import Ambient, Emitter, Ripple
from planrunner_hal.terms import Arrangement, Polarisation, Site

LIGHT = 299_792_458.0
DIPOLE = 16.9  # dBµV/m at 1 m from a half-wave dipole that radiates 1 pW
_BACK_LOBE = -20.0
_CROSS_POLAR = -20.0
_HIGHEST_REFLECTION = 1e9  # above it, absorbers cover the floor
_OTHER = dict(zip(Polarisation, reversed(Polarisation), strict=True))


class Coupling(Protocol):
    """All between the EUT and the antenna's terminals that stays put during a measurement."""

    def pickup(self, ambient: Ambient) -> float:
        """The squared field that the antenna sees of an ambient of 1 µV/m."""

    def coupling(
        self, emitter: Emitter, frequency: Values, azimuth: Values, height: Values, xp: Maths
    ) -> Values:
        """The squared field in (µV/m)² for each picowatt of ERP, or (µV/m)² of `level`."""

    def most(self, emitter: Emitter) -> float:
        """A bound on `coupling`, wherever the axes are."""


def facing(arrangement: Arrangement, turntable: Values) -> Values:
    """The side of the EUT that the antenna sees. In situ the antenna moves, and the EUT stays."""
    return turntable if arrangement.bearing is None else arrangement.bearing


@dataclass(frozen=True)
class Link:
    """An antenna for the electric field."""

    arrangement: Arrangement
    polarisation: Polarisation
    ripple: Ripple | None = None
    phase_centre: Table | None = None  # metres behind the antenna's reference point
    errors: tuple[SiteError, ...] = ()  # those that hold in this arrangement and polarisation

    def pickup(self, ambient: Ambient) -> float:
        crossed = ambient.polarisation not in (None, self.polarisation)
        return float(power_of(_CROSS_POLAR)) if crossed else 1.0

    def coupling(
        self, emitter: Emitter, frequency: Values, azimuth: Values, height: Values, xp: Maths
    ) -> Values:
        lost = sum(error.at(frequency) for error in self.errors) if self.errors else 0.0
        gain: Values = DIPOLE - lost
        azimuth = facing(self.arrangement, azimuth)
        # Laying the EUT on its side swaps its polarisations.
        seen = _OTHER[self.polarisation] if self.arrangement.on_side else self.polarisation
        if emitter.pattern:
            return power_of(emitter.pattern.at(seen, azimuth, height, xp) - lost, xp)
        if emitter.polarisation != seen:
            gain = gain + _CROSS_POLAR
        if emitter.beamwidth is not None:
            off_axis = (azimuth - emitter.azimuth + 180) % 360 - 180
            gain = gain + xp.maximum(-12 / emitter.beamwidth**2 * off_axis**2, _BACK_LOBE)
        if self.ripple:
            gain = gain + _ripple(self.ripple, self.polarisation, frequency, height, xp)
        distance = self._distance(emitter, frequency, azimuth, xp)
        return power_of(gain, xp) * self._rays(frequency, distance, emitter.height, height, xp)

    def most(self, emitter: Emitter) -> float:
        lost = sum(error.least for error in self.errors)
        if emitter.pattern:
            return float(power_of(emitter.pattern.highest - lost))
        radius = emitter.off_centre.radius if emitter.off_centre else 0.0
        nearest = max(self.arrangement.distance - radius, 0.1)
        ripple = self.ripple.amplitude if self.ripple else 0.0
        return float(power_of(DIPOLE + ripple - lost) * (2 / nearest) ** 2)

    def _distance(self, emitter: Emitter, frequency: Values, azimuth: Values, xp: Maths) -> Values:
        distance = self.arrangement.distance
        if self.arrangement.site is Site.FAR and self.phase_centre:
            distance = distance + self.phase_centre.at(frequency, xp)
        if place := emitter.off_centre:
            toward = place.radius * xp.cos((azimuth - place.azimuth) * (math.pi / 180))
            distance = xp.sqrt(abs(distance**2 + place.radius**2 - 2 * distance * toward))
        return distance

    def _rays(
        self, frequency: Values, distance: Values, source: float, antenna: Values, xp: Maths
    ) -> Values:
        """g²: the direct ray, and the ray from the ground plane where there is one."""
        # No source touches the antenna, even on a turntable wider than the distance.
        direct = xp.maximum((distance**2 + (antenna - source) ** 2) ** 0.5, 0.01)
        bounced = (direct**2 + 4 * antenna * source) ** 0.5
        if self.polarisation is Polarisation.HORIZONTAL:
            first, second = 1 / direct, -1 / bounced
        else:
            first, second = distance**2 / direct**3, distance**2 / bounced**3
        if self.arrangement.site is Site.FAR:
            return first**2
        second = second * (frequency <= _HIGHEST_REFLECTION)
        lag = (bounced - direct) * (math.tau / LIGHT) * frequency
        return abs(first**2 + second**2 + 2 * first * second * xp.cos(lag))


class FacingLink(Link):
    """Two small dipoles in free space that are aimed at each other, with their near field."""

    def _rays(
        self, frequency: Values, distance: Values, source: float, antenna: Values, xp: Maths
    ) -> Values:
        near = LIGHT / (math.tau * frequency * distance)
        return ((1 - near**2) ** 2 + near**2) / distance**2  # |1 + 1/jkr − 1/(kr)²|²


def _ripple(
    ripple: Ripple, polarisation: Polarisation, frequency: Values, height: Values, xp: Maths
) -> Values:
    slow_phase, fast_phase = _ripple_phases(ripple.seed)[polarisation]
    slow = xp.sin(math.tau * (height / 1.9 + frequency / 170e6 + slow_phase))
    fast = xp.sin(math.tau * (height / 0.7 - frequency / 410e6 + fast_phase))
    return ripple.amplitude / 2 * (slow + fast)


@cache
def _ripple_phases(seed: int) -> dict[Polarisation, tuple[float, float]]:
    draw = random.Random(seed).random
    return {polarisation: (draw(), draw()) for polarisation in Polarisation}
