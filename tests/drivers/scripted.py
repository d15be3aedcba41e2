"""Instruments on loopback that say what a test tells them to, and nothing of their own."""

import socket
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import numpy as np

from planrunner_hal.registry import check_specs, open_rig
from planrunner_hal.specs import InstrumentSpec

DROP = object()  # close the connection instead of answering
FAST = 1e7  # the time scale of these benches, at which a scripted reply is never too soon
ESR = "Rohde&Schwarz,ESR-7,SIMULATED,3.48"
NO_ERROR = '0,"No error"'
OUTCOME = "STAT:QUES:POW:COND?;:STAT:QUES:POW?;:SYST:ERR?"


@dataclass
class Late:
    """A reply that is held back, and comes ahead of the next one, even on a new connection."""

    reply: str


def block(levels, digits=None):
    data = np.asarray(levels, "<f4").tobytes()
    length = str(len(data)).zfill(digits or 0)
    return f"#{len(length)}{length}".encode() + data + b"\n"


class Scripted:
    """`replies` maps a command to a reply, a function, or a list whose last entry repeats.

    Any other `HEADER value` is remembered, to answer `HEADER?`.
    """

    def __init__(self, replies, *, ending="\n", greeting=b""):
        self.replies = dict(replies)
        self.settings = {}
        self.heard = []
        self.connections = 0
        self.deaf = False
        self._ending, self._greeting, self._late = ending, greeting, b""
        self._news = threading.Condition()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._talks = []
        self.resource = f"TCPIP::127.0.0.1::{self._listener.getsockname()[1]}::SOCKET"
        threading.Thread(target=self._accept, daemon=True).start()

    def spec(self, driver, *, travel=None, speed=None, **options):
        return InstrumentSpec(
            driver=driver, resource=self.resource, travel=travel, speed=speed, options=options
        )

    def hears(self, command, times=1):
        """Whether the command has come, or comes soon."""
        with self._news:
            return self._news.wait_for(lambda: self.heard.count(command) >= times, 20)

    def close(self):
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
        for talk in self._talks:
            talk.join(5)

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                self.connections += 1
                talk = threading.Thread(target=self._talk, args=(client,), daemon=True)
                talk.start()
                self._talks.append(talk)

    def _talk(self, client):
        with suppress(OSError), client, client.makefile("rb") as lines:
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            client.sendall(self._greeting)
            for line in lines:
                command = line.decode().removesuffix("\n")
                command = command.removesuffix("\r") if self._ending == "\r\n" else command
                with self._news:
                    self.heard.append(command)
                    self._news.notify_all()
                reply = None if self.deaf else self._answer(command)
                if reply is DROP:
                    return
                if isinstance(reply, Late):
                    self._late = self._framed(reply.reply)
                elif reply is not None:
                    late, self._late = self._late, b""
                    client.sendall(late + self._framed(reply))

    def _framed(self, reply):
        return reply if isinstance(reply, bytes) else (reply + self._ending).encode("latin-1")

    def _answer(self, command):
        if command in self.replies:
            reply = self.replies[command]
            if isinstance(reply, list):
                reply = reply.pop(0) if len(reply) > 1 else reply[0]
            return reply() if callable(reply) else reply
        if command.endswith(";*OPC?"):
            self._answer(command.removesuffix(";*OPC?"))
            return "1"
        if command.endswith("?"):
            return self.settings.get(command[:-1])
        header, _, value = command.partition(" ")
        self.settings[header] = {"ON": "1", "OFF": "0"}.get(value, value)
        return None


def receiver_replies(identity=ESR, **more):
    """What any of the SCPI receivers says when all is well, but for its levels."""
    return {
        "*IDN?": identity,
        "*STB?": "32",
        "SYST:ERR?": NO_ERROR,
        "CORR:TRAN:ACT?": "''",
        OUTCOME: f"0;0;{NO_ERROR}",
        **more,
    }


@contextmanager
def rig_with(*, time_scale=FAST, log=None, **specs):
    """A rig of these instruments, with a receiver that does nothing if none is given."""
    idle = Scripted(receiver_replies())
    specs = {"receiver": idle.spec("rs-esr"), **specs}
    assert not check_specs(specs)
    try:
        with open_rig(specs, time_scale=time_scale, log=log) as rig:
            yield rig
    finally:
        idle.close()


@contextmanager
def dialogue(transcript, *, blocks=(), **framing):
    """An instrument that must hear exactly this. A line is `command` or `command -> reply`.

    `command !` is short for a command and the check of the error queue that follows it.
    """
    transcript = transcript.replace(" !\n", f"\nSYST:ERR? -> {NO_ERROR}\n")
    lines = [line.strip().partition(" -> ") for line in transcript.strip().splitlines()]
    replies, blocks = {}, list(blocks)
    for command, arrow, reply in lines:
        said = blocks.pop(0) if reply == "(block)" else reply
        replies.setdefault(command, []).append(said if arrow else None)
    instrument = Scripted(replies, **framing)
    try:
        yield instrument
    finally:
        instrument.close()
    assert instrument.heard == [command for command, _, _ in lines]
