"""A receiver that does what its abilities allow, and charges for it."""

from dataclasses import replace
from functools import lru_cache, partial

from planrunner_hal.abilities import ReceiverAbilities
from planrunner_hal.guards import require_samples, require_sweep, require_tuning
from planrunner_hal.mock.chamber import Chamber
from planrunner_hal.mock.clock import VirtualClock
from planrunner_hal.mock.timing import schedule
from planrunner_hal.protocols import Identity, Reading, Samples, Sweep, Trace, Tuning


class MockReceiver:
    def __init__(self, abilities: ReceiverAbilities, chamber: Chamber, clock: VirtualClock) -> None:
        self.identity = Identity(text="planrunner mock receiver", simulated=True)
        self.abilities = abilities
        self._chamber, self._clock = chamber, clock
        self._schedule = lru_cache(maxsize=32)(partial(schedule, abilities=abilities))

    def sweep(self, sweep: Sweep) -> Trace:
        require_sweep(self.abilities, sweep)
        plan = self._schedule(sweep)
        starts = self._clock.now() + plan.delays
        self._clock.sleep(plan.duration)
        trace = self._chamber.levels(
            plan.frequencies, starts, plan.dwell, sweep.bandwidth, sweep.detector, sweep.front_end
        )
        return trace if self.abilities.reports_overload else replace(trace, overloaded=False)

    def read(self, tuning: Tuning) -> Reading:
        require_tuning(self.abilities, tuning)
        self._clock.sleep(self.abilities.reading_overhead)
        reading = self._dwell(tuning)
        return reading if self.abilities.reports_overload else Reading(levels=reading.levels)

    def sample(self, tuning: Tuning, count: int) -> Samples:
        require_samples(self.abilities, tuning, count)
        self._clock.sleep(self.abilities.reading_overhead)
        samples = self._chamber.samples(tuning, self._clock.now(), count)
        self._clock.sleep(tuning.dwell)
        return samples if self.abilities.reports_overload else Samples(levels=samples.levels)

    def abort(self) -> None:
        """Every measurement has ended by the time its call returns."""

    def _dwell(self, tuning: Tuning) -> Reading:
        """One dwell for as many detectors as run together, then another for the rest."""
        at_once = self.abilities.detectors_at_once
        if len(tuning.detectors) > at_once:
            first = self._dwell(replace(tuning, detectors=tuning.detectors[:at_once]))
            rest = self._dwell(replace(tuning, detectors=tuning.detectors[at_once:]))
            overloaded = first.overloaded or rest.overloaded
            return Reading(levels={**first.levels, **rest.levels}, overloaded=overloaded)
        reading = self._chamber.reading(tuning, self._clock.now())
        self._clock.sleep(tuning.dwell)
        return reading
