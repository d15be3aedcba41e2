"""A receiver that does what its abilities allow, and charges for it."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache, partial

from planrunner_hal.abilities import ReceiverAbilities
from planrunner_hal.errors import UnsupportedError
from planrunner_hal.mock.chamber import Chamber
from planrunner_hal.mock.clock import VirtualClock
from planrunner_hal.mock.timing import schedule
from planrunner_hal.protocols import Identity, Reading, Samples, Sweep, Trace, Tuning
from planrunner_hal.terms import Detector


class MockReceiver:
    def __init__(self, abilities: ReceiverAbilities, chamber: Chamber, clock: VirtualClock) -> None:
        self.identity = Identity(text="planrunner mock receiver", simulated=True)
        self.abilities = abilities
        self._chamber, self._clock = chamber, clock
        self._schedule = lru_cache(maxsize=32)(partial(schedule, abilities=abilities))

    def sweep(self, sweep: Sweep) -> Trace:
        self._check(sweep, (sweep.span.start, sweep.span.stop), (sweep.detector,))
        if sweep.span.width < 0 or sweep.step <= 0:
            raise UnsupportedError("a sweep runs upward, in steps over 0 Hz")
        if sweep.time_domain and not self.abilities.time_domain_span:
            raise UnsupportedError("the mock receiver has no time-domain scan")
        plan = self._schedule(sweep)
        starts = self._clock.now() + plan.delays
        self._clock.sleep(plan.duration)
        trace = self._chamber.levels(
            plan.frequencies, starts, plan.dwell, sweep.bandwidth, sweep.detector, sweep.front_end
        )
        return trace if self.abilities.reports_overload else replace(trace, overloaded=False)

    def read(self, tuning: Tuning) -> Reading:
        self._check(tuning, (tuning.frequency,), tuning.detectors)
        self._clock.sleep(self.abilities.reading_overhead)
        reading = self._dwell(tuning)
        return reading if self.abilities.reports_overload else Reading(levels=reading.levels)

    def sample(self, tuning: Tuning, count: int) -> Samples:
        self._check(tuning, (tuning.frequency,), ())
        if not 1 <= count <= self.abilities.max_samples:
            raise _refusal(f"{count} samples", f"at most {self.abilities.max_samples}")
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

    def _check(
        self, request: Sweep | Tuning, frequencies: Iterable[float], detectors: Iterable[Detector]
    ) -> None:
        can, front_end = self.abilities, request.front_end
        for frequency in frequencies:
            if frequency not in can.span:
                raise _refusal(f"{frequency:g} Hz", f"{can.span.start:g} to {can.span.stop:g} Hz")
        for detector in detectors:
            if detector not in can.detectors:
                raise _refusal(f"the {detector} detector", ", ".join(sorted(can.detectors)))
        if request.bandwidth not in can.bandwidths:
            raise _refusal(f"a {request.bandwidth:g} Hz bandwidth", _listed(can.bandwidths, "Hz"))
        if request.dwell not in can.dwell:
            limits = f"{can.dwell.start:g} to {can.dwell.stop:g} s"
            raise _refusal(f"a {request.dwell:g} s dwell", limits)
        if front_end.attenuation not in can.attenuations:
            wanted = f"{front_end.attenuation:g} dB of attenuation"
            raise _refusal(wanted, _listed(can.attenuations, "dB"))
        if front_end.preamplifier and not can.has_preamplifier:
            raise UnsupportedError("the mock receiver has no preamplifier")


def _listed(values: Iterable[float], unit: str) -> str:
    return f"{', '.join(f'{value:g}' for value in values)} {unit}"


def _refusal(wanted: str, offered: str) -> UnsupportedError:
    return UnsupportedError(f"the mock receiver can't give {wanted}: it has {offered}")
