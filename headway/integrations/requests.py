"""Reads the parameters of a request to the server: from its address, and a form or JSON."""

import json
from typing import Any
from urllib.parse import parse_qsl

import falcon

from headway.support.errors import HeadwayError

Parameters = dict[str, str]


def parameters_of(request: falcon.Request) -> Parameters:
    # WSGI gives the bytes of the address as if they were Latin-1.
    given = _form(request.query_string.encode("latin-1", "replace"))
    if request.content_length:
        body, kind = request.bounded_stream.read(), (request.content_type or "").lower()
        if kind.startswith(falcon.MEDIA_URLENCODED):
            given |= _form(body)
        elif not kind or kind.startswith(falcon.MEDIA_JSON):
            given |= _json(body)
        else:
            raise falcon.HTTPUnsupportedMediaType(description="the body must be a form or JSON")
    for name, value in given.items():
        if not isinstance(value, str | int | None):
            raise HeadwayError(f"{name} must be one string or number")
    return {name: "null" if value is None else str(value) for name, value in given.items()}


def number(parameters: Parameters, name: str, default: int, least: int, most: int) -> int:
    text = parameters.get(name, str(default))
    if not (text.isascii() and text.isdigit() and len(text) < 9 and least <= int(text) <= most):
        raise HeadwayError(f"{name} must be a whole number from {least} to {most}")
    return int(text)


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
