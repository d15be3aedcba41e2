"""Stop and pause, asked for by the page while another thread drives the instruments."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from planrunner.engine.signals import Signals
from planrunner_hal.errors import AbortedError, InstrumentError
from planrunner_hal.mock.clock import VirtualClock
from planrunner_hal.rig import Rig

_TICK = 0.04  # real seconds between two looks at a flag
_ROLES = ("receiver", "turntable", "mast", "eut", "generator", "switch")
_ALWAYS_ALLOWED = ("stop", "abort", "off")


class Brake(Signals):
    """Stands in for the signals of a terminal, for one job."""

    def __init__(self, speed: Callable[[], float]) -> None:
        super().__init__()
        self.cause: BaseException | None = None  # of a stop
        self.pausing = False
        self.paused = False
        self._speed = speed  # of mocks, in times real time
        self._rig: Rig | None = None
        self._halting = threading.RLock()
        self._due = 0.0  # when the mocks' time so far has really passed

    def stop(self, cause: BaseException | None = None) -> None:
        """Returns at once. The job's thread may be waiting for a reply, so another one halts."""
        if not isinstance(self.cause, KeyboardInterrupt):
            self.cause = cause or AbortedError("the operator pressed Stop")
        threading.Thread(target=self._halt).start()

    def release(self) -> None:
        """Let the job go on after a stop, unless the program is ending."""
        with self._halting:
            if isinstance(self.cause, AbortedError):
                self.cause = None
        self.check()

    def check(self) -> None:
        if self.cause and self._raising:
            raise self.cause

    def hold(self) -> None:
        """Wait here for as long as a pause lasts."""
        self.paused = self.pausing
        try:
            self.wait_until(lambda: not self.pausing)
        finally:
            self.paused = False

    def wait_until(self, done: Callable[[], object]) -> None:
        self.check()
        while not done():
            time.sleep(_TICK)
            self.check()

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        try:
            self._raising = True
            self.check()
            yield
        except Exception:
            self.check()  # an instrument that was halted in mid-command complains of that
            raise
        finally:
            self._raising = False
            with self._halting:  # the connections must not close under a halt
                self._rig = None

    def fitted_to(self, rig: Rig) -> Rig:
        """The rig, with no command begun and no reply used once a stop has been asked for."""
        if isinstance(rig.clock, VirtualClock):
            rig.clock.pace = self._pace  # which stops mocks, so they need no second thread
        else:
            self._rig = rig
        guarded: dict[str, Any] = {
            role: _Guarded(each, self, rig)
            for role in _ROLES
            if (each := getattr(rig, role))
            and not getattr(getattr(each, "abilities", None), "manual", False)
        }
        return replace(rig, **guarded)

    def _halt(self) -> None:
        with self._halting:
            if self._rig and self.cause:
                self._rig.make_safe()  # the job's thread does so again, and reports failures

    def _pace(self, seconds: float) -> float:
        self.check()
        speed, now = self._speed(), time.monotonic()
        seconds = min(seconds, _TICK * speed)
        self._due = max(self._due, now - _TICK) + max(seconds, 0.0) / speed
        if self._due - now > _TICK / 4:
            time.sleep(self._due - now)
        return seconds


class _Guarded:
    def __init__(self, instrument: Any, brake: Brake, rig: Rig) -> None:
        self._instrument, self._brake, self._axes = instrument, brake, (rig.turntable, rig.mast)

    def __getattr__(self, name: str) -> Any:
        member, brake = getattr(self._instrument, name), self._brake
        if not callable(member) or name in _ALWAYS_ALLOWED:
            return member

        def call(*arguments: Any, **keywords: Any) -> Any:
            if name == "start" and brake.pausing and not any(e.moving() for e in self._axes):
                brake.hold()
            brake.check()
            reply = member(*arguments, **keywords)
            if brake.cause and name in ("start", "moving"):  # it may have set off after the halt
                with suppress(InstrumentError):
                    self._instrument.stop()
            brake.check()
            return reply

        return call
