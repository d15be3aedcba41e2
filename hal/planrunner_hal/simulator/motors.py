"""A turntable and a mast as a controller sees them: in degrees and centimetres, with limits."""

import math
from dataclasses import replace

from planrunner_hal.abilities import POLARISATION_TIME
from planrunner_hal.mock.axes import MockAxis, MockMast
from planrunner_hal.simulator.faults import FaultKind, Faults
from planrunner_hal.simulator.timeline import Event, Timeline
from planrunner_hal.terms import Polarisation, Span

PRESETS = 8  # speed presets, evenly spaced up to the axis's full speed
NOT_MOVING, POLARISATION_LIMIT = 1 << 2, 1 << 6  # in ETS-Lindgren's error register


class RefusedError(Exception):
    """A value that the controller won't take."""


class Motor:
    unit = "DG"
    _scale = 1.0

    def __init__(self, axis: MockAxis, timeline: Timeline, faults: Faults) -> None:
        self._axis = axis
        self._timeline = timeline
        self._faults = faults
        self._starting: Event | None = None
        self._arriving: Event | None = None
        self._stalled = False
        self._relabelled = 0.0  # how far the position shown is from the true one
        travel = axis.abilities.travel
        self.limits = Span(travel.start * self._scale, travel.stop * self._scale)
        self.endless = False
        self.errors = 0
        self.target = self.position
        self.preset = PRESETS
        self.started = -math.inf  # when the present move began

    @property
    def position(self) -> float:
        position = self._axis.position() * self._scale + self._relabelled
        return round(position, 1) % 360 if self.endless else position

    @property
    def busy(self) -> bool:
        return self._axis.moving() or self._stalled

    @property
    def under_way(self) -> bool:
        """Whether it moves or is about to, whatever the controller says."""
        return self._axis.moving() or self._starting is not None

    @property
    def reach(self) -> Span:
        """The limits that hold now."""
        return Span(0.0, 359.9) if self.endless else self.limits

    def turn_without_end(self) -> None:
        """It then counts from 0° to 359.9°, and takes the shorter way to a target."""
        self.endless = True
        self._axis.abilities = replace(self._axis.abilities, travel=Span(-math.inf, math.inf))

    def aim(self, target: float) -> None:
        if target not in self.reach:
            raise RefusedError
        self.target = target

    def go(self, delay: float = 0.0) -> None:
        """Set off for the target, once the drive has taken `delay` to start."""
        self._timeline.cancel(self._starting)
        self._timeline.note_measuring()
        self._starting = self._timeline.after(delay, self._start)

    def _start(self) -> None:
        self._starting, self.started = None, self._timeline.now
        self._stalled = self._faults.strikes(FaultKind.STALL)
        axis, way = self._axis, self.target - self.position
        way = ((way + 180) % 360 - 180 if self.endless else way) / self._scale
        if self._faults.strikes(FaultKind.MISS):
            way -= math.copysign(2 * axis.abilities.tolerance, way)
        if self._stalled:
            way, self.errors = way / 2, self.errors | NOT_MOVING
        end = axis.abilities.travel.clamp(round(axis.position() + way, 9))
        seconds = abs(end - axis.position()) / axis.speed + axis.abilities.settling
        axis.start(end)
        self._timeline.cancel(self._arriving)
        self._arriving = self._timeline.after(seconds, is_arrival=True)

    def stop(self) -> None:
        self._timeline.cancel(self._arriving)
        self._timeline.cancel(self._starting)
        self._starting, self._stalled, self.started = None, False, -math.inf
        self._axis.stop()

    def relabel(self, position: float) -> None:
        self._relabelled += position - self.position

    def limit(self, low: float | None = None, high: float | None = None) -> None:
        limits = Span(
            self.limits.start if low is None else low, self.limits.stop if high is None else high
        )
        if limits.width < 0:
            raise RefusedError
        self.limits = limits

    def choose_preset(self, preset: float) -> None:
        if preset not in range(1, PRESETS + 1):
            raise RefusedError
        self.preset = int(preset)
        self._axis.speed = self._axis.abilities.speed * preset / PRESETS

    def set_speed(self, speed: float) -> None:
        if not 0 < speed / self._scale <= self._axis.abilities.speed:
            raise RefusedError
        self._axis.speed = speed / self._scale


class MastMotor(Motor):
    unit = "CM"
    _scale = 100.0

    def __init__(self, mast: MockMast, timeline: Timeline, faults: Faults) -> None:
        super().__init__(mast, timeline, faults)
        self._mast = mast
        self._turning: Event | None = None
        self.commanded = mast.orientation
        self.vertical_limits = Span(-math.inf, math.inf)  # which may narrow the general ones

    def limits_in(self, polarisation: Polarisation) -> Span:
        narrower = self.vertical_limits if polarisation is Polarisation.VERTICAL else self.limits
        return Span(narrower.clamp(self.limits.start), narrower.clamp(self.limits.stop))

    @property
    def reach(self) -> Span:
        return self.limits_in(self.commanded)

    @property
    def polarisation(self) -> Polarisation:
        """The true one, which changes only when the turn is over."""
        return self._mast.orientation

    @property
    def turning(self) -> bool:
        return self._turning is not None

    def polarise(self, polarisation: Polarisation) -> None:
        if round(self.position) not in self.limits_in(polarisation):
            self.errors |= POLARISATION_LIMIT
            raise RefusedError
        if polarisation != self.commanded:
            self.commanded = polarisation
            self._timeline.cancel(self._turning)
            self._turning = self._timeline.after(POLARISATION_TIME, self._turned)

    def _turned(self) -> None:
        self._mast.orientation, self._turning = self.commanded, None
