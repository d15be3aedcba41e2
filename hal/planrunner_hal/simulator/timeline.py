"""Simulated time: waiting passes `speed` times faster, and all else in real time.

If all time ran 1000 times faster, a client's 8 ms between two readings would miss 96° of a turn,
or four bursts of an emission. So time hurries only toward what the client is waiting for.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from planrunner_hal.mock.clock import VirtualClock

PATIENCE = 8  # after this many polls of the axes with no measuring, the client is only waiting


@dataclass(frozen=True, eq=False)
class Event:
    time: float
    action: Callable[[], None]
    is_arrival: bool


class Timeline:
    """Drives the mock site's clock. Time moves between commands, never during one.

    Hold `turn` while using it, or anything that it times.
    """

    def __init__(
        self, clock: VirtualClock, speed: float, real_time: Callable[[], float] = time.perf_counter
    ) -> None:
        self.turn = threading.Condition()
        self.run_in_progress: Callable[[], bool] = lambda: False
        self._clock = clock
        self._speed = speed
        self._real_time = real_time
        self._since = real_time()
        self._events: list[Event] = []
        self._polls = 0

    @property
    def now(self) -> float:
        return self._clock.now()

    def after(
        self, seconds: float, action: Callable[[], None] = lambda: None, *, is_arrival: bool = False
    ) -> Event:
        """Begin something that takes time. A run may be measuring while an axis is on its way."""
        event = Event(self.now + seconds, action, is_arrival)
        self._events.append(event)
        return event

    def cancel(self, event: Event | None) -> None:
        if event in self._events:
            self._events.remove(event)

    def wait_while(self, busy: Callable[[], bool]) -> None:
        """Block one connection. The other instruments go on answering."""
        while busy():
            delays = [(event.time - self.now) / self._speed for event in self._events]
            self.turn.wait(min([0.02, *delays]))
            self.catch_up()

    def note_measuring(self) -> None:
        """The client has used the receiver or begun a move, so it may be about to measure."""
        self._polls = 0

    def note_poll(self) -> None:
        self._polls += 1

    def catch_up(self) -> None:
        """Let the time pass that is due, and each event happen at its own instant."""
        spare = self._real_time() - self._since
        while True:
            pace = self._speed if self._awaited() else 1.0
            event = min(self._events, key=lambda each: each.time, default=None)
            if event is None or (cost := (event.time - self.now) / pace) > spare:
                break
            spare -= cost
            self._events.remove(event)
            self._clock.advance_to(event.time)
            event.action()
        self._clock.advance_to(self.now + spare * pace)
        self.discount_work()

    def discount_work(self) -> None:
        """The simulator's own arithmetic takes no simulated time."""
        self._since = self._real_time()

    def _awaited(self) -> bool:
        may_be_measuring = self._polls < PATIENCE and self.run_in_progress()
        return any(not (event.is_arrival and may_be_measuring) for event in self._events)
