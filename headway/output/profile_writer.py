"""Writes results as an [incr tsdb()] profile."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from delphin import tsdb

from headway.support.errors import HeadwayError, Place
from headway.support.files import writing
from headway.support.version import VERSION

# The part of the standard schema that Headway has values for.
_FIELDS = {
    "item": "i-id:integer:key i-input:string i-wf:integer i-comment:string",
    "run": "run-id:integer:key application:string",
    "parse": "parse-id:integer:key run-id:integer:key i-id:integer:key readings:integer "
    "error:string comment:string",
    "result": "parse-id:integer:key result-id:integer derivation:string tree:string mrs:string "
    "flags:string",
}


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
        schema = {name: list(map(_field, fields.split())) for name, fields in _FIELDS.items()}
        tsdb.write_schema(draft, schema)
        with ExitStack() as stack:
            tables = {
                name: stack.enter_context((draft / name).open("w", encoding="utf-8", newline="\n"))
                for name in schema
            }

            def add(table: str, *values: object) -> None:
                tables[table].write(tsdb.join([str(v).replace("\r", " ") for v in values]) + "\n")

            add("run", 0, f"Headway {VERSION}")
            for number, record in enumerate(records, 1):
                item = record["id"] if str(record["id"]).isdecimal() else number
                add("item", item, record["text"], 1, "")
                add(
                    "parse",
                    number,
                    0,
                    item,
                    len(record["results"]),
                    record["error"] or "",
                    record["status"],
                )
                for rank, result in enumerate(record["results"]):
                    flags = f"((:ascore . {result['score']}))"
                    add(
                        "result",
                        number,
                        rank,
                        result["derivation"],
                        result["tree"] or "",
                        result["mrs"],
                        flags,
                    )
        if path.is_dir():
            path.rmdir()
        draft.rename(path)


def _field(text: str) -> Any:
    name, datatype, *flags = text.split(":")
    return tsdb.Field(name, f":{datatype}", [f":{flag}" for flag in flags])
