"""`headway serve`: DELPH-IN's web API, and a page for studying analyses."""

import json
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib.resources import files
from typing import Any

import falcon
import waitress

import headway
from headway.drawing.analyses import STYLE
from headway.drawing.structures import draw_sign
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

Parameters = dict[str, str]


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
        body = request.get_media() if request.content_length else {}
        if not isinstance(body, dict):
            raise falcon.HTTPBadRequest(description="the body must be a form or a JSON object")
        parameters = {**request.params, **body}
        for name, value in parameters.items():
            if not isinstance(value, str | int):
                raise falcon.HTTPBadRequest(description=f"{name} must be one string or number")
        try:
            with self._queue.turn():
                response.media = self._answer(
                    {name: str(value) for name, value in parameters.items()}
                )
        except headway.ModelError as error:
            raise falcon.HTTPNotImplemented(description=str(error)) from None
        except HeadwayError as error:
            raise falcon.HTTPBadRequest(description=str(error)) from None

    on_post = on_get


class _File:
    def __init__(self, name: str, kind: str) -> None:
        self._text = files("headway.integrations").joinpath(name).read_text(encoding="utf-8")
        self._text, self._kind = STYLE * (kind == "text/css") + self._text, kind

    def on_get(self, _: falcon.Request, response: falcon.Response) -> None:
        response.text, response.content_type = self._text, f"{self._kind}; charset=utf-8"
        response.set_headers(
            {"Content-Security-Policy": _POLICY, "X-Content-Type-Options": "nosniff"}
        )


def application(parser: Parser, queue: Queue | None = None) -> Any:
    """Return the WSGI application. All requests share the parser."""
    app, queue = falcon.App(), queue or Queue(_RUNNING, MAX_WAITING)
    # A lone surrogate can come in through JSON, and can only go out escaped.
    app.resp_options.media_handlers[falcon.MEDIA_JSON] = falcon.media.JSONHandler(dumps=json.dumps)
    for answer in (_parse, _generate, _view, _sign, _explain):
        app.add_route(f"/{answer.__name__[1:]}", _Endpoint(queue, partial(answer, parser)))
    for route, (name, kind) in _FILES.items():
        app.add_route(route, _File(name, kind))
    return app


def serve(parser: Parser, host: str, port: int) -> None:
    try:
        server = waitress.create_server(
            application(parser),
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


def _number(
    parameters: Parameters, name: str, default: int, least: int = 0, most: int = MAX_RESULTS
) -> int:
    text = parameters.get(name, str(default))
    if not (text.isascii() and text.isdigit() and len(text) < 9 and least <= int(text) <= most):
        raise HeadwayError(f"{name} must be a whole number from {least} to {most}")
    return int(text)


def _parse(parser: Parser, parameters: Parameters) -> dict[str, Any]:
    forms, with_tokens = (
        web_api.wanted_forms(parameters),
        parameters.get("tokens", "null") != "null",
    )
    result = parser.parse(
        _sentence(parameters),
        n=_number(parameters, "results", 1, 1),
        timeout=SECONDS,
        trace=with_tokens,
    )
    return web_api.parse_response(result, forms, with_tokens)


def _generate(parser: Parser, parameters: Parameters) -> dict[str, Any]:
    forms, given = web_api.wanted_forms(parameters), _input(parameters)
    answer = parser.generate(given, _number(parameters, "results", 1, 1), timeout=SECONDS)
    if answer.status == "rejected":
        raise HeadwayError(str(answer.error))
    return web_api.generate_response(given, answer, forms)


def _view(parser: Parser, parameters: Parameters) -> dict[str, Any]:
    result = parser.parse(
        _sentence(parameters),
        n=_number(parameters, "results", _VIEWED, 1),
        labels=True,
        timeout=SECONDS,
    )
    html = result_view(result, _number(parameters, "rank", 0))
    return {"html": html, "status": result.status, "generates": parser.info.can_generate}


def _sign(parser: Parser, parameters: Parameters) -> dict[str, Any]:
    start, end = (_number(parameters, name, 0, most=MAX_CHARACTERS) for name in ("start", "end"))
    node, rank = (start, end, parameters.get("rule", "")), _number(parameters, "rank", 0)
    sign = parser.sign(
        _sentence(parameters),
        node,
        rank,
        n=_number(parameters, "results", _VIEWED, 1),
        timeout=SECONDS,
    )
    return {"html": draw_sign(sign) if sign else "This node has no feature structure."}


def _explain(parser: Parser, parameters: Parameters) -> dict[str, Any]:
    return {"text": headway.explain(parser, _sentence(parameters))}
