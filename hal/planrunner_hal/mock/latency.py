"""The time that a request takes to reach an instrument, and its reply to come back."""

import random
from typing import Any

from planrunner_hal.mock.clock import VirtualClock


class Delayed:
    """Stands in for any mock. Each call takes `latency`, and acts at a random instant of that."""

    def __init__(self, mock: object, latency: float, clock: VirtualClock, seed: str) -> None:
        self._mock, self._latency, self._clock = mock, latency, clock
        self._chance = random.Random(seed)

    def __getattr__(self, name: str) -> Any:
        member = getattr(self._mock, name)
        if not callable(member):
            return member

        def request(*arguments: Any, **keywords: Any) -> Any:
            outward = self._latency * self._chance.random()
            self._clock.sleep(outward)
            try:
                return member(*arguments, **keywords)
            finally:
                self._clock.sleep(self._latency - outward)

        return request
