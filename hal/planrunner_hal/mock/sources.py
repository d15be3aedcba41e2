"""The things that radiate: each harmonic of each emitter, and each ambient."""

import math
import random
from dataclasses import dataclass
from typing import Protocol

from planrunner_hal.mock.axes import Track
from planrunner_hal.mock.filters import Filter
from planrunner_hal.mock.jitter import KEYS, wobble
from planrunner_hal.mock.maths import Maths, Values, power_of
from planrunner_hal.mock.scene import Ambient, Emitter
from planrunner_hal.mock.signals import Response, ambient_response, signal_response
from planrunner_hal.mock.site import Coupling


@dataclass(slots=True)
class Look:
    """What the receiver is tuned to, and when: one reading, or all the points of a sweep."""

    frequency: Values
    start: Values
    dwell: float
    turntable: Track
    mast: Track
    xp: Maths

    def at(self, points: slice) -> "Look":
        frequency, start = self.frequency[points], self.start[points]
        return Look(frequency, start, self.dwell, self.turntable, self.mast, self.xp)


class Source(Protocol):
    @property
    def frequency(self) -> float: ...

    @property
    def bandwidth(self) -> float:
        """The width that its power fills at every instant; 0 for a carrier."""

    @property
    def wander(self) -> float:
        """How far from `frequency` it may drift."""

    @property
    def drifts(self) -> bool: ...

    @property
    def phase(self) -> float:
        """How far through its signal's cycle it is at time 0, from 0 to 1."""

    def response(self, bandwidth: float, shape: Filter) -> Response: ...

    def field(self, look: Look, time: Values, response: Response | None) -> Values:
        """Its squared peak field at the antenna: through the IF filter, or with none, all of it."""

    def most(self) -> float:
        """A bound on `field`."""


@dataclass(frozen=True, slots=True)
class Line:
    """One harmonic of an emitter, as the EUT and the site are set up now."""

    emitter: Emitter
    frequency: float
    strength: float  # the ERP, or the level that a pattern adds to
    bandwidth: float
    wander: float
    drifts: bool
    phase: float
    drift_phase: float
    jitter_key: int
    switched_on: float
    link: Coupling

    def response(self, bandwidth: float, shape: Filter) -> Response:
        return signal_response(self.emitter.signal, self.frequency, bandwidth, shape)

    def field(self, look: Look, time: Values, response: Response | None) -> Values:
        xp, frequency, level = look.xp, self.frequency, self.strength
        centre = frequency
        if drift := self.emitter.drift:
            progress = self._progress(drift.period, drift.time_constant, time, xp)
            centre = frequency + self.wander * progress
            level = level + drift.level * progress - max(drift.level, 0.0)
        if jitter := self.emitter.jitter:
            level = level + jitter * wobble(self.jitter_key, time / self.emitter.jitter_time, xp)
        if response:
            level = level + response.off_tune(look.frequency - centre, xp)
            if self.bandwidth or response.flat:
                frequency = look.frequency
        azimuth, height = look.turntable.at(time, xp), look.mast.at(time, xp)
        coupling = self.link.coupling(self.emitter, frequency, azimuth, height, xp)
        return power_of(level, xp) * coupling

    def most(self) -> float:
        return float(power_of(self.strength + self.emitter.jitter) * self.link.most(self.emitter))

    def _progress(
        self, period: float | None, time_constant: float | None, time: Values, xp: Maths
    ) -> Values:
        if period:
            return (1 - xp.cos(math.tau * (time / period + self.drift_phase))) / 2
        return -xp.expm1(xp.minimum(self.switched_on - time, 0.0) / time_constant)


@dataclass(frozen=True, slots=True)
class Broadcast:
    """An ambient: the same at every position."""

    ambient: Ambient
    frequency: float
    bandwidth: float
    pickup: float
    phase: float
    wander: float = 0.0
    drifts: bool = False

    def response(self, bandwidth: float, shape: Filter) -> Response:
        return ambient_response(self.ambient, bandwidth, shape)

    def field(self, look: Look, time: Values, response: Response | None) -> Values:
        change = response.off_tune(look.frequency - self.frequency, look.xp) if response else 0.0
        return self.pickup * power_of(self.ambient.level + change, look.xp)

    def most(self) -> float:
        return self.pickup * float(power_of(self.ambient.level))


def broadcast_of(ambient: Ambient, seed: str, link: Coupling) -> Broadcast:
    phase = 0.0 if ambient.signal.kind == "cw" else random.Random(seed).random()
    bandwidth = ambient.bandwidth or ambient.signal.bandwidth
    return Broadcast(ambient, ambient.frequency, bandwidth, link.pickup(ambient), phase)


def lines_of(
    emitter: Emitter, seed: str, voltage: float | None, switched_on: float, link: Coupling
) -> list[Line]:
    """All of an emitter's harmonics share its phases, as they come from one clock."""
    draw = random.Random(seed).random
    phase, drift_phase = draw(), draw()
    jitter_key = int(draw() * KEYS) if emitter.jitter else 0
    comb, drift = emitter.harmonics, emitter.drift
    strength, roll_off = emitter.strength_at(voltage), comb.roll_off if comb else 0.0
    return [
        Line(
            emitter=emitter,
            frequency=number * emitter.frequency,
            strength=strength - roll_off * math.log10(number),
            bandwidth=emitter.signal.bandwidth,
            wander=number * drift.frequency if drift else 0.0,
            drifts=drift is not None or emitter.jitter > 0,
            phase=phase,
            drift_phase=drift_phase,
            jitter_key=jitter_key,
            switched_on=switched_on,
            link=link,
        )
        for number in emitter.numbers
    ]
