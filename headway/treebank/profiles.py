"""Reads the gold items of [incr tsdb()] profiles."""

import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from delphin import derivation, tokens, tsdb
from delphin.exceptions import PyDelphinException

from headway import _core
from headway.errors import HeadwayError, Place
from headway.files import StrPath

Word = tuple[str, int, int, list[tuple[str, float]]]

_OFFSET = {name: re.compile(rf'\+{name} (?:#\d+=)?\\"(\d+)\\"') for name in ("FROM", "TO")}


class Node(NamedTuple):
    """A node of a derivation. One with no daughters is a lexical entry."""

    name: str
    daughters: int
    start: int
    end: int
    cfrom: int = -1
    cto: int = -1
    form: str = ""
    tokens: tuple[str, ...] = ()


@dataclass(frozen=True)
class Gold:
    """An item with its gold analysis, as the profile has it."""

    id: str
    text: str
    udf: str
    simplemrs: str
    yy: str
    place: Place

    def words(self) -> list[Word]:
        """Return the recorded tokens with their tags. Some profiles have none."""
        found = []
        for token in tokens.YYTokenLattice.from_string(self.yy).tokens:
            start, end = token.lnk.data if token.lnk else (-1, -1)
            found.append((_unescape(token.form), start, end, list(token.pos)))
        return found

    def tree(self, with_tokens: bool = True) -> tuple[str | None, list[Node]]:
        """Return the root's name, and the nodes in post-order."""
        try:
            top = derivation.from_string(self.udf)
            nodes = list(_post_order(top, with_tokens))
        except (PyDelphinException, ValueError, IndexError, RecursionError) as error:
            message = f"the derivation of item {self.id} is malformed: {error}"
            raise HeadwayError(message, self.place) from None
        return (top.entity.lower() if top.is_root() else None), nodes


def read_gold(profile: StrPath) -> Iterator[Gold]:
    """Yield the items that have an analysis, in the profile's order."""
    path = Path(profile)
    if not tsdb.is_database_directory(path):
        raise HeadwayError("this is not a profile: it has no relations file", Place(path))
    texts = {item: text for _, (item, text) in _rows(path, "item", "i-id", "i-input")}
    parses = {key: rest for _, (key, *rest) in _rows(path, "parse", "parse-id", "i-id", "p-input")}
    for place, (parse, udf, mrs) in _rows(path, "result", "parse-id", "derivation", "mrs"):
        if parse not in parses or parses[parse][0] not in texts:
            raise HeadwayError(f"parse {parse} belongs to no item", place)
        item, yy = parses[parse]
        yield Gold(item, texts[item].replace("\n", " "), udf, mrs, yy, place)


def gold_items(model: _core.Model, nodes: list[Node]) -> list[tuple[int, int, str, list[str]]]:
    """Return the offsets, the entry and the lexical rules of each leaf."""
    phrasal = model.phrase_rules()
    items: list[tuple[int, int, str, list[str]]] = []
    for node in nodes:
        if node.daughters == 0:
            items.append((node.cfrom, node.cto, node.name, []))
        elif node.name not in phrasal:
            items[-1][3].append(node.name)
    return items


def _rows(profile: Path, table: str, *columns: str) -> Iterator[tuple[Place, list[str]]]:
    """Yield the given columns of each row. One that the schema lacks is empty."""
    place = Place(profile / table)
    try:
        names = [field.name for field in tsdb.read_schema(profile)[table]]
        with tsdb.open(profile, table, encoding="utf-8-sig") as lines:
            for number, line in enumerate(lines, 1):
                place = Place(place.path, number)
                if not (line := line.rstrip("\r\n")):
                    continue
                values = line.split("@")
                if len(values) != len(names):
                    raise HeadwayError(f"expected {len(names)} fields, not {len(values)}", place)
                row = dict(zip(names, values, strict=True))
                yield place, [_unescape_field(row.get(column, "")) for column in columns]
    except (PyDelphinException, KeyError, OSError, EOFError, UnicodeError, zlib.error) as error:
        raise HeadwayError(f"cannot read the table: {error}", place) from None


def _unescape_field(text: str) -> str:
    """Do as `tsdb.unescape` does, which is slow since it takes a character at a time."""
    return "\\".join(part.replace("\\s", "@").replace("\\n", "\n") for part in text.split("\\\\"))


def _unescape(text: str) -> str:
    return "\\".join(part.replace("\\", "") for part in text.split("\\\\"))


def _post_order(node: Any, with_tokens: bool) -> Iterator[Node]:
    terminals = [d for d in node.daughters if isinstance(d, derivation.UDFTerminal)]
    if terminals:
        structures = [token.tfs for terminal in terminals for token in terminal.tokens]
        first = structures and _OFFSET["FROM"].search(structures[0])
        last = structures and _OFFSET["TO"].search(structures[-1])
        span = (int(first[1]), int(last[1])) if first and last else (-1, -1)
        form = " ".join(_unescape(terminal.form) for terminal in terminals)
        kept = tuple(map(_unescape, structures)) if with_tokens else ()
        yield Node(node.entity.lower(), 0, node.start, node.end, *span, form, kept)
        return
    for daughter in node.daughters:
        yield from _post_order(daughter, with_tokens)
    if not node.is_root():
        yield Node(node.entity.lower(), len(node.daughters), node.start, node.end)
