"""The append-only record of a run: one JSON object a line, each hashed with the line before.

A line's `hash` is the SHA-256 of the previous line's hash, in hex, followed by its own text
without the `hash` member. The last one therefore stands for the whole journal.
"""

from __future__ import annotations

import io
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from hashlib import sha256
from typing import TYPE_CHECKING, Any, BinaryIO

import msgspec

from planrunner.engine import events
from planrunner.engine.encoding import encode
from planrunner.engine.history import History, tag_of
from planrunner.engine.steps import R, Record, TraceFile
from planrunner.engine.traces import FileStore, pack, safe_name

if TYPE_CHECKING:
    from numpy.typing import NDArray

_ENDING = re.compile(rb',"hash":"([0-9a-f]{64})"}\n')
_ENDING_SIZE = len(',"hash":""}\n') + 64
_decode = msgspec.json.Decoder(events.Event).decode


class JournalError(Exception):
    """A line that was altered or can't be understood."""

    def __init__(self, line: int, reason: str) -> None:
        super().__init__(reason)
        self.line = line


@dataclass(frozen=True)
class Contents:
    history: History
    digest: str
    size: int  # in bytes, up to the end of the last whole line


def _link(previous: str, body: bytes) -> str:
    return sha256(previous.encode() + body).hexdigest()


def parse(data: bytes) -> Contents:
    """Read a journal and check its chain. A torn last line, as a crash leaves, is left out."""
    history, digest, size = History(), "", 0
    for number, line in enumerate(io.BytesIO(data), start=1):
        ending = _ENDING.fullmatch(line[-_ENDING_SIZE:])
        if not ending and size + len(line) == len(data):
            break
        body = line[:-_ENDING_SIZE] + b"}"
        digest = _link(digest, body)
        if not ending or ending[1].decode() != digest:
            raise JournalError(number, "this line was altered, or one before it added or removed")
        try:
            history.add(_decode(body))
        except msgspec.DecodeError as error:
            raise JournalError(
                number, f"this line needs a newer version of planrunner ({error})"
            ) from None
        size += len(line)
    return Contents(history, digest, size)


class Journal:
    """Appends events to an unbuffered stream, and puts traces in a file store."""

    def __init__(self, stream: BinaryIO, store: FileStore, *, durable: bool = False) -> None:
        self.store = store
        self._stream = stream
        self._durable = durable
        self._failure: OSError | None = None
        self.recover()

    @classmethod
    def in_memory(cls) -> Journal:
        return cls(io.BytesIO(), {})

    def recover(self) -> None:
        """Take up from the last whole line, whatever a crash or an interrupt cut short."""
        self._stream.seek(0)
        contents = parse(self._stream.read())
        self._stream.seek(contents.size)
        self._stream.truncate()
        self.history, self.digest = contents.history, contents.digest

    def stop(self, event: events.Stopped | events.Noted) -> None:
        """Record a last word. On a full disk it goes in the history, and the file ends there."""
        try:
            self.recover()
            self.append(event)
        except OSError as failure:
            self.history.add(event)
            self._failure = failure

    def append(self, event: events.Event) -> None:
        if self._failure:
            raise self._failure
        body = encode(event)
        digest = _link(self.digest, body)
        rest = b'%b,"hash":"%b"}\n' % (body[:-1], digest.encode())
        while rest:  # a nearly full disk takes part of a line
            rest = rest[self._stream.write(rest) :]
        if self._durable:
            os.fsync(self._stream.fileno())
        self.digest = digest
        self.history.add(event)

    def record(self, step: str, key: str, record: Record, elapsed: float) -> None:
        raw = msgspec.Raw(encode(record))
        # What can't be read back, such as NaN, must fail now and not in some later resume.
        msgspec.json.decode(raw, type=type(record))
        kind = tag_of(type(record))
        self.append(events.Item(step=step, key=key, kind=kind, elapsed=elapsed, record=raw))

    def recall(self, step: str, key: str, kind: type[R]) -> R:
        return msgspec.json.decode(self.history.items[step, key].record, type=kind)

    def save(self, name: str, arrays: Mapping[str, NDArray[Any]]) -> TraceFile:
        data = pack(arrays)
        path = f"traces/{len(self.history.traces) + 1:04d}-{safe_name(name)}.npz"
        self.store[path] = data
        trace = TraceFile(path, sha256(data).hexdigest())
        self.append(events.Saved(trace=trace))
        return trace
