"""Writes results as an [incr tsdb()] profile."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from delphin import tsdb

from headway.output.profile_schema import standard_schema
from headway.support.errors import HeadwayError, Place
from headway.support.files import writing
from headway.support.version import VERSION


def check_target(path: Path) -> None:
    """A profile is a folder, and one that exists may be somebody's treebank."""
    if path.exists() and not (path.is_dir() and not any(path.iterdir())):
        raise HeadwayError("this already exists; name a new folder for the profile", Place(path))


def write_profile(path: Path, records: Iterable[dict[str, Any]]) -> None:
    """Write records as `-f jsonl` has them. A parse's `comment` holds its status."""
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

            def add(table: str, values: dict[str, object]) -> None:
                """A column with no value gets its default."""
                row = (values.get(column.name, column.default) for column in schema[table])
                tables[table].write(tsdb.join([str(v).replace("\r", " ") for v in row]) + "\n")

            add("run", {"run-id": 0, "application": f"Headway {VERSION}"})
            for number, record in enumerate(records, 1):
                item = record["id"] if str(record["id"]).isdecimal() else number
                text, results = record["text"], record["results"]
                add(
                    "item",
                    {"i-id": item, "i-input": text, "i-wf": 1, "i-length": len(text.split())},
                )
                keys = {"parse-id": number, "run-id": 0, "i-id": item}
                outcome = {"error": record["error"] or "", "comment": record["status"]}
                add("parse", keys | outcome | {"readings": len(results)})
                for rank, result in enumerate(results):
                    flags = f"((:ascore . {result['score']}))"
                    shown = {name: result[name] or "" for name in ("derivation", "tree", "mrs")}
                    add("result", keys | shown | {"result-id": rank, "flags": flags})
        if path.is_dir():
            path.rmdir()
        draft.rename(path)
