"""Reads the gold items of [incr tsdb()] profiles."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from headway import _core
from headway.sentences import Sentence, Word, as_words
from headway.support.errors import HeadwayError, Place, TreebankWarning
from headway.support.files import Line, StrPath, open_binary, read_lines
from headway.treebank.tokenized import from_yy
from headway.treebank.udf import Node, read_udf

_DEEPEST_VIRTUAL = 8
_YY_START = re.compile(r'\s*\(\s*\d+\s*,\s*\d+\s*,\s*\d+\s*,[^"()]*"')

# What to do with a row that cannot be used. The default raises its error.
OnFault = Callable[[HeadwayError], None]


def _raise(error: HeadwayError) -> None:
    raise error


def warn_and_skip(error: HeadwayError) -> None:
    warnings.warn(f"{error}; it is left out", TreebankWarning, 1)


@dataclass(frozen=True)
class Gold:
    """An item with its gold analysis, as the profile has it."""

    id: str
    text: str
    udf: str
    simplemrs: str
    yy: str  # The tokens as the parser had them.
    place: Place
    given_yy: str = ""  # The tokens that were given in place of the text, if any were.

    def sentence(self) -> Sentence:
        """Return what a parser is to be given."""
        return _sentence(self.text, self.given_yy, self.place)

    def words(self) -> list[Word]:
        """Return the given or the recorded tokens, with their tags. Some profiles have neither."""
        sentence = self.sentence()
        if sentence.error:
            raise HeadwayError(sentence.error)
        if sentence.tokens is None:
            # Older parsers recorded their input in other ways, and then the text serves.
            with suppress(HeadwayError):
                sentence = from_yy(self.yy, with_rules=False)
        return as_words(sentence.tokens or ())

    def tree(self, with_tokens: bool = True) -> tuple[str | None, list[Node]]:
        """Return the root's name, and the nodes in post-order."""
        try:
            return read_udf(self.udf, with_tokens)
        except ValueError as error:
            message = f"the derivation of item {self.id} is malformed: {error}"
            raise HeadwayError(message, self.place) from None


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

    def parts(self, depth: int = 0) -> "list[Profile]":
        """Return the profile itself, or those beside it that a virtual profile lists."""
        if not (self.path / "virtual").is_file():
            return [self]
        found = []
        for text, place, _ in table_lines(self, "virtual"):
            for name in re.findall(r'"([^"]+)"', text) or text.partition(";")[0].split():
                path = self.path.resolve().parent / name
                if not is_profile(path):
                    raise HeadwayError(f"there is no profile {path}", place)
                if depth >= _DEEPEST_VIRTUAL and (path / "virtual").is_file():
                    raise HeadwayError("virtual profiles list each other in a circle", place)
                found += self._replace(path=path).parts(depth + 1)
        return found


ProfileLike = Profile | StrPath


def is_profile(path: StrPath) -> bool:
    return any((Path(path) / name).is_file() for name in ("relations", "virtual"))


def read_items(profile: ProfileLike) -> Iterator[tuple[str, str]]:
    """Yield the identifier and the text of every item."""
    for part in Profile.of(profile).parts():
        yield from ((item, text) for item, text, *_ in _items(part, _raise))


def read_sentences(
    profile: ProfileLike, with_rules: bool | None = None
) -> Iterator[tuple[str, Sentence]]:
    """The same, but an item that was given as YY tokens has those."""
    for part in Profile.of(profile).parts():
        for item, text, yy, place in _items(part, _raise):
            yield item, _sentence(text, yy, place, with_rules)


def read_gold(profile: ProfileLike, on_fault: OnFault = _raise) -> Iterator[Gold]:
    """Yield the gold analyses, in the profile's order.

    They are those that the annotators preferred. Where none are recorded, as in a profile that a
    parser wrote, every stored result counts, unless its item is marked as rejected or as open.
    """
    for part in Profile.of(profile).parts():
        items = {item: (text, yy) for item, text, yy, _ in _items(part, on_fault)}
        rows = _rows(part, "parse", ("parse-id", "i-id", "p-input"), on_fault)
        parses = {key: rest for _, (key, *rest) in rows}
        preferred = _preferred(part, on_fault)
        trees = read_table(part, "tree") if preferred is None else ()
        active = {row.get("parse-id"): row.get("t-active") for row in trees}
        columns = ("parse-id", "result-id", "derivation", "mrs")
        for place, (parse, result, udf, mrs) in _rows(part, "result", columns, on_fault):
            if parse not in parses or parses[parse][0] not in items:
                on_fault(HeadwayError(f"parse {parse} belongs to no item", place))
            elif (
                active.get(parse) not in ("0", "-1")
                if preferred is None
                else (parse, result) in preferred
            ):
                item, yy = parses[parse]
                yield Gold(item, items[item][0], udf, mrs, yy, place, items[item][1])


