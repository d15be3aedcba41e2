"""Serves the console on this computer alone."""

import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from secrets import token_urlsafe

import uvicorn

from planrunner.console.desk import Desk
from planrunner.console.guard import Guard
from planrunner.console.routes import application
from planrunner.problems import InputError, Problem

_LOOPBACK = "127.0.0.1"


@contextmanager
def serving(desk: Desk, port: int = 0) -> Iterator[str]:
    """Gives the address to open. The server has its own thread, so signals stay with the caller."""
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        fix = "Give another --port, or leave it out to get a free one."
        raise InputError(Problem(f"can't listen on port {port}: {error.strerror}", fix)) from None
    host, secret = f"{_LOOPBACK}:{listener.getsockname()[1]}", token_urlsafe(24)
    settings = uvicorn.Config(
        Guard(application(desk, secret), host, secret),
        log_level="error",
        access_log=False,  # it would hold the secret
        lifespan="off",
        ws="none",
        proxy_headers=False,
        timeout_graceful_shutdown=2,
    )
    server = uvicorn.Server(settings)
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    with listener:
        thread.start()
        try:
            yield f"http://{host}/?key={secret}"
        finally:
            server.should_exit = True
            thread.join()
