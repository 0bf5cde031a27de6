"""Reads the gold items of [incr tsdb()] profiles."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from delphin import derivation
from delphin.exceptions import PyDelphinException

from headway import _core
from headway.support.errors import HeadwayError, Place
from headway.support.files import Line, StrPath, open_binary, read_lines
from headway.support.text import unescape
from headway.treebank.tokenized import from_yy

Word = tuple[str, int, int, list[tuple[str, float]]]

_MAX_VERTEX = 10_000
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
        try:
            tokens = from_yy(self.yy).tokens if self.yy else ()
            return [(t.form, t.start, t.end, list(t.tags)) for t in tokens or ()]
        except HeadwayError as error:
            raise HeadwayError(f"item {self.id}: {error}", self.place) from None

    def tree(self, with_tokens: bool = True) -> tuple[str | None, list[Node]]:
        """Return the root's name, and the nodes in post-order."""
        try:
            top = derivation.from_string(self.udf)
            nodes = list(_post_order(top, with_tokens))
            if any(
                not 0 <= n.start <= n.end < _MAX_VERTEX or max(n.cfrom, n.cto) >= 2**31
                for n in nodes
            ):
                raise ValueError("a position is out of range")
        except (
            PyDelphinException,
            ValueError,
            LookupError,
            TypeError,
            AttributeError,
            RecursionError,
        ) as error:
            message = f"the derivation of item {self.id} is malformed: {error}"
            raise HeadwayError(message, self.place) from None
        return (top.entity.lower() if top.is_root() else None), nodes


class Profile(NamedTuple):
    """A profile's folder, with the encoding of its tables if that is not to be guessed."""

    path: Path
    encoding: str | None = None

    @classmethod
    def of(cls, profile: "Profile | StrPath") -> "Profile":
        found = profile if isinstance(profile, Profile) else cls(Path(profile))
        if not is_profile(found.path):
            raise HeadwayError("this is not a profile: it has no relations file", Place(found.path))
        return found


ProfileLike = Profile | StrPath


def is_profile(path: StrPath) -> bool:
    return (Path(path) / "relations").is_file()


def read_items(profile: ProfileLike) -> Iterator[tuple[str, str]]:
    """Yield the identifier and the text of every item."""
    for _, (item, text) in _rows(Profile.of(profile), "item", "i-id", "i-input"):
        yield item, text.replace("\n", " ")


def read_gold(profile: ProfileLike) -> Iterator[Gold]:
    """Yield the items that have an analysis, in the profile's order."""
    source, texts = Profile.of(profile), dict(read_items(profile))
    parses = {
        key: rest for _, (key, *rest) in _rows(source, "parse", "parse-id", "i-id", "p-input")
    }
    for place, (parse, udf, mrs) in _rows(source, "result", "parse-id", "derivation", "mrs"):
        if parse not in parses or parses[parse][0] not in texts:
            raise HeadwayError(f"parse {parse} belongs to no item", place)
        item, yy = parses[parse]
        yield Gold(item, texts[item], udf, mrs, yy, place)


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


def _lines(profile: Profile, name: str) -> Iterator[Line]:
    """Yield the lines of a table. Where it is there both plain and gzipped, the newer holds."""
    paths = [path for path in (profile.path / name, profile.path / f"{name}.gz") if path.is_file()]
    path = max(paths, key=lambda path: path.stat().st_mtime, default=profile.path / name)
    with open_binary(path) as file:
        for line in read_lines(file, path, profile.encoding):
            if line.error:
                raise HeadwayError(line.error)
            if line.text.strip():
                yield line


def _rows(profile: Profile, table: str, *columns: str) -> Iterator[tuple[Place, list[str]]]:
    """Yield the given columns of each row. One that the schema lacks is empty."""
    schema: dict[str, list[str]] = {}
    names: list[str] = []
    for line in _lines(profile, "relations"):
        match line.text.partition("#")[0].split():
            case [name] if name.endswith(":"):
                names = schema[name[:-1]] = []
            case [name, *_]:
                names.append(name)
    if table not in schema:
        raise HeadwayError(f"the schema has no table {table}", Place(profile.path / "relations"))
    for text, place, _ in _lines(profile, table):
        values, names = text.split("@"), schema[table]
        if len(values) != len(names):
            raise HeadwayError(f"expected {len(names)} fields, not {len(values)}", place)
        row = dict(zip(names, values, strict=True))
        yield place, [_unescape_field(row.get(column, "")) for column in columns]


def _unescape_field(text: str) -> str:
    """Do as `tsdb.unescape` does, which is slow since it takes a character at a time."""
    return "\\".join(part.replace("\\s", "@").replace("\\n", "\n") for part in text.split("\\\\"))


def _post_order(node: Any, with_tokens: bool) -> Iterator[Node]:
    terminals = [d for d in node.daughters if isinstance(d, derivation.UDFTerminal)]
    if terminals:
        structures = [token.tfs for terminal in terminals for token in terminal.tokens]
        first = structures and _OFFSET["FROM"].search(structures[0])
        last = structures and _OFFSET["TO"].search(structures[-1])
        span = (int(first[1]), int(last[1])) if first and last else (-1, -1)
        form = " ".join(unescape(terminal.form) for terminal in terminals)
        kept = tuple(map(unescape, structures)) if with_tokens else ()
        yield Node(node.entity.lower(), 0, node.start, node.end, *span, form, kept)
        return
    for daughter in node.daughters:
        yield from _post_order(daughter, with_tokens)
    if not node.is_root():
        yield Node(node.entity.lower(), len(node.daughters), node.start, node.end)
