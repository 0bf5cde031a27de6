"""A sentence on its way through the stages."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from headway.support.errors import HeadwayError

_MAX_OFFSET = 2**31 - 1
# Of a stage's record. The first two releases wrote none.
_RECORD_VERSION = 2

_Tags = list[tuple[str, float]]
# A token as the core takes it: its form, its offsets and its tags, and perhaps vertices and rules.
Word = (
    tuple[str, int, int, _Tags]
    | tuple[str, int, int, _Tags, tuple[int, int] | None, Sequence[str] | None]
)


@dataclass(frozen=True)
class Token:
    """A form, its offsets in the text, and any POS tags with their probabilities, best first.

    Tokens are in a row, unless all have `vertices`, which make them a lattice with alternatives.
    With `rules`, the form is a stem, and takes just those spelling rules, innermost first.

    In a row, a tag of probability 1 is obeyed, unless it is the `guess` of Headway's own tagger.
    """

    form: str
    start: int
    end: int
    tags: tuple[tuple[str, float], ...] = ()
    # Journals of batches hash a token's `repr`, so that stays as it was first released.
    vertices: tuple[int, int] | None = field(default=None, repr=False)
    rules: tuple[str, ...] | None = field(default=None, repr=False)
    guess: str | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        _check_span(self.start, self.end)
        if not isinstance(self.form, str) or not self.form.strip():
            raise HeadwayError(f"a token needs a form, not {self.form!r}")
        for tag, probability in self.tags:
            if not (
                isinstance(tag, str)
                and isinstance(probability, int | float)
                and 0 <= probability <= 1
            ):
                raise HeadwayError(f"{self.form} needs tags with probabilities from 0 to 1")
        match self.vertices:
            case None:
                pass
            case (int(first), int(last)) if 0 <= first < last:
                pass
            case _:
                raise HeadwayError(f"{self.form} needs a first vertex before its last")
        if not all(isinstance(rule, str) for rule in self.rules or ()):
            raise HeadwayError(f"the rules of {self.form} must be names")


@dataclass(frozen=True)
class Supertag:
    """A lexical entry over some characters, with its lexical rules, innermost first.

    `score` is a log probability. `type` is the entry's lexical type, and is only for reading.
    """

    start: int
    end: int
    entry: str
    rules: tuple[str, ...]
    score: float
    type: str = ""

    def __post_init__(self) -> None:
        _check_span(self.start, self.end)
        if not all(isinstance(name, str) for name in (self.entry, *self.rules)):
            raise HeadwayError("a supertag's entry and rules must be names")
        if not isinstance(self.score, int | float) or not -math.inf <= self.score <= 0:
            raise HeadwayError(f"{self.entry} needs a log probability, not {self.score!r}")


@dataclass(frozen=True)
class Constraint:
    """Something that the tree must have over some characters, or with `holds=False` must not.

    With no `name`, they are a constituent, give or take the punctuation at their ends. A name is
    that of a rule, a lexical type or an entry over just those characters. Names that are joined by
    "@" are all that is there, from the top down, as in FFTB.
    """

    start: int
    end: int
    name: str | None = None
    holds: bool = True

    def __post_init__(self) -> None:
        _check_span(self.start, self.end)
        if not isinstance(self.name, str | None):
            raise HeadwayError(f"a constraint's name must be a string, not {self.name!r}")


class Location(NamedTuple):
    source: str | None = None
    line: int | None = None
    start: int | None = None
    end: int | None = None
    columns: Mapping[str, Any] | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return nothing for a sentence that is from no document."""
        return {name: value for name, value in self._asdict().items() if value is not None}


class Located:
    """A sentence or its result. All of these are None unless it came from `headway.documents`."""

    _place: Location

    @property
    def source(self) -> str | None:
        """The path of its file, or "-" for standard input."""
        return self._place.source

    @property
    def line(self) -> int | None:
        """The line where it begins, counted from 1. In a table, that of its row."""
        return self._place.line

    @property
    def start(self) -> int | None:
        """Its offset in the characters of the file, markup included. In a table, of its cell."""
        return self._place.start

    @property
    def end(self) -> int | None:
        return self._place.end

    @property
    def columns(self) -> Mapping[str, Any] | None:
        """The other cells of its row."""
        return self._place.columns


