"""Where the axes were during a move, from polls that are few because each reply takes time."""

import math
from bisect import bisect
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from planrunner.measure.records import AxisName
from planrunner_hal.protocols import Axis, Clock

_QUICKEST = 0.03  # seconds; an axis that replies sooner is polled no more often
# In the times that a poll takes:
_APART = 10.0  # from one poll of an axis to the next
_CLEAR = 2.0  # from a poll to the instant at which the axis is due to arrive, either way
_NEARLY_THERE = 3.0  # what is left at the last poll on the way


class Poll(NamedTuple):
    instant: float
    position: float
    delay: float  # of the reply; the instant is in the middle of it


def poll(axis: Axis, clock: Clock) -> Poll:
    asked = clock.now()
    position = axis.position()
    delay = clock.now() - asked
    return Poll(asked + delay / 2, position, delay)


def goes_on(axis: Axis, before: float, now: float, target: float) -> bool:
    """An axis that advances and is not yet there need not be asked."""
    left, tolerance = abs(target - now), axis.abilities.tolerance
    return tolerance < left < abs(target - before) - tolerance / 2 or axis.moving()


class Travel:
    """One axis on its way. It moves evenly from poll to poll.

    No poll can say when it came to rest. So over the last short stretch it is taken to keep its
    declared speed, and whatever the motor really does, the error is less than that stretch.
    """

    def __init__(self, axis: Axis, end: float, clock: Clock, poll_time: float) -> None:
        self.axis, self._end, self._clock, self._poll_time = axis, end, clock, poll_time
        self._unit = max(poll_time, _QUICKEST)
        self._polls = [poll(axis, clock)]

    @property
    def arrival(self) -> float:
        last = self._polls[-1]
        return last.instant + abs(self._end - last.position) / self.axis.abilities.speed

    @property
    def has_arrived(self) -> bool:
        return self._polls[-1].position == self._end

    @property
    def stands(self) -> bool:
        """Short of its end, as one does that has to wait for the other axis."""
        before, now = self._polls[-2:][0], self._polls[-1]
        return not self.has_arrived and now.position == before.position

    @property
    def next_poll(self) -> float:
        if self.has_arrived:
            return math.inf
        if self._is_nearly_there:
            return self.arrival + _CLEAR * self._unit
        usual = self._polls[-1].instant + _APART * self._unit
        return min(usual, self.arrival - _CLEAR * self._unit)

    def poll(self) -> None:
        before, now = self._polls[-1], poll(self.axis, self._clock)
        there = abs(self._end - now.position) <= self.axis.abilities.tolerance / 2
        if not there and goes_on(self.axis, before.position, now.position, self._end):
            self._polls.append(now)
        elif self._is_nearly_there:
            self._polls.append(Poll(min(self.arrival, now.instant), self._end, 0.0))
        else:  # it came early, so nothing since the last poll can be placed
            self._polls.append(Poll(now.instant, self._end, math.inf))

    def position_at(self, instant: float) -> float:
        instants, positions, _ = zip(*self._polls, strict=True)
        return float(np.interp(instant, (*instants, self.arrival), (*positions, self._end)))

    def lateness_at(self, instant: float) -> float:
        """Of the replies that place an instant, in seconds beyond their usual time."""
        after = bisect(self._polls, instant, key=lambda each: each.instant)
        if self.has_arrived and after == len(self._polls):
            return 0.0
        return max(each.delay for each in self._polls[after - 1 : after + 1]) - self._poll_time

    @property
    def _is_nearly_there(self) -> bool:
        return self.arrival - self._polls[-1].instant <= _NEARLY_THERE * self._unit


class Way:
    """A move of both axes. One that doesn't travel stands where `rest` says."""

    def __init__(self, travels: Mapping[AxisName, Travel], rest: Mapping[AxisName, float]) -> None:
        self._travels, self._rest = travels, rest

    @property
    def travels(self) -> list[Travel]:
        """The first to arrive comes first."""
        return sorted(self._travels.values(), key=lambda each: each.arrival)

    @property
    def free_until(self) -> float:
        """The instant of the next poll, or of the end."""
        return min(self.travels[-1].arrival, *(each.next_poll for each in self.travels))

    def poll(self) -> bool:
        """Poll the axis that is next, and say whether one was left to poll before the end."""
        due = min(self.travels, key=lambda each: each.next_poll)
        if due.next_poll >= self.travels[-1].arrival:
            return False
        due.poll()
        for each in self.travels:
            if due.has_arrived and each.stands:  # it may set off once it is asked
                each.poll()
        return True

    def place_at(self, instant: float) -> list[float]:
        """Azimuth and height. Past the latest poll, they are a forecast."""
        return [
            self._travels[name].position_at(instant) if name in self._travels else rest
            for name, rest in self._rest.items()
        ]

    def lateness_at(self, instant: float) -> float:
        return max(each.lateness_at(instant) for each in self._travels.values())
