"""Reads the parameters of a request to the server: from its address, and a form or JSON."""

import asyncio
import json
from typing import Any
from urllib.parse import parse_qsl

from aiohttp import web

from headway.parser import MAX_CHARACTERS
from headway.support.errors import HeadwayError

Parameters = dict[str, str]

MAX_BYTES = 200_000  # Of a request's body, and of its address.
MAX_RESULTS = 100
SECONDS = 5.0  # For one input.
SECONDS_TO_SEND = 120.0  # For the head of a request to arrive, and again for its body.


async def parameters_of(request: web.Request) -> Parameters:
    given = _form(request.rel_url.raw_query_string.encode(errors="surrogateescape"))
    if (size := request.content_length or 0) > MAX_BYTES:
        raise _too_large("the body", size, "bytes", MAX_BYTES)
    if request.body_exists and (body := await _body(request)):
        kind = request.headers.get("Content-Type", "").lower()
        if kind.startswith("application/x-www-form-urlencoded"):
            given |= _form(body)
        elif not kind or kind.startswith("application/json"):
            given |= _json(body)
        else:
            raise web.HTTPUnsupportedMediaType(text="the body must be a form or JSON")
    for name, value in given.items():
        if not isinstance(value, str | int | None):
            raise HeadwayError(f"{name} must be one string or number")
    return {name: "null" if value is None else str(value) for name, value in given.items()}


def number(parameters: Parameters, name: str, default: int, least: int, most: int) -> int:
    text = parameters.get(name, str(default))
    if not (text.isascii() and text.isdigit() and len(text) < 9 and least <= int(text) <= most):
        raise HeadwayError(f"{name} must be a whole number from {least} to {most}")
    return int(text)


def numbers(parameters: Parameters, name: str) -> list[int]:
    """Read whole numbers with spaces or hyphens between them."""
    texts = parameters.get(name, "").replace("-", " ").split()
    return [number({name: text}, name, 0, 0, 10**7) for text in texts]


def input_of(parameters: Parameters) -> str:
    if not parameters.get("input", "").strip():
        raise HeadwayError("the parameter input is missing")
    return parameters["input"]


def sentence_of(parameters: Parameters) -> str:
    if len(text := input_of(parameters)) > MAX_CHARACTERS:
        raise _too_large("input", len(text), "characters", MAX_CHARACTERS)
    return text


def results_wanted(parameters: Parameters, default: int = 1) -> int:
    """ErgApi's `analyses` is how many the parser may find, and so bounds its `results` too."""
    wanted = number(parameters, "results", default, 1, MAX_RESULTS)
    return min(wanted, number(parameters, "analyses", wanted, 0, 10**6) or wanted)


async def _body(request: web.Request) -> bytes:
    try:
        return await asyncio.wait_for(request.read(), SECONDS_TO_SEND)
    except TimeoutError:
        raise web.HTTPRequestTimeout(text="the body did not arrive in time") from None


def _too_large(name: str, size: int, unit: str, limit: int) -> web.HTTPException:
    message = f"{name} has {size} {unit}; the limit is {limit}"
    return web.HTTPRequestEntityTooLarge(limit, size, text=message)


def _form(data: bytes) -> dict[str, Any]:
    """A name that is given twice gets a list."""
    try:
        pairs = parse_qsl(data.decode(), keep_blank_values=True, errors="strict")
    except UnicodeDecodeError as error:
        byte = error.object[error.start]
        raise HeadwayError(f"the parameters are not UTF-8: see the byte %{byte:02X}") from None
    found: dict[str, Any] = {}
    for name, value in pairs:
        found[name] = [found[name], value] if name in found else value
    return found


def _json(data: bytes) -> dict[str, Any]:
    try:
        body = json.loads(data)
    except RecursionError:
        raise HeadwayError("the JSON is nested too deeply") from None
    except ValueError as error:
        raise HeadwayError(f"the body is not JSON: {error}") from None
    if not isinstance(body, dict):
        raise HeadwayError("the body must be a form or a JSON object")
    if body.get("input", "") is None:
        raise HeadwayError("input must be one string or number")
    return body
