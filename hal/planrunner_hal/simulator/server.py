"""A line server on loopback: one port for each device, one thread for each connection."""

import re
import selectors
import socket
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import BinaryIO, ClassVar

from planrunner_hal.simulator.faults import FaultKind, Faults
from planrunner_hal.simulator.timeline import Timeline

HOST = "127.0.0.1"
LONGEST_LINE = 65_536
MOST_CONNECTIONS = 16


class HungError(Exception):
    """The instrument will take no more notice of this connection."""


class Device:
    """What answers on one port. Its state outlives connections."""

    greeting: ClassVar[bytes] = b""
    terminator: ClassVar[bytes] = b"\n"
    line_end: ClassVar[bytes] = b"\n"  # a pattern: what ends a command

    def __init__(self, timeline: Timeline, faults: Faults) -> None:
        self.timeline = timeline
        self.faults = faults
        self.connections: set[socket.socket] = set()

    def respond(self, line: str) -> str | bytes | None:
        """Act on one line, and give its reply if it has one."""
        raise NotImplementedError


class Port:
    """A device's end of a raw socket. The faults of a link strike here, on every transport."""

    def __init__(self, device: Device) -> None:
        self.device = device
        self._late = b""
        self._mute = False

    def address(self, number: int) -> str:
        return f"TCPIP::{HOST}::{number}::SOCKET"

    def converse(self, connection: socket.socket) -> None:
        try:
            with connection, connection.makefile("rb") as stream, suppress(OSError):
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self.talk(connection, stream)
        finally:
            with self.device.timeline.turn:
                self.device.connections.discard(connection)

    def talk(self, connection: socket.socket, stream: BinaryIO) -> None:
        connection.sendall(self.device.greeting)
        rest = b""
        try:
            while len(rest) < LONGEST_LINE and (data := connection.recv(LONGEST_LINE)):
                *lines, rest = re.split(self.device.line_end, rest + data)
                for line in lines:
                    if reply := self._answer(line):
                        connection.sendall(reply)
                    else:
                        _acknowledge(connection)
        except HungError:
            while connection.recv(LONGEST_LINE):
                pass

    def answer_message(self, message: bytes) -> bytes:
        """For a transport that marks the end of each message, and that no query can hang."""
        with suppress(HungError):
            return b"".join(map(self._answer, message.splitlines()))
        return b""

    def clear(self) -> None:
        """A device clear, which a raw socket can't carry."""
        self._late = b""

    def _answer(self, line: bytes) -> bytes:
        timeline = self.device.timeline
        with timeline.turn:
            timeline.catch_up()
            reply = self.device.respond(line.decode("latin-1").strip())
            timeline.discount_work()
            if reply is None:
                return b""
            data = reply.encode("latin-1") if isinstance(reply, str) else reply
            return self._spoil(data + self.device.terminator)

    def _spoil(self, reply: bytes) -> bytes:
        kinds = (FaultKind.DROP, FaultKind.LATE, FaultKind.GARBLE, FaultKind.MUTE)
        struck = {kind for kind in kinds if self.device.faults.strikes(kind)}
        self._mute |= FaultKind.MUTE in struck
        if FaultKind.DROP in struck:
            raise ConnectionAbortedError
        if FaultKind.GARBLE in struck:
            reply = reply[:1] + b"~\xfe" + reply[1:]
        reply, self._late = self._late + reply, b""
        if FaultKind.LATE in struck:
            reply, self._late = b"", reply
        return b"" if self._mute else reply


def read_exactly(stream: BinaryIO, size: int) -> bytes:
    if size > 2 * LONGEST_LINE or len(data := stream.read(size)) < size:
        raise ConnectionAbortedError
    return data


def _acknowledge(connection: socket.socket) -> None:
    """With no reply to carry the ACK, a client's next command would wait 40 ms for it."""
    if option := getattr(socket, "TCP_QUICKACK", None):
        connection.setsockopt(socket.IPPROTO_TCP, option, 1)


@contextmanager
def serve(ports: Iterable[Port]) -> Iterator[dict[Device, str]]:
    """Listen for each device on a free port, and give their VISA addresses."""
    with ExitStack() as stack:
        selector = stack.enter_context(selectors.DefaultSelector())
        addresses = {}
        for port in ports:
            listener = stack.enter_context(socket.create_server((HOST, 0)))
            selector.register(listener, selectors.EVENT_READ, (listener, port))
            addresses[port.device] = port.address(listener.getsockname()[1])
            stack.callback(_hang_up, port.device)
        closing = threading.Event()
        acceptor = threading.Thread(target=_accept, args=(selector, closing), daemon=True)
        acceptor.start()
        stack.callback(acceptor.join)
        stack.callback(closing.set)
        yield addresses


def _accept(selector: selectors.BaseSelector, closing: threading.Event) -> None:
    while not closing.is_set():
        for key, _ in selector.select(timeout=0.05):
            listener, port = key.data
            with suppress(OSError), port.device.timeline.turn:
                connection, _ = listener.accept()
                if len(port.device.connections) >= MOST_CONNECTIONS:
                    connection.close()
                    continue
                port.device.connections.add(connection)
                threading.Thread(target=port.converse, args=(connection,), daemon=True).start()


def _hang_up(device: Device) -> None:
    with device.timeline.turn:
        for connection in device.connections:
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)
