"""Turns what a user gives into what the core is asked."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from headway import _core
from headway.incremental import Decisions
from headway.lexical.text_rules import Origin, Prepared, Verbatim
from headway.models.model import Model
from headway.pipeline import strategies
from headway.sentences import Constraint, Sentence, Token, Word, as_words
from headway.supertag.given_tags import supertag_name
from headway.support.errors import HeadwayError
from headway.support.text import clean

_Item = tuple[int, int, str, list[str]]  # Its characters, its entry and its lexical rules.


class SpanConstraint(NamedTuple):
    """A constraint over vertices. `approx/constraints.h` says what each field means."""

    start: int
    end: int
    names: Sequence[str]
    is_whole_chain: bool
    holds: bool
    outer_start: int
    outer_end: int


class Request(NamedTuple):
    """The arguments of `Worker.parse`, after the options."""

    line: str
    origins: Sequence[Origin]
    words: list[Word] | None
    items: list[tuple[_Item, float]] | None
    decided: Decisions
    verbatim: list[Verbatim]
    constraints: Sequence[SpanConstraint] = ()


def admitted(given: str | Sentence) -> Sentence:
    """Return a sentence that has an error if it is past a limit."""
    if not isinstance(given, str | Sentence):
        raise TypeError(f"expected a string or a Sentence, not {type(given).__name__}")
    sentence = Sentence(given) if isinstance(given, str) else given
    tokens = sentence.tokens or ()
    size = max(len(sentence.text), sum(len(token.form) for token in tokens))
    if size > strategies.MAX_CHARACTERS and not sentence.error:
        error = f"the line has {size} characters; the limit is {strategies.MAX_CHARACTERS}"
        return refused(sentence, error)
    if len({token.vertices is None for token in tokens}) > 1:
        return refused(sentence, "either all the tokens have vertices, or none has")
    return sentence


def refused(sentence: Sentence, error: str) -> Sentence:
    return replace(sentence, tokens=None, supertags=None, error=error)


def request_for(model: Model, options: _core.Options, sentence: Sentence) -> Request:
    composes = model.store.facts.get("composes accents", True)
    words = items = None
    if sentence.tokens is not None:
        words = as_words([_cleaned(token, composes) for token in sentence.tokens])
    if sentence.supertags is not None:
        items = [
            ((s.start, s.end, s.entry, list(s.rules)), max(s.score, -1e9))
            for s in sentence.supertags
        ]
    line, moved, verbatim = (
        model.text_rules.prepare(sentence.text)
        if options.text_rules
        else Prepared(sentence.text, [], [])
    )
    line, origins = clean(line, composes, moved)
    verbatim = [part._replace(text=clean(part.text, composes)[0]) for part in verbatim]
    request = Request(line, origins, words, items, [], verbatim)
    tags = _given_tags(sentence) if words and model.has("tags") else {}
    if tags and items is None and options.stop != _core.Stop.AFTER_TOKENS:
        return request._replace(items=_obeying(model, options, request, tags) or None)
    return request


def span_constraints(
    model: Model, options: _core.Options, text: str | Sentence, given: Sequence[Constraint]
) -> list[SpanConstraint]:
    """Find the vertices of constraints, which only token mapping settles."""
    until_lattice, sentence = options.copy(), admitted(text)
    until_lattice.stop, until_lattice.trace = _core.Stop.AFTER_LATTICE, True
    if sentence.error or not given:
        return []
    with model.worker() as worker:
        tokens = worker.parse(until_lattice, *request_for(model, options, sentence)).tokens
    return [_over_vertices(model, constraint, tokens) for constraint in given] if tokens else []


def _over_vertices(
    model: Model, given: Constraint, tokens: Sequence[tuple[int, int, int, int, str]]
) -> SpanConstraint:
    names = given.name.lower().split("@") if given.name else []
    for name in (name for name in names if not model.has_name(name)):
        raise HeadwayError(f"the grammar has no rule, lexical type or entry {name}")
    inside = [token for token in tokens if token[2] < given.end and given.start < token[3]]
    if not inside:
        raise HeadwayError(f"no token lies in the constraint from {given.start} to {given.end}")
    start, end = outer = min(t[0] for t in inside), max(t[1] for t in inside)
    words = [(first, last) for first, last, *_, form in tokens if any(map(str.isalnum, form))]
    if given.holds and not names and (own := [w for w in words if start <= w[0] and w[1] <= end]):
        start, end = min(first for first, _ in own), max(last for _, last in own)
        before = max((last for _, last in words if last <= start), default=0)
        after = min(
            (first for first, _ in words if first >= end), default=max(t[1] for t in tokens)
        )
        outer = before, after
    return SpanConstraint(start, end, names, len(names) > 1, bool(given.holds), *outer)


def _given_tags(sentence: Sentence) -> dict[tuple[int, int], str]:
    """Uncertain tags and those of a lattice come from some other tagger, and so are only clues."""
    tokens = (t for t in sentence.tokens or () if not t.vertices and t.start >= 0)
    return {(t.start, t.end): tag for t in tokens for tag, p in t.tags if p == 1 and tag != t.guess}


def _obeying(
    model: Model, options: _core.Options, request: Request, tags: dict[tuple[int, int], str]
) -> list[tuple[_Item, float]]:
    """List the sentence's items, each with its score less what it pays for its word's tag."""

    def cost(start: int, end: int, entry: str, rules: list[str]) -> float:
        name = supertag_name(model.core.type_of(entry) or "", rules)
        return model.tag_costs(name, tags.get((start, end), ""))

    listing = strategies.options("guided", network=options.network)
    listing.stop = _core.Stop.AFTER_SUPERTAGS
    with model.worker() as worker:
        scored = worker.parse(listing, *request).items
    return [(item, score - cost(*item)) for item, score in scored]


def _cleaned(token: Token, composes_accents: bool) -> Token:
    form = clean(token.form, composes_accents)[0]
    return token if form == token.form or not form.strip() else replace(token, form=form)
