"""One VISA session: lines and binary blocks, each read in full or not at all."""

import math
import re
import select
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from planrunner_hal.errors import InstrumentError
from planrunner_hal.visa.causes import why_it_failed
from planrunner_hal.visa.traffic import TrafficLog

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_LARGEST_BLOCK = 64 * 2**20
_SLICE = 0.1  # Windows can't interrupt a wait on a socket, so Ctrl-C is seen between slices


class WireError(InstrumentError):
    """A reply is missing, malformed or not what it must be: the session can't be trusted."""


@dataclass(frozen=True, kw_only=True)
class Framing:
    ending: str = "\n"  # of a command; a reply ends with LF
    loose_on_lan: bool = False  # on a raw socket, a reply may end with CR or NUL instead
    pause_on_lan: float = 0.0  # on a raw socket, seconds to leave after an unanswered command


class Wire:
    def __init__(
        self, address: str, framing: Framing, timeout: float, library: str, log: TrafficLog
    ) -> None:
        self.address = address
        self.timeout = timeout
        self.known: dict[str, Any] = {}  # what the instrument has been told on this session
        self._framing = framing
        self._log = log
        self._command = ""  # the last one sent
        self._is_lan = address.upper().endswith("SOCKET")
        self._session: Any = None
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

    def clear(self) -> None:
        """Make the instrument drop a reply that it still holds. A raw socket has no such signal."""
        if not self._is_lan:
            with suppress(WireError), self._failures():  # nor has every serial port
                self._session.clear()

    def close(self) -> None:
        with suppress(Exception):
            self._session.close()

    def write(self, command: str) -> None:
        """Send a command that has no reply."""
        self._send(command)
        if self._is_lan and self._framing.pause_on_lan and not self.known.get("simulated"):
            time.sleep(self._framing.pause_on_lan)

    def query(self, command: str, *, takes: float = 0.0) -> str:
        """Send a command and read its reply, which may take that much longer than usual."""
        self._ask(command)
        return self.read(takes=takes)

    def read(self, *, takes: float = 0.0) -> str:
        with self._failures():
            self._await_reply(takes)
            loose = self._is_lan and self._framing.loose_on_lan
            raw = self._read_loosely() if loose else self._session.read_raw()
        reply: str = raw.decode("latin-1").strip(" \r\n\0")
        summary = reply if len(reply) <= 200 else f"{reply[:80]}... [{len(reply)} characters]"
        self._log.note(self.address, "<", summary)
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

    def block(self, command: str) -> bytes:
        """Read an IEEE 488.2 block by its stated length: its data may hold any byte."""
        self._ask(command)
        with self._failures():
            self._await_reply(0.0)
            header = self._session.read_bytes(2)
            if re.fullmatch(rb"#[1-9]", header):
                header += self._session.read_bytes(int(header[1:]))
            if not re.fullmatch(rb"#[1-9]\d+", header) or int(header[2:]) > _LARGEST_BLOCK:
                raise self.unexpected(header.decode("latin-1"), "the start of a binary block")
            data: bytes = self._session.read_bytes(int(header[2:]))
            if rest := self._session.read_raw().strip(b"\r\n"):
                raise self.unexpected(rest.decode("latin-1"), "the end of the binary block")
        self._log.note(self.address, "<", f"[block of {len(data)} bytes]")
        return data

    def unexpected(self, reply: str, wanted: str) -> WireError:
        return WireError(f"{self._command!r} was answered with {reply[:60]!a}, not {wanted}.")

    def _send(self, command: str) -> None:
        self._command = command
        with self._failures():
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

    def _await_reply(self, takes: float) -> None:
        """Wait in a way that Ctrl-C can end, which a call into a vendor's VISA is not."""
        deadline = time.monotonic() + self.timeout + 1.5 * takes
        if self._socket:
            while not self._peek(_SLICE):
                if time.monotonic() > deadline:
                    raise TimeoutError
        elif takes and not self.known.get("simulated"):
            time.sleep(takes)
        self._session.timeout = 1000 * max(deadline - time.monotonic(), self.timeout)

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
            raise WireError(why_it_failed(failure, self.address, self._command)) from failure


def _socket_of(session: Any) -> socket.socket | None:
    """pyvisa-py can neither turn Nagle's delay off nor tell a closed peer from a silent one."""
    backend = getattr(session.visalib, "sessions", {}).get(session.session)
    interface = getattr(backend, "interface", None)
    return interface if isinstance(interface, socket.socket) else None
