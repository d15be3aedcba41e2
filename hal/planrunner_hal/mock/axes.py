"""A turntable and a mast that take time to move, and remember where they were."""

from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Callable, Iterator, Sequence

from planrunner_hal.abilities import POLARISATION_TIME, AxisAbilities
from planrunner_hal.guards import require_within_travel
from planrunner_hal.hands import HandMove, Level
from planrunner_hal.mock.clock import VirtualClock
from planrunner_hal.mock.hands import act
from planrunner_hal.mock.maths import FLOATS, Maths, Values
from planrunner_hal.protocols import Identity
from planrunner_hal.terms import Polarisation


class MockAxis:
    def __init__(self, name: str, abilities: AxisAbilities, clock: VirtualClock) -> None:
        self.identity = Identity(text=f"planrunner mock {name}", simulated=True)
        self.abilities = abilities
        self.speed = abilities.speed
        self._clock = clock
        # The corners of its trajectory. During a move, the last one lies in the future.
        self._times = [clock.now()]
        self._positions = [abilities.travel.start]
        self._settled = clock.now()

    def start(self, target: float) -> None:
        self.set_off(target, self.speed)
        if self.abilities.manual:  # a person has arrived by the time that they say so
            self._clock.advance_to(self._times[-1])

    def set_off(self, target: float, speed: float) -> None:
        require_within_travel(self.abilities, target)
        self.stop()
        now, here = self._clock.now(), self._positions[-1]
        if target == here:
            return
        arrival = now + abs(target - here) / speed
        self._positions += [here, target]  # first, since another thread may read `known`
        self._times += [now, arrival]
        self._settled = arrival + self.abilities.settling

    def guide(self, moves: Sequence[HandMove], read: Callable[[], Level]) -> None:
        deque(self.act(moves, read), maxlen=0)

    def act(self, moves: Sequence[HandMove], read: Callable[[], Level]) -> Iterator[Level]:
        return act(moves, read, self._clock)

    def position(self) -> float:
        return float(FLOATS.interp(self._clock.now(), self._times, self._positions))

    known = property(position)

    def moving(self) -> bool:
        return self._clock.now() < self._times[-1]

    def wait(self) -> None:
        self._clock.advance_to(self._settled)

    def stop(self) -> None:
        if self.moving():
            now = self._clock.now()
            self._positions[-1], self._times[-1] = self.position(), now
            self._settled = now + self.abilities.settling

    def track(self, first: float, last: float) -> "Track":
        """Its trajectory between two times."""
        start = max(bisect_right(self._times, first) - 1, 0)
        stop = bisect_left(self._times, last, start) + 1
        return Track(self._times[start:stop], self._positions[start:stop])


class Track:
    def __init__(self, times: list[float], positions: list[float]) -> None:
        self._times, self._positions = times, positions
        self.still = min(positions) == max(positions)

    def at(self, times: Values, xp: Maths) -> Values:
        return self._positions[0] if self.still else xp.interp(times, self._times, self._positions)


class MockMast(MockAxis):
    def __init__(self, abilities: AxisAbilities, clock: VirtualClock) -> None:
        super().__init__("mast", abilities, clock)
        self.orientation = Polarisation.HORIZONTAL
        self._known = not abilities.manual

    def polarise(self, polarisation: Polarisation) -> None:
        if polarisation != self.polarisation():
            self._clock.sleep(POLARISATION_TIME)
        self.orientation, self._known = polarisation, True

    def polarisation(self) -> Polarisation | None:
        return self.orientation if self._known else None

    facing = property(polarisation)
