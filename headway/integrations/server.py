"""The server: DELPH-IN's web API, and the page for studying a grammar and for treebanking."""

import asyncio
import sys
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from functools import partial
from importlib.resources import files
from typing import Any

from aiohttp import web
from aiohttp.typedefs import Handler

from headway.drawing.analyses import STYLE
from headway.integrations import guards, page_routes
from headway.integrations.queue import PROCESSORS, Queue
from headway.integrations.requests import (
    MAX_BYTES,
    SECONDS,
    SECONDS_TO_SEND,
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

Answer = dict[str, Any]

MAX_WAITING = 40
# More requests run at once than there are processors, so that a slow one holds up no other.
_RUNNING = PROCESSORS + 2
_SECONDS_TO_STOP = 0.1  # Ctrl-C waits no longer for a client that has stalled.
_POLICY = (
    "default-src 'self'; img-src data:; object-src 'none'; base-uri 'none'; frame-ancestors 'none'"
)
_FILES = {
    "/": ("page.html", "text/html"),
    "/page.js": ("page.js", "text/javascript"),
    "/page.css": ("page.css", "text/css"),
}


@dataclass(frozen=True)
class _Parse:
    """Answers a batch of sentences, each with what is wanted of it."""

    grammar: Grammar
    n: int
    labels: bool
    trace: bool

    def __call__(self, asked: list[tuple[str, web_api.Wanted]]) -> list[Answer]:
        sentences, wanted = zip(*asked, strict=True)
        results = self.grammar.parser().pipe(
            sentences, n=self.n, timeout=SECONDS, labels=self.labels, trace=self.trace
        )
        return list(map(web_api.parse_response, results, wanted))


async def _parse(queue: Queue, grammar: Grammar, request: web.Request) -> web.Response:
    """Sentences that wait together are parsed together, unless they may each take long."""
    parameters = await parameters_of(request)
    wanted, sentence = web_api.Wanted.of(parameters), sentence_of(parameters)
    n = results_wanted(parameters)
    parse = _Parse(grammar, n, wanted.needs_labels, wanted.tokens is not None)
    # Asking a watched grammar for its parser may compile it, which the event loop cannot wait for.
    if n == 1 and not grammar.is_watched and grammar.parser().info.is_trained:
        return web.json_response(await queue.together(parse, (sentence, wanted)))
    return web.json_response(await queue.alone(lambda: parse([(sentence, wanted)])[0]))


def _generate(parser: Parser, parameters: Parameters) -> Answer:
    wanted, given = web_api.Wanted.of(parameters), input_of(parameters)
    answer = parser.generate(given, results_wanted(parameters), timeout=SECONDS)
    if answer.status == "rejected":
        raise HeadwayError(str(answer.error))
    return web_api.generate_response(given, answer, wanted)


def _file(name: str, kind: str) -> Handler:
    text = files("headway.integrations").joinpath(name).read_text(encoding="utf-8")
    if kind == "text/css":
        text = STYLE + text
    headers = {"Content-Security-Policy": _POLICY, "X-Content-Type-Options": "nosniff"}

    async def send(_: web.Request) -> web.Response:
        return web.Response(text=text, content_type=kind, headers=headers)

    return send


def application(
    given: Parser | Grammar,
    queue: Queue | None = None,
    origins: Sequence[str] = (),
    treebank: Treebank | None = None,
) -> web.Application:
    """All requests share the parser.

    Pages from the `origins` may read the answers. Only with a `treebank` is anything written.
    """
    grammar = given if isinstance(given, Grammar) else Grammar(given)
    turns = queue or Queue(_RUNNING, MAX_WAITING)

    def in_turn(answer: Callable[[Parser, Parameters], Answer]) -> Handler:
        async def respond(request: web.Request) -> web.Response:
            parameters = await parameters_of(request)
            return web.json_response(
                await turns.alone(lambda: answer(grammar.parser(), parameters))
            )

        return respond

    def state(*_: object) -> Answer:
        compiled = {"version": grammar.version, "error": grammar.error}
        return compiled | {"watches": grammar.is_watched, "treebanks": treebank is not None}

    app = web.Application(client_max_size=MAX_BYTES)
    if origins:
        app.middlewares.append(guards.allowing(origins))
    app.middlewares.append(guards.errors_as_json)
    # These change nothing, and so may be asked for by a link.
    reading: dict[str, Handler] = {"/parse": partial(_parse, turns, grammar)}
    for answer in (_generate, state, *page_routes.READING):
        reading[f"/{answer.__name__.lstrip('_')}"] = in_turn(answer)
    if treebank:
        app.middlewares.append(guards.own_page_only)
        reading["/item"] = in_turn(partial(page_routes.item, treebank))
        for save in (page_routes.accept, page_routes.reject):
            app.router.add_post(f"/{save.__name__}", in_turn(partial(save, treebank)))
    for path, handler in reading.items():
        app.add_routes([web.get(path, handler), web.post(path, handler)])
    app.add_routes(web.get(path, _file(*own)) for path, own in _FILES.items())
    return app


@asynccontextmanager
async def listening(app: web.Application, host: str, port: int) -> AsyncIterator[str]:
    """Serve for as long as the block lasts, and give the address."""
    runner = web.AppRunner(
        app,
        access_log=None,
        logger=guards.LOG,
        keepalive_timeout=SECONDS_TO_SEND,
        max_line_size=MAX_BYTES,
        max_field_size=MAX_BYTES,
        shutdown_timeout=_SECONDS_TO_STOP,
    )
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, host, port).start()
        except (OSError, ValueError, OverflowError) as error:
            raise HeadwayError(f"cannot listen on {host}, port {port}: {error}") from None
        address, port = runner.addresses[0][:2]
        yield f"http://{f'[{address}]' if ':' in address else address}:{port}/"
    finally:
        await runner.cleanup()


def serve(
    grammar: Parser | Grammar,
    host: str,
    port: int,
    origins: Sequence[str] = (),
    treebank: Treebank | None = None,
) -> None:
    async def until_interrupted() -> None:
        app = application(grammar, origins=origins, treebank=treebank)
        async with listening(app, host, port) as address:
            print(f"Serving on {address}", file=sys.stderr, flush=True)
            await asyncio.Event().wait()

    with suppress(KeyboardInterrupt):
        asyncio.run(until_interrupted())
