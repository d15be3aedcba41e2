"""Refuses every request that does not come from the console's own page.

Other pages in the same browser can send requests to 127.0.0.1, and this one moves a turntable.
The secret is in no cookie, since a browser would give that to any other port of this computer.
"""

from secrets import compare_digest

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'self'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_REFUSAL = "Open the whole address that 'planrunner console' printed, with its key."


class Guard:
    def __init__(self, app: ASGIApp, host: str, secret: str) -> None:
        self._app, self._host, self._secret = app, host, secret.encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        app = self._app if self._admits(HTTPConnection(scope)) else PlainTextResponse(_REFUSAL, 403)
        await app(scope, receive, send_with_headers)

    def _admits(self, request: HTTPConnection) -> bool:
        origins = set(request.headers.getlist("origin"))
        return (
            request.headers.getlist("host") == [self._host]
            and origins <= {f"http://{self._host}"}
            and compare_digest(request.query_params.get("key", "").encode(), self._secret)
        )
