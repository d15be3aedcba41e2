"""VXI-11's core channel: ONC RPC over TCP. The address names the port, so no portmapper runs."""

import select
import socket
import struct
from contextlib import suppress
from typing import BinaryIO

from planrunner_hal.simulator.server import HOST, LONGEST_LINE, Port, read_exactly

_CREATE_LINK, _WRITE, _READ, _CLEAR, _REMOTE, _LOCAL, _DESTROY_LINK = 10, 11, 12, 15, 16, 17, 23
_CORE_PROGRAM, _LAST_FRAGMENT = 0x0607AF, 1 << 31
_PROGRAM_UNAVAILABLE, _PROCEDURE_UNAVAILABLE = 1, 3
_TIMED_OUT = 15
_END_FLAG, _TERMINATOR_FLAG = 8, 128
_BY_COUNT, _BY_TERMINATOR, _BY_END = 1, 2, 4


class Vxi11Port(Port):
    def address(self, number: int) -> str:
        return f"TCPIP::{HOST},{number}::inst0::INSTR"

    def talk(self, connection: socket.socket, stream: BinaryIO) -> None:
        # Closing then sends a reset. pyvisa-py takes an orderly close for silence, and spins.
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        link = _Link(self, connection)
        with suppress(struct.error):
            while True:
                link.serve(_record(stream))


class _Link:
    """One connection's buffers. A reply waits here until it is asked for."""

    def __init__(self, port: Port, connection: socket.socket) -> None:
        self._port, self._connection = port, connection
        self._input = self._output = b""

    def serve(self, call: bytes) -> None:
        number, _, _, program, _, procedure = struct.unpack_from(">6I", call)
        arguments = call[24:]
        for _ in ("credentials", "verifier"):
            (size,) = struct.unpack_from(">4xI", arguments)
            arguments = arguments[8 + size + -size % 4 :]
        status, results, message = 0, b"", b""
        if program != _CORE_PROGRAM:
            status = _PROGRAM_UNAVAILABLE
        elif procedure == _CREATE_LINK:
            results = struct.pack(">4I", 0, 1, 0, LONGEST_LINE)
        elif procedure == _WRITE:
            results, message = self._write(arguments)
        elif procedure == _READ:
            results = self._read(arguments)
        elif procedure in (_CLEAR, _REMOTE, _LOCAL, _DESTROY_LINK):
            results = bytes(4)
            if procedure == _CLEAR:
                self._input = self._output = b""
                self._port.clear()
        else:
            status = _PROCEDURE_UNAVAILABLE
        reply = struct.pack(">6I", number, 1, 0, 0, 0, status) + results
        self._connection.sendall(struct.pack(">I", _LAST_FRAGMENT | len(reply)) + reply)
        if message:  # only now: a write returns when the message is taken, not when it is done
            self._output = self._port.answer_message(message)

    def _write(self, arguments: bytes) -> tuple[bytes, bytes]:
        """The results, and the message if it is now whole."""
        flags, size = struct.unpack_from(">12x2I", arguments)
        self._input += arguments[20 : 20 + size]
        if len(self._input) > LONGEST_LINE:
            raise ConnectionAbortedError
        message = b""
        if flags & _END_FLAG:
            message, self._input = self._input, b""
        return struct.pack(">2I", 0, size), message

    def _read(self, arguments: bytes) -> bytes:
        most, milliseconds, flags, terminator = struct.unpack_from(">4x2I4xI3xc", arguments)
        if not self._output:
            select.select([self._connection], [], [], min(milliseconds / 1000, 3600))
            return struct.pack(">3I", _TIMED_OUT, 0, 0)
        data = self._output[:most]
        reason = _BY_COUNT if len(data) == most else 0
        if flags & _TERMINATOR_FLAG and terminator in data:
            data, reason = data[: data.index(terminator) + 1], _BY_TERMINATOR
        self._output = self._output[len(data) :]
        reason |= 0 if self._output else _BY_END
        return struct.pack(">3I", 0, reason, len(data)) + data + bytes(-len(data) % 4)


def _record(stream: BinaryIO) -> bytes:
    record, mark = b"", 0
    while not mark & _LAST_FRAGMENT and len(record) < 2 * LONGEST_LINE:
        (mark,) = struct.unpack(">I", read_exactly(stream, 4))
        record += read_exactly(stream, mark & ~_LAST_FRAGMENT)
    return record
