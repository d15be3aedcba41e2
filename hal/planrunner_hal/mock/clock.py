"""Time that passes only when something takes it."""

from collections.abc import Callable


class VirtualClock:
    def __init__(self, start: float = 0.0) -> None:
        self._now = start
        # Slows it down for someone who watches. Given the seconds wanted, it says how many passed.
        self.pace: Callable[[float], float] | None = None

    def now(self) -> float:
        return self._now

    def sleep(self, seconds: float) -> None:
        self.advance_to(self._now + seconds)

    def advance_to(self, time: float) -> None:
        while self.pace and (passed := self.pace(time - self._now)) < time - self._now:
            self._now += passed
        if time > self._now:
            self._now = time
