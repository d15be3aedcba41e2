"""Where readings on the move are placed, against where the motors really were."""

import math
from dataclasses import replace
from types import MethodType

import numpy as np
import pytest

from benchmarks.chamber import default_bench
from planrunner.measure.control.way import Travel, Way
from planrunner.mocks.twin import mock_twin
from planrunner_hal.adapters import adapted
from planrunner_hal.mock.latency import Delayed
from planrunner_hal.mock.scene import Scene
from tests.adaptive.scenes import abilities

POLL = 0.3
SPEEDS = np.array([12.0, 0.15])  # as the bench declares them
ENDS = [(200.0, 1.6), (40.0, 4.0), (6.0, 3.0), (300.0, 1.08), (120.0, 2.5)]


def with_ramps(self, target, speed):
    """It takes a second to reach its speed, and another to stop."""
    here, now = self.position(), self._clock.now()
    ramp = min(1.0, math.sqrt(abs(target - here) / speed))
    whole = abs(target - here) / (speed * ramp) + ramp
    times = np.linspace(0, whole, 200)
    covered = np.cumsum(np.minimum(np.minimum(times, whole - times), ramp))
    self._positions += (here + (target - here) * covered / covered[-1]).tolist()
    self._positions[-1] = target
    self._times += (now + times).tolist()
    self._settled = now + whole + self.abilities.settling


def move(ends, poll_time, *, pace=1.0, ramps=False, one_at_a_time=False):
    """The worst error of a place in seconds of travel, the seconds placed, and those in all."""
    able = abilities(mast={"one_at_a_time": one_at_a_time})
    rig = mock_twin(default_bench(), Scene(), seed=0, abilities=able)
    clock, motors = rig.clock, (rig.turntable, rig.mast)
    turntable, mast = (Delayed(each, poll_time, clock, str(ends)) for each in motors)
    rig = adapted(replace(rig, turntable=turntable, mast=mast), able)
    axes = {"azimuth": rig.turntable, "height": rig.mast}
    for motor in motors:
        motor.speed *= pace
        if ramps:
            motor.set_off = MethodType(with_ramps, motor)
    for axis, end in zip(axes.values(), ends, strict=True):
        axis.start(end)
    rest, taken = dict(zip(axes, ends, strict=True)), []
    way = Way({name: Travel(axes[name], rest[name], clock, poll_time) for name in axes}, rest)
    while True:
        while clock.now() + 0.01 < way.free_until:
            clock.sleep(0.01)
            taken.append((clock.now(), [motor.position() for motor in motors]))
        clock.advance_to(way.free_until)
        if not way.poll():
            break
    for travel in way.travels:
        travel.axis.wait()
    errors = [
        max(np.abs(np.subtract(way.place_at(instant), true)) / SPEEDS)
        for instant, true in taken
        if way.lateness_at(instant) < 0.01
    ]
    return max(errors), 0.01 * len(errors), clock.now()


@pytest.mark.parametrize("ends", ENDS)
def test_slow_polls_leave_most_of_a_move_for_readings_and_add_little_to_it(ends):
    error, placed, whole = move(ends, POLL)
    longest = max((np.array(ends) - (0, 1)) / SPEEDS)
    assert error <= POLL / 2  # a reply comes from some instant of its poll
    assert placed > 0.75 * longest
    assert whole < longest + 0.5 + 4 * POLL  # it settles, and each axis is started and waited for


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize(("poll_time", "most"), [(0.0, 0.1), (POLL, 2 * POLL)])
@pytest.mark.parametrize(
    "motors", [{"ramps": True}, {"pace": 0.5}, {"pace": 1.6}, {"one_at_a_time": True}], ids=str
)
def test_motors_that_do_not_keep_the_declared_speed_misplace_little(ends, poll_time, most, motors):
    error, placed, whole = move(ends, poll_time, **motors)
    assert error < most
    assert placed > whole / 4
