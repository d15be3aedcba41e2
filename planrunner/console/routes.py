"""The page, its files, and the requests that it makes."""

import json
from importlib.util import find_spec
from pathlib import Path
from secrets import token_urlsafe
from string import Template
from typing import Annotated

import msgspec
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route

from planrunner.console import orders, rows
from planrunner.console.desk import Desk
from planrunner.problems import InputError
from planrunner_hal.terms import Span

_PAGE = Path(__file__).with_name("page")
_TYPES = {".js": "text/javascript", ".css": "text/css"}  # Windows' own table can be wrong
# The chart library sets styles from its code, but no script runs that we did not serve.
_PAGE_POLICY = (
    "default-src 'none'; script-src 'self' 'nonce-{}'; style-src 'self' 'unsafe-inline'; "
    "img-src data:; connect-src 'self'; frame-src 'self'; frame-ancestors 'none'; "
    "form-action 'none'; base-uri 'none'"
)
_REPORT_POLICY = (
    "sandbox allow-scripts allow-modals; default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'"
)

_Hertz = Annotated[float, msgspec.Meta(ge=0, le=1e12)]


class _Look(msgspec.Struct):
    tab: str = ""
    drawn: int = 0  # the version of the spectrum that the tab has
    low: _Hertz = 0.0
    high: _Hertz = 0.0


class _Routes:
    """A plain function runs in a pool of threads. Stop must not queue there, so it is async."""

    def __init__(self, desk: Desk, secret: str) -> None:
        self._desk, self._secret = desk, secret
        self._files = {each.name: each for each in _PAGE.iterdir() if each.suffix in _TYPES}
        modules = [name for name in self._files if name.endswith(".js")]
        self._imports = {name[:-3]: f"/page/{name}?key={secret}" for name in modules}
        plotly = find_spec("plotly")
        assert plotly is not None
        self._files["plotly.js"] = (
            Path(str(plotly.origin)).with_name("package_data") / "plotly.min.js"
        )

    def page(self, _: Request) -> Response:
        nonce = token_urlsafe()
        text = Template((_PAGE / "index.html").read_text(encoding="utf-8")).substitute(
            key=self._secret, nonce=nonce, imports=json.dumps({"imports": self._imports})
        )
        return HTMLResponse(text, headers={"Content-Security-Policy": _PAGE_POLICY.format(nonce)})

    def file(self, request: Request) -> Response:
        if file := self._files.get(request.path_params["name"]):
            return FileResponse(file, media_type=_TYPES[file.suffix])
        return PlainTextResponse("Not found", 404)

    def state(self, request: Request) -> Response:
        look = msgspec.convert(dict(request.query_params), _Look, strict=False)
        zoom = Span(look.low, look.high) if look.low < look.high else None
        return _json(self._desk.state(look.tab, zoom, look.drawn))

    def documents(self, _: Request) -> Response:
        return _json(self._desk.workspace.documents())

    def runs(self, _: Request) -> Response:
        return _json([rows.stored(each) for each in reversed(self._desk.workspace.runs())])

    def report(self, request: Request) -> Response:
        headers = {"Content-Security-Policy": _REPORT_POLICY}
        try:
            page = self._desk.workspace.report(request.query_params.getlist("run"))
        except InputError as error:
            return PlainTextResponse(str(error), 404, headers)
        return HTMLResponse(page, headers=headers)

    async def check(self, request: Request) -> Response:
        choice = msgspec.json.decode(await request.body(), type=orders.Choice)
        return _json(await run_in_threadpool(self._desk.check, choice))

    async def order(self, request: Request) -> Response:
        order = msgspec.json.decode(await request.body(), type=orders.Order)
        await run_in_threadpool(self._desk.order, _tab(request), order)
        return _json({})

    async def stop(self, _: Request) -> Response:
        self._desk.stop()
        return _json({})

    async def take(self, request: Request) -> Response:
        self._desk.in_control(_tab(request), take=True)
        return _json({})

    async def leave(self, request: Request) -> Response:
        self._desk.leave(_tab(request))
        return _json({})


def application(desk: Desk, secret: str) -> Starlette:
    own = _Routes(desk, secret)
    looks = (own.state, own.documents, own.runs, own.report)
    acts = (own.check, own.order, own.stop, own.take, own.leave)
    routes = [
        Route("/", own.page),
        Route("/page/{name}", own.file),
        *(Route(f"/{each.__name__}", each) for each in looks),
        *(Route(f"/{each.__name__}", each, methods=["POST"]) for each in acts),
    ]
    handlers = {InputError: _refused, msgspec.DecodeError: _not_understood}
    return Starlette(routes=routes, exception_handlers=handlers)


def _tab(request: Request) -> str:
    return request.query_params.get("tab", "")


def _json(value: object) -> Response:
    text = msgspec.json.encode(value, enc_hook=lambda number: number.item())  # numpy's numbers
    return Response(text, media_type="application/json")


def _refused(_: Request, error: Exception) -> Response:
    """The request was sound, and its answer is no."""
    assert isinstance(error, InputError)
    return _json({"refused": rows.problems(error.problems)})


def _not_understood(_: Request, error: Exception) -> Response:
    return PlainTextResponse(str(error), 400)
