"""Writes results as an [incr tsdb()] profile."""

import math
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from datetime import datetime
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from delphin import tsdb

from headway.output.profile_schema import standard_schema
from headway.support.errors import HeadwayError, Place
from headway.support.files import writing
from headway.support.version import VERSION
from headway.treebank.profiles import Profile, read_table

# The tables of a test suite, as against those of a run.
_ABOUT_ITEMS = (
    "analysis",
    "phenomenon",
    "parameter",
    "set",
    "item-phenomenon",
    "item-set",
    "output",
)
_TIMES = ("first", "total", "tcpu", "treal")  # In milliseconds.

Rows = dict[str, list[dict[str, object]]]  # By their table.


def check_target(path: Path) -> None:
    """A profile is a folder, and one that exists may be somebody's treebank."""
    if path.exists() and not (path.is_dir() and not any(path.iterdir())):
        raise HeadwayError("this already exists; name a new folder for the profile", Place(path))


def write_profile(
    path: Path,
    records: Iterable[dict[str, Any]],
    sources: Sequence[str] = (),
    encoding: str | None = None,
) -> None:
    """Write records as `-f jsonl` has them. A parse's `comment` holds its status.

    What the profiles in `sources` say of their items is kept. A record may also have more `rows`
    for its parse. One of the table `parse` adds to its own.
    """
    profiles = [Profile(Path(source), encoding) for source in sources]
    given: dict[str, deque[dict[str, str]]] = defaultdict(deque)
    for row in (row for profile in profiles for row in read_table(profile, "item")):
        given[row["i-id"]].append(row)
    with _new_profile(path) as add:
        for table, profile in product(_ABOUT_ITEMS, profiles):
            for row in read_table(profile, table):
                add(table, row)
        start, end, number = math.inf, time.time(), 0
        for number, record in enumerate(records, 1):
            item = record["id"] if str(record["id"]).isdecimal() else number
            text, results = record["text"], record["results"]
            kept = given[record["id"]].popleft() if given.get(record["id"]) else {}
            add("item", _item(text) | kept | {"i-id": item})
            keys = {"parse-id": number, "run-id": 0, "i-id": item}
            outcome = {"error": record["error"] or "", "comment": record["status"]}
            # A batch that an earlier release began has no times.
            if "time" in record:
                start = min(start, record["time"] - record["seconds"])
                outcome |= dict.fromkeys(_TIMES, round(1000 * record["seconds"]))
                outcome["date"] = _date(record["time"])
            more: Rows = dict(record.get("rows", {}))
            (own,) = more.pop("parse", [{}])
            add("parse", keys | outcome | {"readings": len(results)} | own)
            for table, rows in more.items():
                for values in rows:
                    add(table, keys | values)
            for rank, result in enumerate(results):
                flags = f"((:ascore . {result['score']}))"
                shown = {name: result[name] or "" for name in ("derivation", "tree", "mrs")}
                add("result", keys | shown | {"result-id": rank, "flags": flags})
        times = {"start": _date(min(start, end)), "end": _date(end)}
        add("run", {"run-id": 0, "application": f"Headway {VERSION}", "items": number} | times)


def write_items(path: Path, items: Iterable[tuple[str, bool]]) -> None:
    """Write a profile that is not parsed yet. Each text comes with whether it is well-formed."""
    with _new_profile(path) as add:
        for number, (text, is_well_formed) in enumerate(items, 1):
            add("item", _item(text, is_well_formed) | {"i-id": number})


def _item(text: str, is_well_formed: bool = True) -> dict[str, object]:
    return {"i-input": text, "i-wf": int(is_well_formed), "i-length": len(text.split())}


@contextmanager
def _new_profile(path: Path) -> Iterator[Callable[[str, Mapping[str, object]], object]]:
    """Give a function that adds a row to a table. The folder appears only once it is whole."""
    check_target(path)
    with writing(path), TemporaryDirectory(dir=path.parent, prefix=f".{path.name}.") as scratch:
        draft = Path(scratch) / "profile"
        draft.mkdir()
        schema = standard_schema()
        tsdb.write_schema(draft, schema)
        with ExitStack() as stack:
            tables = {
                name: stack.enter_context((draft / name).open("w", encoding="utf-8", newline="\n"))
                for name in schema
            }
            yield lambda table, values: tables[table].write(row_text(schema[table], values))
        if path.is_dir():
            path.rmdir()
        draft.rename(path)


def row_text(columns: Sequence[Any], values: Mapping[str, object]) -> str:
    """Return a line of a table. A column with no value gets its default."""
    row = (values.get(column.name, column.default) for column in columns)
    return str(tsdb.join([str(value).replace("\r", " ") for value in row])) + "\n"


def now() -> str:
    return _date(time.time())


def _date(seconds: float) -> str:
    return str(tsdb.format(":date", datetime.fromtimestamp(seconds).replace(microsecond=0)))
