"""One VISA session: lines and binary blocks, each read in full or not at all."""

import math
import re
import select
import socket
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

from planrunner_hal.errors import InstrumentError
from planrunner_hal.visa.causes import is_timeout, why_it_failed
from planrunner_hal.visa.traffic import TrafficLog

T = TypeVar("T")

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_LARGEST_BLOCK = 64 * 2**20
_SLICE = 0.1  # Windows can't interrupt a wait on a socket, so Ctrl-C is seen between slices
_WORTH_A_THREAD = 0.25  # seconds of waiting


class WireError(InstrumentError):
    """A reply is missing, malformed or not what it must be: the session can't be trusted."""


class NotUnderstoodError(WireError):
    """Silence, or the instrument's own word for a command that it doesn't know."""


class ReportedError(WireError):
    """The instrument reports a fault. Another try would only hide it."""


@dataclass(frozen=True, kw_only=True)
class Framing:
    ending: str = "\n"  # of a command; a reply ends with LF
    loose_on_lan: bool = False  # on a raw socket, a reply may end with CR or NUL instead
    pause_on_lan: float = 0.0  # on a raw socket, seconds to leave after an unanswered command
    # Replies that any command may get in place of its own, with their kind and their meaning.
    errors: Mapping[str, tuple[type[WireError], str]] = field(default_factory=dict, hash=False)


