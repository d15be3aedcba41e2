"""How fast to scan, given what is known of the EUT's timing (6.5, 8.3.1)."""

import math
from dataclasses import dataclass, replace

from planrunner.documents.plan import Test
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import AZIMUTH_STEP, Setup
from planrunner.measure.setup.sweeps import legal_sweep, sweep_time
from planrunner.standard.bands import band_of
from planrunner_hal.protocols import Sweep
from planrunner_hal.terms import Span

USUAL_DUTY = 0.1  # of an EUT whose plan gives a cycle time and no shortest burst
_SWEEP_BY_HAND = 1.25  # seconds: a turn by hand then takes a minute and a half
_FEW_SWEEPS = 3.0  # a longer cycle is crossed by the sweeps at each position
_SHORTEST_SWEEP = 0.3  # quicker ones would add data, and no coverage


@dataclass(frozen=True)
class Pace:
    sweep: Sweep
    sweep_time: float
    hold: float = 0.0  # the least time at each position, if one sweep is not enough
    cycle: float = 0.0  # if each position has to start at another point of the EUT's cycle

    @property
    def reading_time(self) -> float:
        return max(self.sweep_time, self.hold) + self.cycle / 2


def quick_pace(setup: Setup, span: Span) -> Pace:
    """The pace for an EUT that is taken to be steady."""
    return _quick_pace(setup.job, span, setup.bandwidth)


def sweeps_are_free(job: Job[Test], span: Span) -> bool:
    """Whether a whole span can be swept in each step of a turn, without slowing the table."""
    pace = _quick_pace(job, span, job.test.receiver.bandwidth or band_of(span).bandwidth)
    step, turntable = job.test.prescan.azimuth_step or AZIMUTH_STEP, job.abilities.turntable
    longest = _SWEEP_BY_HAND if turntable.manual else step / turntable.speed
    return pace.sweep_time <= longest and not job.plan.eut.cycle_time


def _quick_pace(job: Job[Test], span: Span, bandwidth: float) -> Pace:
    abilities, prescan = job.abilities.receiver, job.test.prescan
    sweep = legal_sweep(
        span,
        bandwidth,
        abilities,
        step=prescan.step,
        dwell=prescan.dwell or 0.0,
        seconds=_SHORTEST_SWEEP,
    )
    if abilities.time_domain_span and prescan.time_domain is not False:
        chunks = math.ceil(span.width / abilities.time_domain_span)
        dwell = abilities.dwell.clamp(max(sweep.dwell, 2 * _SHORTEST_SWEEP / chunks))
        sweep = replace(sweep, time_domain=True, dwell=dwell)
    return Pace(sweep, sweep_time(sweep, abilities))


def prescan_pace(setup: Setup, span: Span, interval: float = 0.0) -> Pace:
    return covering(setup, quick_pace(setup, span), interval)


def covering(setup: Setup, pace: Pace, interval: float) -> Pace:
    """A pace, slowed to cover the EUT's stated cycle and an interval that was measured."""
    abilities, eut = setup.job.abilities.receiver, setup.job.plan.eut
    hold = max(interval, eut.cycle_time or 0.0)
    if eut.cycle_time:
        # Either dwell for a whole cycle, or sweep until one burst is due at each position.
        burst = eut.shortest_burst or USUAL_DUTY * eut.cycle_time
        hold = max(hold, pace.sweep_time * eut.cycle_time / (burst + pace.sweep.dwell))
        slow = replace(pace.sweep, dwell=max(pace.sweep.dwell, 1.1 * eut.cycle_time))
        if slow.dwell in abilities.dwell and sweep_time(slow, abilities) <= 1.2 * hold:
            pace, hold = Pace(slow, sweep_time(slow, abilities)), interval
    # A turning table spends this long in each step, which covers any shorter cycle.
    passing = setup.azimuth_step / setup.job.abilities.turntable.speed
    if setup.azimuths and hold <= passing:
        return pace
    if setup.azimuths and eut.cycle_time and eut.cycle_time < _FEW_SWEEPS * pace.sweep_time:
        # The time from one position to the next can be a whole number of cycles, for a whole turn.
        pace = replace(pace, cycle=eut.cycle_time)
    # With no turning to fill the time, three sweeps tell a steady level from a spike.
    return replace(pace, hold=max(hold, 3 * min(pace.sweep_time, 1.0)))