@dataclass(frozen=True)
class Sentence(Located):
    """A text with the results of its stages so far. Parsing goes on from whatever is there.

    Where `supertags` is given, no others are used. With an `error`, the sentence is rejected.
    """

    text: str
    tokens: tuple[Token, ...] | None = None
    supertags: tuple[Supertag, ...] | None = None
    error: str | None = None
    _place: Location = field(default=Location(), repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the record that `--stop-after` writes, less its `id`."""
        parts = {"tokens": self.tokens, "supertags": self.supertags}
        lists = {
            name: None if part is None else list(map(_given_fields, part))
            for name, part in parts.items()
        }
        record = {"text": self.text, "error": self.error, **lists, "version": _RECORD_VERSION}
        return record | self._place.to_dict()

    @classmethod
    def from_dict(cls, record: Any) -> "Sentence":
        try:
            text, error = record["text"], record.get("error")
            tokens, supertags = record["tokens"], record.get("supertags")
            if not isinstance(text, str) or not isinstance(error, str | None):
                raise TypeError("text and error must be strings")
            if record.get("version", 1) > _RECORD_VERSION:
                raise HeadwayError("this record is from a newer Headway; upgrade Headway")
            if tokens is not None:
                tokens = tuple(map(_read_token, tokens))
                if _has_unmarked_guesses(record, tokens):
                    tokens = tuple(_as_guessed(token, text) for token in tokens)
            if supertags is not None:
                supertags = tuple(Supertag(**s | {"rules": tuple(s["rules"])}) for s in supertags)
            place = Location(*map(record.get, Location._fields))
        except (LookupError, TypeError, ValueError, AttributeError) as cause:
            raise HeadwayError(f"this is not the record of a stage ({cause!r})") from None
        return cls(text, tokens, supertags, error, place)


def _given_fields(part: Token | Supertag) -> dict[str, Any]:
    return {name: value for name, value in vars(part).items() if value is not None}


def _read_token(record: Any) -> Token:
    lists = {
        name: tuple(record[name]) for name in ("vertices", "rules") if record.get(name) is not None
    }
    return Token(**record | lists | {"tags": tuple(map(tuple, record.get("tags", ())))})


def _has_unmarked_guesses(record: Any, tokens: Sequence[Token]) -> bool:
    """The first release wrote every field but the version, and never a token's `guess`."""
    is_as_written = {"error", "supertags"} <= record.keys() and "version" not in record
    return is_as_written and all(token.guess is None for token in tokens)


def _as_guessed(token: Token, text: str) -> Token:
    """A tag that stands in the text after its word was the user's own."""
    if not token.tags or text.startswith(f"/{token.tags[0][0]}", token.end):
        return token
    return replace(token, guess=token.tags[0][0])


def as_words(tokens: Sequence[Token]) -> list[Word]:
    """Return tokens as the core takes them, with any vertices numbered 0, 1, 2 and so on."""
    if all(token.vertices is None and token.rules is None for token in tokens):
        return [(t.form, t.start, t.end, list(t.tags)) for t in tokens]
    spans = [token.vertices for token in tokens if token.vertices]
    numbers = {vertex: n for n, vertex in enumerate(sorted({v for span in spans for v in span}))}
    return [
        (
            t.form,
            t.start,
            t.end,
            list(t.tags),
            t.vertices and (numbers[t.vertices[0]], numbers[t.vertices[1]]),
            t.rules,
        )
        for t in tokens
    ]


def _check_span(start: int, end: int) -> None:
    if not all(isinstance(offset, int) and -1 <= offset <= _MAX_OFFSET for offset in (start, end)):
        raise HeadwayError(f"{start!r}:{end!r} are not character offsets")