class Wire:
    def __init__(
        self,
        address: str,
        framing: Framing,
        timeout: float,
        library: str,
        log: TrafficLog,
        time_scale: float = 1.0,
    ) -> None:
        self.address = address
        self.timeout = timeout
        self.known: dict[str, Any] = {}  # what the instrument has been told on this session
        self._framing = framing
        self._log = log
        self._command = ""  # the last one sent
        self._is_lan = address.upper().endswith("SOCKET")
        self._marks_end = not self._is_lan and not address.upper().startswith(("ASRL", "COM"))
        self._time_scale = time_scale
        self._session: Any = None
        self._session_timeout = 0.0
        self._reading = False  # a read was begun, and has not ended well
        with self._failures():
            self._open(library)

    def _open(self, library: str) -> None:
        import pyvisa

        self._session = pyvisa.ResourceManager(library).open_resource(
            self.address, open_timeout=math.ceil(self.timeout * 1000), read_termination="\n"
        )
        self._log.note(self.address, "!", "connected")
        self._socket = _socket_of(self._session)
        if self._socket:
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    @property
    def blocked(self) -> bool:
        """Whether a command would queue behind a read. On a raw socket it never does."""
        return self._reading and not self._is_lan

    def clear(self) -> None:
        """Make the instrument drop a reply that it still holds. A raw socket has no such signal."""
        if not self._is_lan:
            with suppress(WireError), self._failures():  # nor has every serial port
                self._allow(self.timeout)
                self._session.clear()

    def close(self) -> None:
        if self.blocked:  # a polite goodbye would wait for that read too
            with suppress(Exception):
                _interface_of(self._session).sock.shutdown(socket.SHUT_RDWR)
        with suppress(Exception):
            self._session.close()

    def write(self, command: str) -> None:
        """Send a command that has no reply."""
        self._send(command)
        if self._is_lan and self._framing.pause_on_lan:
            time.sleep(self._framing.pause_on_lan / self._time_scale)

    def query(self, command: str, *, takes: float = 0.0) -> str:
        """Send a command and read its reply, which may take that much longer than usual."""
        self._ask(command)
        return self.read(takes=takes)

    def read(self, *, takes: float = 0.0) -> str:
        loose = self._is_lan and self._framing.loose_on_lan
        raw = self._receive(self._read_loosely if loose else self._session.read_raw, takes)
        reply = raw.decode("latin-1").strip(" \r\n\0")
        self._log.note(self.address, "<", reply)
        if reply in self._framing.errors:
            raise self.unexpected(reply, "")
        return reply

    def number(self, command: str) -> float:
        return self.as_number(self.query(command))

    def as_number(self, reply: str) -> float:
        if not _NUMBER.fullmatch(reply.strip()) or not math.isfinite(float(reply)):
            raise self.unexpected(reply, "a number")
        return float(reply)

    def expect(self, command: str, *replies: str, takes: float = 0.0) -> str:
        """Send a command whose reply must be one of a few."""
        reply = self.query(command, takes=takes)
        if reply not in replies:
            raise self.unexpected(reply, " or ".join(replies))
        return reply

    def block(self, command: str, *, takes: float = 0.0) -> bytes:
        """Read an IEEE 488.2 block by its stated length: its data may hold any byte."""
        self._ask(command)
        data = self._receive(self._read_block, takes)
        self._log.note(self.address, "<", data)
        return data

    def unexpected(self, reply: str, wanted: str) -> WireError:
        if reply in self._framing.errors:
            kind, meaning = self._framing.errors[reply]
            return kind(f"after {self._command!r} it reports {reply!r}: {meaning}")
        return WireError(f"{self._command!r} was answered with {reply[:60]!a}, not {wanted}.")

    def _send(self, command: str) -> None:
        self._command = command
        with self._failures():
            self._allow(self.timeout)
            self._session.write_raw((command + self._framing.ending).encode("ascii"))
        self._log.note(self.address, ">", command)

    def _ask(self, command: str) -> None:
        """Send a query, unless something unasked for is waiting to pass as its reply."""
        with self._failures():
            if self._socket and self._command and (stray := self._peek(0.0).strip(b" \r\n\0")):
                raise self.unexpected(stray.decode("latin-1"), "silence")
            if self._socket:
                from pyvisa.constants import BufferOperation

                self._session.flush(BufferOperation.discard_read_buffer_no_io)
        self._send(command)

    def _allow(self, seconds: float) -> None:
        if seconds != self._session_timeout:
            self._session.timeout, self._session_timeout = 1000 * seconds, seconds

    def _receive(self, read: Callable[[], bytes], takes: float) -> bytes:
        """Take a reply as soon as it comes, and wait for it in a way that Ctrl-C can end."""
        patience, self._reading = self.timeout + 1.5 * takes, True
        with self._failures():
            self._allow(self.timeout if self._socket else patience)
            deadline = time.monotonic() + patience
            while self._socket and not self._peek(_SLICE):
                if time.monotonic() > deadline:
                    raise TimeoutError
            reply = read() if self._socket or takes < _WORTH_A_THREAD else _in_a_thread(read)
        self._reading = False
        return reply

    def _read_block(self) -> bytes:
        session = self._session
        header = session.read_bytes(2)
        if re.fullmatch(rb"#[1-9]", header):
            header += session.read_bytes(int(header[1:]))
        if not re.fullmatch(rb"#[1-9]\d+", header) or (size := int(header[2:])) > _LARGEST_BLOCK:
            raise self.unexpected(header.decode("latin-1"), "the start of a binary block")
        if self._marks_end:  # then a line feed may or may not follow
            with session.read_termination_context(""):
                data = bytes(session.read_raw(size + 100))
        else:
            data = session.read_bytes(size) + session.read_raw()
        if len(data) < size:
            raise WireError(f"its block ended after {len(data)} of {size} bytes.")
        if rest := data[size:].strip(b"\r\n"):
            raise self.unexpected(rest.decode("latin-1"), "the end of the binary block")
        return data[:size]

    def _peek(self, seconds: float) -> bytes:
        assert self._socket
        if not select.select([self._socket], [], [], seconds)[0]:
            return b""
        if waiting := self._socket.recv(60, socket.MSG_PEEK):
            return waiting
        raise ConnectionResetError

    def _read_loosely(self) -> bytes:
        # Reading byte by byte is slow, so first take what is known to come before any ending.
        head = self._socket and re.match(rb"[^\r\n\0]+", self._peek(0.0))
        line: bytes = self._session.read_bytes(head.end()) if head else b""
        while len(line) < 1000:
            byte = self._session.read_bytes(1)
            if byte not in b"\r\n\0":
                line += byte
            elif line:
                break
        return line

    @contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except WireError:
            raise
        except Exception as failure:  # VISA backends raise anything, bare Exception included
            kind = NotUnderstoodError if self._command and is_timeout(failure) else WireError
            raise kind(why_it_failed(failure, self.address, self._command)) from failure


def _in_a_thread(call: Callable[[], T]) -> T:
    """Ctrl-C can't end a call into a vendor's VISA. Closing the session does."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except Exception as failure:
            outcome.set_exception(failure)

    threading.Thread(target=run, daemon=True).start()
    while not outcome.done():
        wait([outcome], _SLICE)
    return outcome.result()


def _interface_of(session: Any) -> Any:
    """pyvisa-py's own connection. Other VISA libraries give None."""
    backend = getattr(session.visalib, "sessions", {}).get(session.session)
    return getattr(backend, "interface", None)


def _socket_of(session: Any) -> socket.socket | None:
    """pyvisa-py can neither turn Nagle's delay off nor tell a closed peer from a silent one."""
    interface = _interface_of(session)
    return interface if isinstance(interface, socket.socket) else None
