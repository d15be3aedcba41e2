"""A console on loopback inside the test's process, and the requests that its page would make."""

import json
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import parse_qs, urlencode, urlsplit

from planrunner.console.desk import Desk
from planrunner.console.server import serving
from planrunner.console.workspace import Workspace

CHOICE = {"plan": "plan.yaml", "scene": "scene.yaml"}
FASTEST = 1e6


def until(found, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := found()):
        assert time.monotonic() < deadline, "it never came"
        time.sleep(0.03)
    return value


class Console:
    def __init__(self, address, desk):
        self.address, self.desk = address, desk
        parts = urlsplit(address)
        self.host, self.key = parts.netloc, parse_qs(parts.query)["key"][0]

    def request(self, path, body=None, headers=None, **query):
        query = {"key": self.key, "tab": "first"} | query
        query = urlencode({name: each for name, each in query.items() if each is not None}, True)
        with closing(HTTPConnection(self.host, timeout=60)) as connection:
            method, body = ("GET", None) if body is None else ("POST", json.dumps(body))
            connection.request(method, f"{path}?{query}", body, headers or {})
            response = connection.getresponse()
            return response.status, response.read().decode()

    def ask(self, path, body=None, **query):
        status, text = self.request(path, body, **query)
        assert status == 200, text
        return json.loads(text)

    def refusal(self, do, tab="first", **details):
        reply = self.ask("/order", {"do": do, **details}, tab=tab)
        return " ".join(each["text"] for each in reply.get("refused", ()))

    def order(self, do, **details):
        refusal = self.refusal(do, **details)
        assert not refusal, refusal

    def state_with(self, holds, **query):
        return until(lambda: state if holds(state := self.ask("/state", **query)) else None)

    def start(self, speed=FASTEST, **choice):
        self.order("speed", times=speed)
        self.order("start", choice=CHOICE | choice)

    def connect(self, speed=FASTEST, **choice):
        self.order("speed", times=speed)
        (setup,) = self.ask("/check", CHOICE | choice)["setups"]
        self.order("connect", choice=CHOICE | choice, setup=setup)

    def folder(self):
        """Once the job is over."""
        state = self.state_with(lambda state: state["phase"] == "idle")
        assert state["outcome"], state["problems"]
        return Path(state["outcome"]["folder"])


@contextmanager
def opened(bench=None, scene=None):
    desk = Desk(Workspace(bench, scene))
    with serving(desk) as address:
        try:
            yield Console(address, desk)
        finally:
            desk.close(KeyboardInterrupt())
