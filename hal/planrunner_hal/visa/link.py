"""A connection that stays in step with its instrument, whatever happens to a reply.

A session is used again only after an exchange that ended well. After anything else, Ctrl-C
included, it is replaced, and the new one must answer with the identity that the first one gave.
So a late reply is never taken for the next, and no setting is assumed to have survived.
"""

import re
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, Self, TypeVar

from planrunner_hal.errors import InstrumentError
from planrunner_hal.protocols import Identity
from planrunner_hal.visa.traffic import TrafficLog
from planrunner_hal.visa.wire import Framing, NotUnderstoodError, ReportedError, Wire, WireError

T = TypeVar("T")

TIMEOUT = 5.0  # for a reply. Deadlines are in real seconds, even on a bench with a time scale.
_PAUSES = (0.0, 0.05, 0.5)  # before each try
_HURRIED_TIMEOUTS = (0.3, 2.0)  # for a stop: on the session at hand, then on a new one


class Link:
    def __init__(
        self,
        address: str,
        open_wire: Callable[[float], Wire],
        identify: Callable[[Wire], str],
        timeout: float,
        log: TrafficLog,
    ) -> None:
        self.address = address
        self.halts = 0
        self.shared: dict[str, Any] = {}  # between the roles at this address
        self._open_wire = open_wire
        self._identify = identify
        self.timeout = timeout
        self._log = log
        self._halting = threading.RLock()
        self._saying = threading.RLock()
        self._wire: Wire | None = None
        self._in_step = False
        try:
            text = identify(self._reopen(timeout))
        except WireError as failure:
            self.close()
            raise self.error(str(failure)) from failure
        printable = "".join(each if each.isprintable() else "?" for each in text)
        self.identity = Identity(text=printable, simulated="SIMULATED" in text.upper())
        self._identity_text = text
        self._in_step = True

    def error(self, message: str) -> InstrumentError:
        return InstrumentError(f"{self.address}: {message}")

    def warn(self, message: str) -> None:
        """Tell the user of something that doesn't stop the run. Its result keeps the message."""
        self._log.note(self.address, "!", message)
        self._log.warnings.append(message)

    def require(self, pattern: str, family: str) -> None:
        """Refuse an instrument of another family before it is sent any command of this one."""
        if not re.search(pattern, self.identity.text, re.IGNORECASE):
            raise self.error(
                f"{self.identity.text!r} is not {family}. Check the address and the driver."
            )

    def attempt(self, exchange: Callable[[Wire], T]) -> T:
        """Run an exchange that is safe to repeat, and repeat it on a new session if it fails."""
        halts = self.halts
        failures: list[str] = []
        for pause in _PAUSES:
            if pause:
                time.sleep(pause)
            try:
                wire = self._take()
                self._refuse_if_halted(halts)
                result = exchange(wire)
            except WireError as failure:
                self._refuse_if_halted(halts)
                self._log.note(self.address, "!", str(failure))
                failures.append(str(failure))
                if isinstance(failure, ReportedError):
                    break
            else:
                self._refuse_if_halted(halts)
                self._in_step = True
                return result
        raise self.error(" Then ".join(dict.fromkeys(failures)))

    def if_known(self, query: Callable[[Wire], T]) -> T | None:
        """Ask what only some models can answer. Finding out may cost one timeout."""

        def exchange(wire: Wire) -> T | None:
            try:
                return query(wire)
            except NotUnderstoodError as failure:
                self._log.note(self.address, "!", f"Continuing without it: {failure}")
                self.close()  # a reply may yet come
                return None

        return self.attempt(exchange)

    def halt(self, commands: Sequence[str], confirm: Callable[[Wire], object]) -> None:
        """Get a stop through at once, even in the middle of an exchange, and see it confirmed.

        The commands go out on the session at hand. If that was out of step, or stays silent, they
        go out again as the first words of a new one. An exchange under way is not repeated.
        """
        # Don't queue in silence behind another axis's stop: that may never be confirmed.
        cut_in = not self._halting.acquire(blocking=False)
        if cut_in:
            with suppress(WireError):
                self._say(commands)
            self._halting.acquire()
        try:
            self._halt(commands, confirm, in_step=self._in_step and not cut_in)
        finally:
            self._halting.release()

    def _halt(
        self, commands: Sequence[str], confirm: Callable[[Wire], object], *, in_step: bool
    ) -> None:
        self.halts += 1
        wire, self._in_step = self._wire, False
        with suppress(WireError):
            if wire:
                wire.timeout = _HURRIED_TIMEOUTS[0]
            self._say(commands)
            if wire and in_step:
                confirm(wire)
                wire.timeout, self._in_step = self.timeout, True
                return
        try:
            wire = self._reopen(_HURRIED_TIMEOUTS[1])
            self._say(commands)
            confirm(wire)
        except WireError as failure:
            raise self.error(f"{commands[-1]!r} was not confirmed: {failure}") from failure

    def _say(self, commands: Sequence[str]) -> None:
        """Send commands on the session at hand, with no others between them."""
        with self._saying:
            if (wire := self._wire) and not wire.blocked:
                for command in commands:
                    wire.write(command)

    def part(self, exchange: Callable[[Wire], object]) -> None:
        """Say a last word, such as "back to local", if that needs no waiting."""
        if self._wire and self._in_step:
            self._in_step, self._wire.timeout = False, _HURRIED_TIMEOUTS[0]
            with suppress(WireError):
                exchange(self._wire)
                self._in_step = True

    def close(self) -> None:
        wire, self._wire, self._in_step = self._wire, None, False
        if wire:
            wire.close()

    def _refuse_if_halted(self, halts: int) -> None:
        if self.halts != halts:
            self._in_step = False
            raise self.error("it was stopped in the middle of a command.")

    def _take(self) -> Wire:
        """A session that is in step. It counts as out of step until its exchange ends well."""
        with self._halting:
            wire, in_step, self._in_step = self._wire, self._in_step, False
        if wire and in_step:
            return wire
        wire = self._reopen(self.timeout)
        if (text := self._identify(wire)) != self._identity_text:
            raise wire.unexpected(text, f"{self.identity.text!r} as before")
        return wire

    def _reopen(self, timeout: float) -> Wire:
        self.close()  # first, since many instruments take one client at a time
        wire = self._wire = self._open_wire(timeout)
        wire.clear()
        return wire


class Links:
    """The links of one rig: one for each address, however many roles are behind it."""

    def __init__(self, visa_library: str, log: TrafficLog, time_scale: float) -> None:
        self._open_wire = partial(Wire, library=visa_library, log=log, time_scale=time_scale)
        self._log = log
        self._links: dict[str, Link | InstrumentError] = {}

    def connect(
        self, address: str, framing: Framing, identify: Callable[[Wire], str], timeout: float | None
    ) -> Link:
        key = address.casefold()
        if key not in self._links:
            open_wire = partial(self._open_wire, address, framing)
            try:
                self._links[key] = Link(address, open_wire, identify, timeout or TIMEOUT, self._log)
            except InstrumentError as failure:
                self._links[key] = failure
        if isinstance(link := self._links[key], InstrumentError):
            raise link
        return link

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for link in self._links.values():
            if isinstance(link, Link):
                link.close()
        self._log.close()
