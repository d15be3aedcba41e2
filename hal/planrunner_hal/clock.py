"""The clock of a bench with real or simulated instruments."""

import time


class RealClock:
    """Real time, or `scale` times faster to keep pace with a simulator."""

    def __init__(self, scale: float = 1.0) -> None:
        self._scale = scale
        self._start = time.perf_counter()

    def now(self) -> float:
        return (time.perf_counter() - self._start) * self._scale

    def sleep(self, seconds: float) -> None:
        time.sleep(max(seconds, 0.0) / self._scale)
