"""Magnetic coupling. To a loop, an emitter is a small magnetic dipole of the same ERP."""

import math
from dataclasses import dataclass
from functools import cached_property

from planrunner_hal.mock.maths import Maths, Values, power_of
from planrunner_hal.mock.scene import Ambient, Emitter
from planrunner_hal.mock.site import DIPOLE, LIGHT, facing
from planrunner_hal.terms import Arrangement, Site

IMPEDANCE = 376.73  # of free space
_CENTRE = 1.3  # the height of a 60 cm loop whose base is at 1 m
_WIRE = 0.002  # the radius of a loop system's conductor
_LEAK = 1e-4  # of the power, between directions at right angles
_NORMALS = {"x": (1.0, 0.0, 0.0), "y": (0.0, 1.0, 0.0), "z": (0.0, 0.0, 1.0)}

Vector = tuple[Values, Values, Values]  # from the EUT toward the antenna, sideways, and up


@dataclass(frozen=True)
class LoopAntenna:
    """A small loop at a distance. Its field is 377 Ω times the magnetic field along its axis."""

    arrangement: Arrangement

    def pickup(self, ambient: Ambient) -> float:
        return 1.0

    def coupling(
        self, emitter: Emitter, frequency: Values, azimuth: Values, height: Values, xp: Maths
    ) -> Values:
        x, y, z = _moment(emitter, facing(self.arrangement, azimuth), xp)
        k = math.tau / LIGHT * frequency
        field = self._field((x, y, z), _CENTRE - emitter.height, k, xp)
        if self.arrangement.site in (Site.OATS, Site.SAC):
            image = self._field((x, y, -z), _CENTRE + emitter.height, k, xp)
            field = tuple(one + other for one, other in zip(field, image, strict=True))
        whole = sum(abs(each) ** 2 for each in field)
        return power_of(DIPOLE) * (abs(_dot(field, self._normal)) ** 2 + _LEAK * whole)

    def most(self, emitter: Emitter) -> float:
        distance = self.arrangement.distance
        near = LIGHT / (math.tau * emitter.frequency * distance)
        return float(power_of(DIPOLE) * (2 * (1 + 2 * near + 2 * near**2) / distance) ** 2)

    @cached_property
    def _normal(self) -> Vector:
        if self.arrangement.loop_axis:
            return _NORMALS[self.arrangement.loop_axis]
        angle = math.radians(self.arrangement.loop_angle or 0.0)
        return math.cos(angle), math.sin(angle), 0.0

    def _field(self, moment: Vector, rise: float, k: Values, xp: Maths) -> tuple[Values, ...]:
        """The dipole's exact field, scaled so that far off and broadside it is 1/r."""
        r = math.hypot(self.arrangement.distance, rise)
        ray = (self.arrangement.distance / r, 0.0, rise / r)
        along, near = _dot(ray, moment), 1 / (k * r) ** 2 + 1j / (k * r)
        wave = (xp.cos(k * r) - 1j * xp.sin(k * r)) / r
        return tuple(
            wave * ((3 * along * n - m) * near + m - along * n)
            for n, m in zip(ray, moment, strict=True)
        )


@dataclass(frozen=True)
class LoopSystem:
    """One of three shorted loops round the EUT. Its field is its current, in µA."""

    arrangement: Arrangement  # whose distance is the loops' radius
    axis: str

    def pickup(self, ambient: Ambient) -> float:
        """An ambient's flux passes through the loop's whole area."""
        return (math.pi * self.arrangement.distance / self._inductance / IMPEDANCE) ** 2

    def coupling(
        self, emitter: Emitter, frequency: Values, azimuth: Values, height: Values, xp: Maths
    ) -> Values:
        share = _dot(_moment(emitter, 0.0, xp), _NORMALS[self.axis]) ** 2
        return (share + _LEAK) * self._aligned(frequency)

    def most(self, emitter: Emitter) -> float:
        return float(self._aligned(emitter.frequency))

    @property
    def _inductance(self) -> float:
        """In units of µ₀ times the radius."""
        return math.log(8 * self.arrangement.distance / _WIRE) - 2

    def _aligned(self, frequency: Values) -> Values:
        """The dipole's flux, µ₀·m/2R, over the loop's inductance; squared, for 1 pW."""
        k, radius = math.tau / LIGHT * frequency, self.arrangement.distance
        moment = 4 * math.pi * power_of(DIPOLE / 2) / (IMPEDANCE * k**2)
        return (moment / (2 * radius**2 * self._inductance)) ** 2


def _moment(emitter: Emitter, azimuth: Values, xp: Maths) -> Vector:
    """The dipole's axis points at the antenna when the turntable is at the emitter's azimuth."""
    turn, tilt = (emitter.azimuth - azimuth) * (math.pi / 180), math.radians(emitter.tilt)
    return math.cos(tilt) * xp.cos(turn), math.cos(tilt) * xp.sin(turn), math.sin(tilt)


def _dot(one: tuple[Values, ...], other: Vector) -> Values:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]
