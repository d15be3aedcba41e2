"""Each call to a driver with its traffic and its outcome, in a form that a lab can send away."""

import re
import time
from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import msgspec

from planrunner_hal.declaring import Specs
from planrunner_hal.errors import InstrumentError

_ASKS_WHO = re.compile(r"(\*IDN|^SN)\?$")
# Where the serial number stands in each maker's identity. Else it is any long run of digits.
_SERIAL = re.compile(
    r"^[^,]*,[^,]*,([^,]+)(?=,)|CO3000[/,] *([^/,]+)|(?:NCD|MCU)[_/ ]+(.+)|^SN=(.+)|(\w*\d{5,}\w*)",
    re.IGNORECASE,
)
_SHORTEST_SECRET = 4  # a shorter text would also be found in levels and in words
# Commands whose replies wait for a measurement or a reset.
_WAITS = re.compile(r";\*OPC\?|TRAC\? SCAN")


class Recording:
    def __init__(self, specs: Specs, serials: Iterable[str]) -> None:
        self.calls: list[dict[str, Any]] = []
        self.reply_times: dict[str, list[float]] = {}  # by link, in real seconds
        # A link goes by the first role at its address.
        self._links = {
            spec.resource.casefold(): role
            for role, spec in reversed([*specs.items()])
            if spec.resource
        }
        self._specs = specs
        self._serials = set(serials)
        self._traffic: list[list[str]] = []
        self._asked: dict[str, tuple[str, float]] = {}

    def link_of(self, role: str) -> str:
        return self._links[(self._specs[role].resource or "").casefold()]

    def listen(self, address: str, mark: str, message: str | bytes) -> None:
        link, now = self._links[address.casefold()], time.perf_counter()
        if link not in self.roles:
            return
        command, then = self._asked.get(link, ("", now))
        if mark == "<" and command and not _WAITS.search(command):
            self.reply_times.setdefault(link, []).append(now - then)
        if isinstance(message, bytes):
            mark, message = "#", b64encode(message).decode()
        elif mark == ">":
            self._asked[link] = message, now
        elif mark == "<" and _ASKS_WHO.search(command):
            message = _SERIAL.sub(self._without_serial, message)
        self._traffic.append([link, mark, message])

    @property
    def roles(self) -> list[str]:
        """Those of instruments. A simulator's stand-ins are none."""
        specs = self._specs.items()
        return [role for role, spec in specs if spec.resource and spec.driver != "simulator"]

    @contextmanager
    def call(self, role: str, name: str, *arguments: object) -> Iterator[dict[str, Any]]:
        self._traffic = []
        call = {"role": role, "call": name, "arguments": plain(arguments), "traffic": self._traffic}
        self.calls.append(call)
        try:
            yield call
        except (InstrumentError, KeyboardInterrupt) as failure:
            call["error"] = str(failure) or "Ctrl-C"
            raise
        finally:
            self._traffic = []

    def watched(self, role: str, instrument: object) -> Any:
        """The instrument, with every call to it recorded."""
        return _Watched(instrument, partial(self.call, role))

    def instruments(self) -> dict[str, Any]:
        return {
            role: plain(self._specs[role]) | {"resource": self.link_of(role)} for role in self.roles
        }

    def anonymous(self, text: str) -> str:
        """A message with no address, host name or serial number."""
        for address, link in self._links.items():
            text = re.sub(re.escape(address), link, text, flags=re.IGNORECASE)
        places = {part for address in self._links for part in re.split("::|,", address)[1:]}
        secrets = (places - {"instr", "socket"}) | self._serials
        for secret in sorted(secrets, key=len, reverse=True):
            if len(secret) >= _SHORTEST_SECRET:
                text = re.sub(re.escape(secret), "0", text, flags=re.IGNORECASE)
        return text

    def anonymous_calls(self) -> list[dict[str, Any]]:
        """Replies that may name an instrument are cleaned. Levels and positions are left alone."""
        for call in self.calls:
            if "error" in call:
                call["error"] = self.anonymous(call["error"])
            for line in call["traffic"]:
                if line[1] == "!" or (line[1] == "<" and re.search("[A-Za-z]{2}", line[2])):
                    line[2] = self.anonymous(line[2])
        return self.calls

    def _without_serial(self, found: re.Match[str]) -> str:
        serial = found[found.lastindex or 0]
        if serial == "SIMULATED":
            return found[0]
        self._serials.add(serial.strip())
        return found[0].removesuffix(serial) + "0"


def plain(value: object) -> Any:
    """As JSON would hold it."""
    return msgspec.json.decode(msgspec.json.encode(value, enc_hook=lambda array: array.tolist()))


class _Watched:
    def __init__(self, instrument: object, call: Callable[..., Any]) -> None:
        self._instrument, self._call = instrument, call

    def __getattr__(self, name: str) -> Any:
        member = getattr(self._instrument, name)
        if not callable(member):
            return member

        def recorded(*arguments: object) -> object:
            with self._call(name, *arguments) as call:
                result = member(*arguments)
                call["result"] = plain(result)
            return result

        return recorded
