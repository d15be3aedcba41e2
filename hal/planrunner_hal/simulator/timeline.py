"""Simulated time: faster than real time, but held back for a client that measures on the move.

At 1000 times real time, a client that pauses for 8 ms between two readings would miss 96° of a
turn. It is the waiting that should shrink, so such a pause is not magnified.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from planrunner_hal.mock.clock import VirtualClock

LEEWAY = 0.1  # simulated seconds that may pass between two measurements on the move
PATIENCE = 12  # after this many commands with none for the receiver, the client is only waiting
SILENCE = 0.3  # real seconds; a longer pause is taken as meant, and counts in full


@dataclass(frozen=True, eq=False)
class Event:
    time: float
    action: Callable[[], None]


class Timeline:
    """Drives the mock site's clock. Time moves between commands, never during one.

    Hold `turn` while using it, or anything that it times.
    """

    def __init__(
        self, clock: VirtualClock, speed: float, real_time: Callable[[], float] = time.perf_counter
    ) -> None:
        self.turn = threading.Condition()
        self.measuring_on_the_move: Callable[[], bool] = lambda: False
        self._clock = clock
        self._speed = speed
        self._real_time = real_time
        self._since = real_time()
        self._events: list[Event] = []
        self._awaited = 0.0  # the end of the last thing that the client had to wait for
        self._polls = 0

    @property
    def now(self) -> float:
        return self._clock.now()

    def after(self, seconds: float, action: Callable[[], None]) -> Event:
        """Begin something that takes time, such as a sweep. It passes at full speed."""
        event = Event(self.now + seconds, action)
        self._events.append(event)
        self._awaited = max(self._awaited, event.time)
        return event

    def cancel(self, event: Event | None) -> None:
        if event in self._events:
            self._events.remove(event)
            self._awaited = max([self.now, *(other.time for other in self._events)])

    def wait_while(self, busy: Callable[[], bool]) -> None:
        """Block one connection. The other instruments go on answering."""
        while busy():
            delays = [(event.time - self.now) / self._speed for event in self._events]
            self.turn.wait(min([0.02, *delays]))
            self._advance()

    def attend(self) -> None:
        """The client has used the receiver or begun a move, so it may be about to measure."""
        self._polls = 0

    def begin_command(self) -> None:
        self._advance()
        self._polls += 1

    def end_command(self) -> None:
        """The simulator's own arithmetic takes no simulated time."""
        self._since = self._real_time()

    def _advance(self) -> None:
        elapsed = self._real_time() - self._since
        target = self.now + elapsed * self._speed
        if self._polls < PATIENCE and elapsed < SILENCE and self.measuring_on_the_move():
            target = min(target, max(self.now + elapsed, self._awaited + LEEWAY))
        while due := [event for event in self._events if event.time <= target]:
            event = min(due, key=lambda each: each.time)
            self._events.remove(event)
            self._clock.advance_to(event.time)
            event.action()
        self._clock.advance_to(target)
        self._since = self._real_time()
