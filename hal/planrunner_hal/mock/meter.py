"""The quasi-peak rectifier and the meter of CISPR 16-1-1, integrated through time."""

import math
from collections.abc import Iterator
from functools import cache, lru_cache

from planrunner_hal.mock.bands import Band

Steps = tuple[tuple[float, float], ...]  # one cycle of an envelope: (amplitude, seconds)

_TICK = 0.01  # a small fraction of every discharge and meter time constant


@lru_cache(maxsize=4096)
def meter_reading(steps: Steps, band: Band, rectified: bool, phase: float, dwell: float) -> float:
    """The meter's highest deflection in a dwell that starts from rest. A steady carrier gives 1.

    With the rectifier that is the quasi-peak reading; without it, the CISPR average.
    """
    period = sum(seconds for _, seconds in steps)
    if period < _TICK:  # the same duty, slowed to what the integration can afford
        steps = tuple((level, seconds * _TICK / period) for level, seconds in steps)
        period, phase = _TICK, phase * _TICK / period
    instrument = _Instrument(band, rectified)
    for cycle in range(math.ceil((phase + dwell) / period)):
        before = instrument.highest
        for level, seconds in _within(steps, phase - cycle * period, dwell):
            instrument.feed(level, seconds)
        if before > 0 and before > instrument.highest * (1 - 1e-5):
            break  # settled: further cycles would only repeat this one
    return instrument.highest / (_carrier_charge(band) if rectified else 1.0)


def _within(steps: Steps, start: float, length: float) -> Iterator[tuple[float, float]]:
    """The parts of a cycle that lie in a window, which may start before the cycle does."""
    time = 0.0
    for level, seconds in steps:
        if (shared := min(time + seconds, start + length) - max(time, start)) > 0:
            yield level, shared
        time += seconds


@cache
def _carrier_charge(band: Band) -> float:
    instrument = _Instrument(band, rectified=True)
    instrument.feed(1.0, 2.0)
    return instrument.charge


class _Instrument:
    def __init__(self, band: Band, rectified: bool) -> None:
        self._band, self._rectified = band, rectified
        self.charge = self._lag = self._needle = self.highest = 0.0

    def feed(self, level: float, seconds: float) -> None:
        while seconds > 0:
            tick, drive = min(seconds, _TICK), level
            if self._rectified:
                before = self.charge
                tick = self._rectify(level, tick)
                drive = (before + self.charge) / 2
            self._deflect(drive, tick)
            seconds -= tick

    def _rectify(self, level: float, tick: float) -> float:
        """Advance the capacitor's charge by a tick, or by less if it changes fast; say how far."""
        leak = 1 / self._band.discharge_time
        if level <= self.charge:
            self.charge *= math.exp(-leak * tick)
            return tick
        angle = math.acos(self.charge / level)  # the diode conducts for ±angle of each IF cycle
        conductance = 1 / (math.pi * self._band.diode_time)
        current = conductance * (level * math.sin(angle) - angle * self.charge)
        rate = current - leak * self.charge
        if rate * tick > 0.05 * level:
            tick = 0.05 * level / rate
        stiffness = conductance * angle + leak  # an exponential step is stable at any length
        self.charge -= rate * math.expm1(-stiffness * tick) / stiffness
        return tick

    def _deflect(self, drive: float, tick: float) -> None:
        """A critically damped meter is two equal lags, solved exactly for a constant drive."""
        elapsed = tick / self._band.meter_time
        decay = math.exp(-elapsed)
        lag, needle = self._lag - drive, self._needle - drive
        self._lag = drive + lag * decay
        self._needle = drive + (needle + lag * elapsed) * decay
        self.highest = max(self.highest, self._needle)
