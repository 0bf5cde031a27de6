"""Reads a grammar's settings that are in TOML, and checks them against a dataclass of defaults.

A setting is a string, a set of strings or a table of strings.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import Field, fields
from pathlib import Path
from typing import Any, TypeVar

from headway.support.artifacts import artifacts
from headway.support.errors import HeadwayError, Place

T = TypeVar("T")

# For a field's metadata: its strings are regular expressions. `keys` may list those of a table.
PATTERNS: dict[str, Any] = {"patterns": True}


def read_settings(path: Path, kind: Any) -> dict[str, Any]:
    """Check a file, and return its settings as plain data. It may `include` another file."""
    given = _load(path)
    given.pop("telltale", None)
    included = given.pop("include", None)
    defaults, known = kind(), {field.name: field for field in fields(kind)}
    for name, value in given.items():
        if name not in known:
            raise HeadwayError(f"there is no setting {name}", Place(path))
        if fault := _fault(known[name], value, getattr(defaults, name)):
            raise HeadwayError(f"{name} {fault}", Place(path))
    if included is None:
        return given
    other = path.parent / str(included)
    if "include" in _load(other):
        raise HeadwayError("an included file cannot include another", Place(other))
    return read_settings(other, kind) | given


def settings_of(
    kind: type[T], own: Mapping[str, Any] | None, name: str, rules: Collection[str]
) -> T:
    """Return a model's `own`, or else those of the shipped file whose `telltale` rule it has."""
    if own is None:
        paths = sorted(artifacts().glob(f"*/{name}"))
        fitting = (path for path in paths if _load(path)["telltale"] in rules)
        own = next((read_settings(path, kind) for path in fitting), {})
    return kind(**{key: frozenset(v) if isinstance(v, list) else v for key, v in own.items()})


def _load(path: Path) -> dict[str, Any]:
    import tomllib

    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise HeadwayError(str(getattr(error, "strerror", None) or error), Place(path)) from None


def _fault(field: Field[Any], value: Any, default: Any) -> str | None:
    if isinstance(default, str):
        kind, members = "a string", [value]
    elif isinstance(default, dict):
        kind, members = "a table of strings", [*value.values()] if type(value) is dict else [None]
    else:
        kind, members = "a list of strings", value if type(value) is list else [None]
    if not all(isinstance(each, str) for each in members):
        return f"must be {kind}"
    if (keys := field.metadata.get("keys")) and not value.keys() <= set(keys):
        return f"may have only {', '.join(keys)}"
    for pattern in members if field.metadata.get("patterns") else ():
        try:
            re.compile(pattern)
        except re.error as error:
            return f"has a bad regular expression, {pattern}: {error}"
    return None