def read_table(profile: ProfileLike, table: str) -> Iterator[dict[str, str]]:
    """Yield the rows of a table, if the profile has it."""
    for part in Profile.of(profile).parts():
        if (columns := columns_of(part).get(table)) and table_files(part, table):
            rows = _rows(part, table, tuple(columns), _raise)
            yield from (dict(zip(columns, row, strict=True)) for _, row in rows)


def _items(profile: Profile, on_fault: OnFault) -> Iterator[tuple[str, str, str, Place]]:
    """Yield each item's identifier, its text, any YY tokens in place of that, and its place."""
    for place, (item, text, yy) in _rows(
        profile, "item", ("i-id", "i-input", "i-tokens"), on_fault
    ):
        tokens = next((given for given in (yy, text) if _YY_START.match(given)), "")
        yield item, text.replace("\n", " "), tokens, place


def _sentence(text: str, yy: str, place: Place, with_rules: bool | None = None) -> Sentence:
    try:
        return Sentence(text, from_yy(yy, with_rules).tokens) if yy else Sentence(text)
    except HeadwayError as error:
        return Sentence(text, error=f"{place}: {error}")


def _preferred(profile: Profile, on_fault: OnFault) -> set[tuple[str, str]] | None:
    """Return each parse with the results chosen for it, or None if no choice is recorded at all.

    A parse may be annotated several times, and only its last version holds.
    """

    def versions(table: str, *more: str) -> list[tuple[str, int, list[str]]]:
        if table not in columns_of(profile) or not table_files(profile, table):
            return []
        rows = _rows(profile, table, ("parse-id", "t-version", *more), on_fault)
        return [(key, int(v) if v.isdecimal() else 0, rest) for _, (key, v, *rest) in rows]

    if not (choices := versions("preference", "result-id")):
        return None
    latest: dict[str, int] = {}
    for parse, version, _ in choices + versions("tree"):
        latest[parse] = max(version, latest.get(parse, 0))
    return {(parse, result) for parse, version, (result,) in choices if version == latest[parse]}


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


def table_files(profile: Profile, name: str) -> list[Path]:
    return [path for path in (profile.path / name, profile.path / f"{name}.gz") if path.is_file()]


def table_lines(profile: Profile, name: str, on_fault: OnFault = _raise) -> Iterator[Line]:
    """Yield the lines of a table. Where it is there both plain and gzipped, the newer holds."""
    path = max(
        table_files(profile, name), key=lambda p: p.stat().st_mtime, default=profile.path / name
    )
    with open_binary(path) as file:
        for line in read_lines(file, path, profile.encoding):
            if line.error:
                on_fault(HeadwayError(line.error))
            elif line.text.strip():
                yield line


def columns_of(profile: Profile) -> dict[str, list[str]]:
    schema: dict[str, list[str]] = {}
    names: list[str] = []
    for line in table_lines(profile, "relations"):
        match line.text.partition("#")[0].split():
            case [name] if name.endswith(":"):
                names = schema[name[:-1]] = []
            case [name, *_]:
                names.append(name)
    return schema


def _rows(
    profile: Profile, table: str, columns: tuple[str, ...], on_fault: OnFault
) -> Iterator[tuple[Place, list[str]]]:
    """Yield the given columns of each row. One that the schema lacks is empty."""
    if (names := columns_of(profile).get(table)) is None:
        raise HeadwayError(f"the schema has no table {table}", Place(profile.path / "relations"))
    for text, place, _ in table_lines(profile, table, on_fault):
        values = text.split("@")
        if len(values) != len(names):
            on_fault(HeadwayError(f"expected {len(names)} fields, not {len(values)}", place))
            continue
        row = dict(zip(names, values, strict=True))
        yield place, [_unescape_field(row.get(column, "")) for column in columns]


def _unescape_field(text: str) -> str:
    """Do as `tsdb.unescape` does, which is slow since it takes a character at a time."""
    return "\\".join(part.replace("\\s", "@").replace("\\n", "\n") for part in text.split("\\\\"))
