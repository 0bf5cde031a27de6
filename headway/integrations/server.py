"""The server: DELPH-IN's web API, and the page for studying a grammar and for treebanking."""

import json
import os
import re
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.resources import files
from typing import Any

import falcon
import waitress

import headway
from headway.drawing.analyses import STYLE
from headway.integrations import page_routes
from headway.integrations.queue import Queue
from headway.integrations.requests import (
    SECONDS,
    Parameters,
    input_of,
    parameters_of,
    results_wanted,
    sentence_of,
)
from headway.output import web_api
from headway.parser import Parser
from headway.support.errors import HeadwayError
from headway.workbench.treebanking import Treebank
from headway.workbench.watching import Grammar

MAX_BYTES = 200_000  # Of a request's body, and of its address.
MAX_WAITING = 40
# More requests run at once than there are processors, so that a slow one holds up no other.
_RUNNING = (os.cpu_count() or 1) + 2
_LOCAL_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?")
_POLICY = (
    "default-src 'self'; img-src data:; object-src 'none'; base-uri 'none'; frame-ancestors 'none'"
)
_FILES = {
    "/": ("page.html", "text/html"),
    "/page.js": ("page.js", "text/javascript"),
    "/page.css": ("page.css", "text/css"),
}


class _Route(ABC):
    """Takes its parameters from the address, or from a body that is a form or JSON."""

    def __init__(self, queue: Queue, grammar: Grammar) -> None:
        self._queue, self._grammar = queue, grammar

    def on_post(self, request: falcon.Request, response: falcon.Response) -> None:
        try:
            response.media = self._respond(parameters_of(request))
        except headway.ModelError as error:
            raise falcon.HTTPNotImplemented(description=str(error)) from None
        except HeadwayError as error:
            raise falcon.HTTPBadRequest(description=str(error)) from None

    @abstractmethod
    def _respond(self, parameters: Parameters) -> dict[str, Any]: ...


class _Endpoint(_Route):
    """Each request has a turn of its own."""

    def __init__(
        self, queue: Queue, grammar: Grammar, answer: Callable[..., dict[str, Any]]
    ) -> None:
        super().__init__(queue, grammar)
        self._answer = answer

    def _respond(self, parameters: Parameters) -> dict[str, Any]:
        with self._queue.turn():
            return self._answer(self._grammar.parser(), parameters)


class _Reading(_Endpoint):
    """One that changes nothing, and so may be asked for by a link."""

    on_get = on_head = _Endpoint.on_post


class _Parsing(_Route):
    """Sentences that wait together are parsed together, unless they may each take long."""

    on_get = on_head = _Route.on_post

    def _respond(self, parameters: Parameters) -> dict[str, Any]:
        wanted, sentence = web_api.Wanted.of(parameters), sentence_of(parameters)
        parser, n = self._grammar.parser(), results_wanted(parameters)
        parse = _Parse(parser, n, wanted.needs_labels, wanted.tokens is not None)
        if n == 1 and parser.info.is_trained:
            return web_api.parse_response(self._queue.together(parse, sentence), wanted)
        with self._queue.turn():
            return web_api.parse_response(parse([sentence])[0], wanted)


@dataclass(frozen=True)
class _Parse:
    parser: Parser
    n: int
    labels: bool
    trace: bool

    def __call__(self, sentences: list[Any]) -> list[headway.Result]:
        results = self.parser.pipe(
            sentences, n=self.n, timeout=SECONDS, labels=self.labels, trace=self.trace
        )
        return list(results)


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


class _OwnPageOnly:
    """Refuses other sites' pages, and names that an attacker may have pointed at this machine."""

    def process_request(self, request: falcon.Request, _: falcon.Response) -> None:
        host, origin = request.get_header("Host") or "", request.get_header("Origin")
        if not _LOCAL_HOST.fullmatch(host.lower()):
            raise falcon.HTTPForbidden(description="use the address 127.0.0.1 or localhost")
        if origin not in (None, f"http://{host}"):
            raise falcon.HTTPForbidden(description="pages from other origins are refused")


def application(
    given: Parser | Grammar,
    queue: Queue | None = None,
    origins: Sequence[str] = (),
    treebank: Treebank | None = None,
) -> Any:
    """Return the WSGI application. All requests share the parser.

    Pages from the `origins` may read its answers. Only with a `treebank` does it write anything.
    """
    grammar = given if isinstance(given, Grammar) else Grammar(given)
    app, queue = falcon.App(), queue or Queue(_RUNNING, MAX_WAITING)
    if origins:
        allowed = "*" if "*" in origins else [origin.rstrip("/") for origin in origins]
        app.add_middleware(falcon.CORSMiddleware(allow_origins=allowed))
    # A lone surrogate can come in through JSON, and can only go out escaped.
    app.resp_options.media_handlers[falcon.MEDIA_JSON] = falcon.media.JSONHandler(dumps=json.dumps)

    def state(*_: object) -> dict[str, Any]:
        compiled = {"version": grammar.version, "error": grammar.error}
        return compiled | {"watches": grammar.is_watched, "treebanks": treebank is not None}

    app.add_route("/parse", _Parsing(queue, grammar))
    for answer in (_generate, state, *page_routes.READING):
        app.add_route(f"/{answer.__name__.lstrip('_')}", _Reading(queue, grammar, answer))
    if treebank:
        app.add_middleware(_OwnPageOnly())
        app.add_route("/item", _Reading(queue, grammar, partial(page_routes.item, treebank)))
        for save in (page_routes.accept, page_routes.reject):
            app.add_route(f"/{save.__name__}", _Endpoint(queue, grammar, partial(save, treebank)))
    for route, (name, kind) in _FILES.items():
        app.add_route(route, _File(name, kind))
    return app


def serve(
    grammar: Parser | Grammar,
    host: str,
    port: int,
    origins: Sequence[str] = (),
    treebank: Treebank | None = None,
) -> None:
    try:
        server = waitress.create_server(
            application(grammar, origins=origins, treebank=treebank),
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


def _generate(parser: Parser, parameters: Parameters) -> dict[str, Any]:
    wanted, given = web_api.Wanted.of(parameters), input_of(parameters)
    answer = parser.generate(given, results_wanted(parameters), timeout=SECONDS)
    if answer.status == "rejected":
        raise HeadwayError(str(answer.error))
    return web_api.generate_response(given, answer, wanted)
