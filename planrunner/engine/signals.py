"""Turns every request to stop into one KeyboardInterrupt, raised only where it is safe."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Self

_CAUSES = {
    "SIGINT": "Ctrl-C",
    "SIGTERM": "the process was told to end (SIGTERM)",
    "SIGHUP": "the terminal was closed",  # not on Windows
    "SIGBREAK": "Ctrl-Break, or the console was closed",  # only on Windows
}


class Signals:
    """While entered, holds signals back, so that none cuts a stop or a result short."""

    def __init__(self) -> None:
        self.received = ""  # the first one, in words
        self._raising = False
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
        return self

    def __exit__(self, *_: object) -> None:
        self._handlers.close()

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Let a signal through, be it one that came earlier."""
        try:
            self._raising = True
            self._raise_once()
            yield
        finally:
            self._raising = False

    def _receive(self, number: int, _frame: object) -> None:
        self.received = self.received or _CAUSES[signal.Signals(number).name]
        self._raise_once()

    def _raise_once(self) -> None:
        if self.received and self._raising:
            self._raising = False
            raise KeyboardInterrupt(self.received)
