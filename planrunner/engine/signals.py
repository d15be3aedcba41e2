"""Turns every request to stop into a KeyboardInterrupt, raised only where it is safe."""

import math
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Self

_CAUSES = {
    "SIGINT": "Ctrl-C",
    "SIGTERM": "the process was told to end (SIGTERM)",
    "SIGHUP": "the terminal was closed",  # not on Windows
    "SIGBREAK": "Ctrl-Break",  # only on Windows
}
# An interrupt needs a moment to reach the executor. If it is still not there after this many
# seconds, some library has swallowed it, and the next signal must get through.
_UNWINDING = 1.0


class Signals:
    """While entered, holds signals back, so that none cuts a stop or a result short."""

    def __init__(self) -> None:
        self.received = ""  # the first one, in words
        self._raising = False
        self._raised_at = -math.inf
        self._handlers = ExitStack()

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():  # no other thread gets them
            for name in _CAUSES:
                number = getattr(signal, name, None)
                if number is None:
                    continue
                usual = signal.getsignal(number)
                if usual is None or (name == "SIGHUP" and usual is signal.SIG_IGN):
                    continue  # a host program's own handler, or nohup
                self._handlers.callback(signal.signal, number, usual)
                signal.signal(number, self._receive)
            if sys.platform == "win32":
                self._outlast_the_console()
        return self

    def __exit__(self, *_: object) -> None:
        self._handlers.close()

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Let a signal through, be it one that came earlier."""
        try:
            self._raising, self._raised_at = True, -math.inf
            self._raise_if_due()
            yield
        finally:
            self._raising = False

    if sys.platform == "win32":

        def _outlast_the_console(self) -> None:
            """When its window closes, a process lives only until its console handler returns."""
            import ctypes

            stopped = threading.Event()

            def on_console_event(event: int) -> bool:
                if event in (signal.CTRL_C_EVENT, signal.CTRL_BREAK_EVENT):
                    return False  # these go on to become signals
                self.received = self.received or _CAUSES["SIGHUP"]
                signal.raise_signal(signal.SIGINT)
                return stopped.wait()

            handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)(on_console_event)
            register = ctypes.windll.kernel32.SetConsoleCtrlHandler
            register(handler, True)
            self._handlers.callback(register, handler, False)
            self._handlers.callback(stopped.set)

    def _receive(self, number: int, _frame: object) -> None:
        self.received = self.received or _CAUSES[signal.Signals(number).name]
        self._raise_if_due()

    def _raise_if_due(self) -> None:
        if self.received and self._raising and time.monotonic() > self._raised_at + _UNWINDING:
            self._raised_at = time.monotonic()
            raise KeyboardInterrupt(self.received)
