"""HiSLIP 1.0 in synchronised mode. A client opens two connections: for data, and for control."""

import socket
import struct
from typing import BinaryIO

from planrunner_hal.simulator.server import HOST, LONGEST_LINE, Port, read_exactly

_HEADER = struct.Struct(">2sBBIQ")  # "HS", type, control code, parameter, length of the payload
_ERROR, _DATA, _DATA_END, _CLEAR_COMPLETE = 3, 6, 7, 8
_UNRECOGNISED_TYPE = 1
# By a request's type: the type of its answer, its parameter and its payload.
_ANSWERS = {
    0: (1, 0x0100_0001, b""),  # Initialize: version 1.0, and a session's number
    _CLEAR_COMPLETE: (9, 0, b""),
    10: (11, 0, b""),  # AsyncRemoteLocalControl
    15: (16, 0, struct.pack(">Q", LONGEST_LINE)),  # AsyncMaximumMessageSize
    17: (18, 0, b""),  # AsyncInitialize
    19: (23, 0, b""),  # AsyncDeviceClear
}


class HislipPort(Port):
    def address(self, number: int) -> str:
        return f"TCPIP::{HOST}::hislip0,{number}::INSTR"

    def talk(self, connection: socket.socket, stream: BinaryIO) -> None:
        def send(kind: int, parameter: int, payload: bytes, control: int = 0) -> None:
            header = _HEADER.pack(b"HS", kind, control, parameter, len(payload))
            connection.sendall(header + payload)

        message = b""
        while len(message) <= LONGEST_LINE:
            mark, kind, _, parameter, size = _HEADER.unpack(read_exactly(stream, _HEADER.size))
            if mark != b"HS":
                return
            payload = read_exactly(stream, size)
            if kind == _CLEAR_COMPLETE:
                message = b""
                self.clear()
            if kind in _ANSWERS:
                send(*_ANSWERS[kind])
            elif kind == _DATA:
                message += payload
            elif kind == _DATA_END:
                if reply := self.answer_message(message + payload):
                    send(_DATA_END, parameter, reply)  # under the number of its query
                message = b""
            else:
                send(_ERROR, 0, b"", _UNRECOGNISED_TYPE)
