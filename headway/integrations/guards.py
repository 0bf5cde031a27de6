"""What the server does around each request: it says why one fails, and which pages may ask."""

import logging
import re
from collections.abc import Mapping, Sequence
from http import HTTPStatus

from aiohttp import web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler, Middleware

from headway.support.errors import HeadwayError, ModelError

_LOCAL_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?")


def _is_own_fault(record: logging.LogRecord) -> bool:
    """A client that sends no valid HTTP, or that hangs up, is not worth a traceback."""
    error = record.exc_info[1] if record.exc_info else None
    return not isinstance(error, HttpProcessingError | ConnectionError)


LOG = logging.getLogger(__name__)
LOG.addFilter(_is_own_fault)


@web.middleware
async def errors_as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except web.HTTPError as error:
        kept = {name: error.headers[name] for name in {"Allow", "Retry-After"} & {*error.headers}}
        return _error(HTTPStatus(error.status), error.text or "", kept)
    except ModelError as error:
        return _error(HTTPStatus.NOT_IMPLEMENTED, str(error), {})
    except HeadwayError as error:
        return _error(HTTPStatus.BAD_REQUEST, str(error), {})


@web.middleware
async def own_page_only(request: web.Request, handler: Handler) -> web.StreamResponse:
    """Refuse other sites' pages, and names that an attacker may have pointed at this machine."""
    host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
    if not _LOCAL_HOST.fullmatch(host.lower()):
        raise web.HTTPForbidden(text="use the address 127.0.0.1 or localhost")
    if origin not in (None, f"http://{host}"):
        raise web.HTTPForbidden(text="pages from other origins are refused")
    return await handler(request)


def allowing(origins: Sequence[str]) -> Middleware:
    """Let pages from these origins read the answers, by CORS. "*" stands for any."""
    allowed = {origin.rstrip("/") for origin in origins}

    @web.middleware
    async def allow(request: web.Request, handler: Handler) -> web.StreamResponse:
        origin = request.headers.get("Origin")
        if origin is None or not allowed & {origin, "*"}:
            return await handler(request)
        response = _preflight(request) if request.method == "OPTIONS" else await handler(request)
        response.headers["Access-Control-Allow-Origin"] = "*" if "*" in allowed else origin
        return response

    return allow


def _preflight(request: web.Request) -> web.Response:
    headers = {
        "Access-Control-Allow-Methods": "GET, HEAD, POST",
        "Access-Control-Allow-Headers": request.headers.get("Access-Control-Request-Headers", "*"),
        "Access-Control-Max-Age": "86400",
    }
    return web.Response(headers=headers)


def _error(status: HTTPStatus, description: str, headers: Mapping[str, str]) -> web.Response:
    body = {"title": f"{status.value} {status.phrase}", "description": description}
    return web.json_response(body, status=status, headers=headers)
