"""`headway serve`: DELPH-IN's web API, and a page for studying analyses."""

import json
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from importlib.resources import files
from typing import Any

import falcon
import waitress

import headway
from headway.drawing.analyses import STYLE
from headway.drawing.structures import draw_sign
from headway.integrations.requests import Parameters, number, parameters_of
from headway.integrations.views import result_view
from headway.output import web_api
from headway.parser import MAX_CHARACTERS, Parser
from headway.support.errors import HeadwayError

MAX_BYTES = 200_000  # Of a request's body, and of its address.
MAX_RESULTS = 100
SECONDS = 5.0  # For one input.
MAX_WAITING = 40
# More requests run at once than there are processors, so that a slow one holds up no other.
_RUNNING = (os.cpu_count() or 1) + 2
_VIEWED = 5  # Analyses on the page, unless it asks for more.
_POLICY = "default-src 'self'; object-src 'none'; base-uri 'none'; frame-ancestors 'none'"
_FILES = {
    "/": ("page.html", "text/html"),
    "/page.js": ("page.js", "text/javascript"),
    "/page.css": ("page.css", "text/css"),
}


class Queue:
    """Lets some requests run, lets some more wait, and refuses the rest at once."""

    def __init__(self, running: int, waiting: int) -> None:
        self._running, self._admitted = (
            threading.Semaphore(running),
            threading.Semaphore(running + waiting),
        )

    @contextmanager
    def turn(self) -> Iterator[None]:
        if not self._admitted.acquire(blocking=False):
            raise falcon.HTTPServiceUnavailable(description="the queue is full", retry_after=1)
        try:
            with self._running:
                yield
        finally:
            self._admitted.release()


class _Endpoint:
    """Takes its parameters from the address, or from a body that is a form or JSON."""

    def __init__(self, queue: Queue, answer: Callable[[Parameters], dict[str, Any]]) -> None:
        self._queue, self._answer = queue, answer

    def on_get(self, request: falcon.Request, response: falcon.Response) -> None:
        try:
            parameters = parameters_of(request)
            with self._queue.turn():
                response.media = self._answer(parameters)
        except headway.ModelError as error:
            raise falcon.HTTPNotImplemented(description=str(error)) from None
        except HeadwayError as error:
            raise falcon.HTTPBadRequest(description=str(error)) from None

    on_post = on_head = on_get


class _File:
    def __init__(self, name: str, kind: str) -> None:
        self._text = files("headway.integrations").joinpath(name).read_text(encoding="utf-8")
        self._text, self._kind = STYLE * (kind == "text/css") + self._text, kind

    def on_get(self, _: falcon.Request, response: falcon.Response) -> None:
        response.text, response.content_type = self._text, f"{self._kind}; charset=utf-8"
        response.set_headers(
            {"Content-Security-Policy": _POLICY, "X-Content-Type-Options": "nosniff"}
        )

    on_head = on_get


def application(parser: Parser, queue: Queue | None = None, origins: Sequence[str] = ()) -> Any:
    """Return the WSGI application. All requests share the parser.

    Pages from the `origins` may read its answers.
    """
    app, queue = falcon.App(), queue or Queue(_RUNNING, MAX_WAITING)
    if origins:
        allowed = "*" if "*" in origins else [origin.rstrip("/") for origin in origins]
        app.add_middleware(falcon.CORSMiddleware(allow_origins=allowed))
    # A lone surrogate can come in through JSON, and can only go out escaped.
    app.resp_options.media_handlers[falcon.MEDIA_JSON] = falcon.media.JSONHandler(dumps=json.dumps)
    for answer in (_parse, _generate, _view, _sign, _explain):
        app.add_route(f"/{answer.__name__[1:]}", _Endpoint(queue, partial(answer, parser)))
    for route, (name, kind) in _FILES.items():
        app.add_route(route, _File(name, kind))
    return app


def serve(parser: Parser, host: str, port: int, origins: Sequence[str] = ()) -> None:
    try:
        server = waitress.create_server(
            application(parser, origins=origins),
            host=host,
            port=port,
            # Some threads are always free to refuse a request, or to send the page.
            threads=_RUNNING + MAX_WAITING + 4,
            connection_limit=500,
            asyncore_use_poll=True,
            max_request_body_size=MAX_BYTES,
            max_request_header_size=MAX_BYTES,
            ident="Headway",
        )
    except (OSError, ValueError, OverflowError) as error:
        raise HeadwayError(f"cannot listen on {host}, port {port}: {error}") from None
    address, port = getattr(server, "effective_listen", [None])[0] or (
        server.effective_host,
        server.effective_port,
    )
    print(
        f"Serving on http://{f'[{address}]' if ':' in address else address}:{port}/",
        file=sys.stderr,
        flush=True,
    )
    server.run()


def _input(parameters: Parameters) -> str:
    if not parameters.get("input", "").strip():
        raise HeadwayError("the parameter input is missing")
    return parameters["input"]


def _sentence(parameters: Parameters) -> str:
    if len(text := _input(parameters)) > MAX_CHARACTERS:
        raise falcon.HTTPError(
            413, description=f"input has {len(text)} characters; the limit is {MAX_CHARACTERS}"
        )
    return text


def _results(parameters: Parameters, default: int = 1) -> int:
    """ErgApi's `analyses` is how many the parser may find, and so bounds its `results` too."""
    wanted = number(parameters, "results", default, 1, MAX_RESULTS)
    return min(wanted, number(parameters, "analyses", wanted, 0, 10**6) or wanted)


def _rank(parameters: Parameters) -> int:
    return number(parameters, "rank", 0, 0, MAX_RESULTS)


def _parse(parser: Parser, parameters: Parameters) -> dict[str, Any]:
    wanted = web_api.Wanted.of(parameters)
    result = parser.parse(
        _sentence(parameters),
        n=_results(parameters),
        timeout=SECONDS,
        labels=wanted.needs_labels,
        trace=wanted.tokens is not None,
    )
    return web_api.parse_response(result, wanted)


def _generate(parser: Parser, parameters: Parameters) -> dict[str, Any]:
    wanted, given = web_api.Wanted.of(parameters), _input(parameters)
    answer = parser.generate(given, _results(parameters), timeout=SECONDS)
    if answer.status == "rejected":
        raise HeadwayError(str(answer.error))
    return web_api.generate_response(given, answer, wanted)


def _view(parser: Parser, parameters: Parameters) -> dict[str, Any]:
    result = parser.parse(
        _sentence(parameters),
        n=_results(parameters, _VIEWED),
        labels=True,
        timeout=SECONDS,
    )
    html = result_view(result, _rank(parameters))
    return {"html": html, "status": result.status, "generates": parser.info.can_generate}


def _sign(parser: Parser, parameters: Parameters) -> dict[str, Any]:
    start, end = (number(parameters, name, 0, 0, MAX_CHARACTERS) for name in ("start", "end"))
    node, rank = (start, end, parameters.get("rule", "")), _rank(parameters)
    sign = parser.sign(
        _sentence(parameters),
        node,
        rank,
        n=_results(parameters, _VIEWED),
        timeout=SECONDS,
    )
    return {"html": draw_sign(sign) if sign else "This node has no feature structure."}


def _explain(parser: Parser, parameters: Parameters) -> dict[str, Any]:
    return {"text": headway.explain(parser, _sentence(parameters), timeout=SECONDS)}
