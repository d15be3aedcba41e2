"""Replays a record of `check-bench --commission` against today's drivers.

Each call is made again, on instruments that give the recorded replies. The driver must send the
commands that it sent then, and come to the same result. Only the number of polls may differ.
"""

import json
import sys
from base64 import b64decode
from contextlib import ExitStack
from pathlib import Path
from typing import get_type_hints

import msgspec

from planrunner_hal import protocols
from planrunner_hal.clock import RealClock
from planrunner_hal.commissioning.recording import plain
from planrunner_hal.opening import open_each
from planrunner_hal.specs import InstrumentSpec
from tests.drivers.scripted import FAST, Scripted

PROTOCOLS = {
    "receiver": protocols.Receiver,
    "turntable": protocols.Axis,
    "mast": protocols.Mast,
    "generator": protocols.Generator,
    "switch": protocols.Switch,
    "eut": protocols.EutControl,
}


def replay(record):
    """Goes as far as the first call that failed at the lab. Returns how many it made."""
    with ExitStack() as held:
        links = {}
        for name in {spec["resource"] for spec in record["instruments"].values()}:
            greeting = _replies(record["calls"][0], name).get("", [b""])[0]
            links[name] = Scripted({}, ending="\r\n", greeting=greeting or b"")
            held.callback(links[name].close)
        specs = {
            role: msgspec.convert(
                spec | {"resource": links[spec["resource"]].resource}, InstrumentSpec
            )
            for role, spec in record["instruments"].items()
        }
        for made, call in enumerate(record["calls"]):
            if "error" in call or call["call"] == "close":
                return made
            for name, link in links.items():
                link.replies, link.heard = _replies(call, name), []
            if call["call"] == "open":
                opened = held.enter_context(open_each(specs, RealClock(FAST)))
            else:
                assert _call(opened[call["role"]], call) == call["result"], call["call"]
            for link in links.values():
                assert set(link.heard) == set(link.replies) - {""}, call["call"]
    return len(record["calls"])


def _call(instrument, call):
    hints = get_type_hints(getattr(PROTOCOLS[call["role"]], call["call"]))
    kinds = [kind for name, kind in hints.items() if name != "return"]
    arguments = map(msgspec.convert, call["arguments"], kinds)
    return plain(getattr(instrument, call["call"])(*arguments))


def _replies(call, link):
    """By command, what came back each time. A greeting is under the empty command."""
    replies, command = {"": [None]}, ""
    for _, mark, text in (line for line in call["traffic"] if line[0] == link):
        if mark == ">":
            replies.setdefault(command := text, []).append(None)
        elif mark != "!":
            data = text.encode("latin-1") if mark == "<" else b64decode(text)
            data = data if mark == "<" else b"#9%09d%b" % (len(data), data)
            replies[command][-1] = (replies[command][-1] or b"") + data + b"\n"
    return replies


if __name__ == "__main__":
    print(replay(json.loads(Path(sys.argv[1]).read_text("ascii"))), "calls replayed")
