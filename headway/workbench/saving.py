"""Replaces one parse's rows in several tables of a profile, all together.

Each table is replaced whole, in an order that leaves a valid profile after every step. The change
is first written to a journal, so one that is interrupted is finished when the profile is next
opened.
"""

import json
from collections.abc import Iterator
from pathlib import Path

from delphin import tsdb

from headway.output.profile_schema import standard_schema
from headway.output.profile_writer import Rows, row_text
from headway.support.errors import HeadwayError, Place
from headway.support.files import read_source, replacing, writing
from headway.treebank.profiles import Profile, columns_of, table_files, table_lines

_JOURNAL, _JOURNAL_VERSION = "headway-journal.json", 1
# A preference must never outlast its result, or come before it.
_WHEN_ADDING = ("run", "parse", "result", "decision", "tree", "preference")
_WHEN_REMOVING = ("run", "parse", "preference", "tree", "decision", "result")


def save(profile: Profile, parse_id: str, rows: Rows) -> None:
    """Put `rows` in the place of the parse's own, in each of their tables."""
    change = {"version": _JOURNAL_VERSION, "parse-id": parse_id, "rows": rows}
    with replacing(profile.path / _JOURNAL) as file:
        file.write(json.dumps(change).encode())
    finish_saving(profile)


def finish_saving(profile: Profile) -> None:
    journal = profile.path / _JOURNAL
    if not journal.is_file():
        return
    try:
        change = json.loads(journal.read_bytes())
        parse_id, rows, version = change["parse-id"], change["rows"], int(change["version"])
    except (ValueError, LookupError, TypeError):
        raise HeadwayError("this journal is damaged; delete it", Place(journal)) from None
    if version > _JOURNAL_VERSION:
        raise HeadwayError("this is from a newer Headway; upgrade Headway", Place(journal))
    order = _WHEN_ADDING if rows.get("preference") else _WHEN_REMOVING
    for table in (table for table in order if table in rows):
        _replace_rows(profile, table, parse_id, rows[table])
    with writing(journal):
        journal.unlink()


def _replace_rows(
    profile: Profile, table: str, parse_id: str, rows: list[dict[str, object]]
) -> None:
    names = columns_of(profile).get(table) or _add_table(profile, table)
    standard = {field.name: field for field in standard_schema()[table]}
    columns = [standard.get(name) or tsdb.Field(name, ":string") for name in names]
    key = names.index("parse-id") if "parse-id" in names else None

    def lines() -> Iterator[str]:
        new = [row_text(columns, row | {"parse-id": parse_id}) for row in rows]
        for line in table_lines(profile, table) if table_files(profile, table) else ():
            if key is None or line.text.split("@", key + 1)[key : key + 1] != [parse_id]:
                yield line.text + "\n"
            else:
                yield from new
                new = []
        yield from new

    with replacing(profile.path / table) as file:
        file.writelines(line.encode(profile.encoding or "utf-8", "replace") for line in lines())
    with writing(profile.path / table):
        Path(f"{profile.path / table}.gz").unlink(missing_ok=True)


def _add_table(profile: Profile, table: str) -> list[str]:
    """A skeleton may list only the tables of its items."""
    path, fields = profile.path / "relations", standard_schema()[table]
    text, encoding = read_source(path, None, profile.encoding)
    lines = "".join(f"\n{field}" for field in fields)
    with replacing(path) as file:
        file.write(f"{text.rstrip()}\n\n{table}:{lines}\n".encode(encoding))
    return [field.name for field in fields]
