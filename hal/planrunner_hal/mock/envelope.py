"""The envelope of a signal after the IF filter, and what each detector reads from it."""

import math
from collections.abc import Iterable
from functools import partial
from itertools import accumulate

from planrunner_hal.mock.bands import Band
from planrunner_hal.mock.maths import Maths, Values
from planrunner_hal.mock.meter import meter_reading
from planrunner_hal.terms import Detector

_PHASE_STEP = 5e-3  # a meter can't tell instants this close apart, so they share one simulation


class Envelope:
    """One cycle, as steps of (amplitude, seconds) that rise to a single crest and fall again.

    A `phase` is the time since the start of a cycle. Each reading covers phase to phase + dwell.
    """

    def __init__(self, steps: Iterable[tuple[float, float]]) -> None:
        self._steps = tuple(step for step in steps if step[1] > 0)
        self._levels = [level for level, _ in self._steps]
        self._edges = [0.0, *accumulate(seconds for _, seconds in self._steps)]
        self.period = self._edges[-1]
        self.crest = max(self._levels)
        self._crest_time = self._edges[self._levels.index(self.crest)]
        self._areas = {
            order: [0.0, *accumulate(level**order * seconds for level, seconds in self._steps)]
            for order in (1, 2)
        }
        self.mean_power = self._areas[2][-1] / self.period

    def phase(self, time: Values, lead: float) -> Values:
        """The phase at some time, of a signal that was `lead` cycles along at time 0."""
        return (time + lead * self.period) % self.period

    def peak(self, phase: Values, dwell: float, xp: Maths) -> Values:
        if dwell >= self.period:
            return self.crest
        ends = xp.maximum(self._level(phase, xp), self._level(phase + dwell, xp))
        return xp.where((self._crest_time - phase) % self.period <= dwell, self.crest, ends)

    def mean(self, order: int, phase: Values, dwell: float, xp: Maths) -> Values:
        """The mean of the amplitude (order 1) or of its square (order 2)."""
        if dwell == 0:
            return self._level(phase, xp) ** order
        areas = self._areas[order]
        cycles, rest = divmod(phase + dwell, self.period)
        part = xp.interp(rest, self._edges, areas) - xp.interp(phase, self._edges, areas)
        return xp.maximum(cycles * areas[-1] + part, 0.0) / dwell

    def metered(
        self, detector: Detector, band: Band, phase: Values, dwell: float, xp: Maths
    ) -> Values:
        """The quasi-peak or CISPR average reading."""
        reading = partial(self._metered, detector, band, dwell)
        return reading(0.0) if self.period <= _PHASE_STEP else xp.vectorize(reading)(phase)

    def _metered(self, detector: Detector, band: Band, dwell: float, phase: float) -> float:
        # Rounding up can't bring back a pulse that ended before the dwell began.
        phase = min(math.ceil(phase / _PHASE_STEP) * _PHASE_STEP, self.period)
        return meter_reading(self._steps, band, detector is Detector.QUASI_PEAK, phase, dwell)

    def _level(self, phase: Values, xp: Maths) -> Values:
        step = xp.searchsorted(self._edges[:-1], phase % self.period, side="right") - 1
        return xp.take(self._levels, step)


def _rayleigh_steps(count: int = 60) -> list[tuple[float, float]]:
    """Rayleigh-distributed amplitudes, clipped 10 dB over their RMS value."""
    cycle = 0.618034e-6  # shorter than any dwell, and no round interval is a multiple of it
    beyond = [math.exp(-10 * (step / count) ** 2) for step in range(count + 1)]
    steps = [((k + 0.5) / count, cycle * (beyond[k] - beyond[k + 1])) for k in range(count)]
    return [*steps, (1.0, cycle * beyond[-1])]


STEADY = Envelope([(1.0, _PHASE_STEP)])
NOISE_LIKE = Envelope(_rayleigh_steps())
