"""The spaCy component `headway`. spaCy finds it through the package's entry point.

A document keeps its results as plain data in `user_data`, so they survive other processes,
`to_disk` and `DocBin`. The extensions rebuild a `Result` from that when they are read.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc, Span, Token

import headway
from headway.batches.splitting import sentences_of
from headway.results import Analysis, Repair, Result

_KEY = "headway"


class TokenRelation(NamedTuple):
    """`argument` has `role` in the `predicate` that `head` stands for."""

    head: Token
    role: str
    argument: Token
    predicate: str


class Component:
    def __init__(self, model: str | None, language: str, settings: dict[str, Any]) -> None:
        self._parser, self._language, self._settings = headway.load(model), language, settings
        # A setting that is wrong is refused now, and not at the first document.
        self._parser.pipe([], **settings)

    def __call__(self, doc: Doc) -> Doc:
        if not doc.has_annotation("SENT_START"):
            self._split(doc)
        results = self._parser.pipe((sentence.text for sentence in doc.sents), **self._settings)
        doc.user_data[_KEY] = {
            str(sentence.start_char): result.to_dict() | {"cause": result.cause}
            for sentence, result in zip(doc.sents, results, strict=True)
        }
        return doc

    def _split(self, doc: Doc) -> None:
        """Mark the sentences of a document that no earlier component has split."""
        text, starts, at = doc.text, {0}, 0
        for sentence in sentences_of(self._language, text):
            first = sentence.split()[0]
            starts.add(at := max(text.find(first, at), at))
            for word in sentence.split():
                at = max(text.find(word, at), at) + len(word)
        for token in doc:
            token.is_sent_start = token.idx in starts


@Language.factory(
    "headway",
    default_config={"model": None, "n": 1, "preset": None, "strict": False, "timeout": None},
)
def make_component(
    nlp: Language,
    name: str,
    model: str | None,
    n: int,
    preset: str | None,
    strict: bool,
    timeout: float | None,
) -> Component:
    return Component(
        model, nlp.lang or "en", {"n": n, "preset": preset, "strict": strict, "timeout": timeout}
    )


def _result(sentence: Span) -> Result | None:
    """Return None for a span that is not one of the sentences that were parsed."""
    record = sentence.doc.user_data.get(_KEY, {}).get(str(sentence.start_char))
    if not record or record["text"] != sentence.text:
        return None
    analyses = tuple(
        Analysis(
            each["derivation"],
            each["mrs"],
            each["score"],
            tuple(
                Repair(**r | {"vertices": tuple(r["vertices"])}) for r in each.get("repairs", ())
            ),
            probability=each.get("probability"),
            confidence=each.get("confidence"),
        )
        for each in record["results"]
    )
    return Result(
        record["text"], record["status"], record["error"], analyses, cause=record["cause"]
    )


def _relations(sentence: Span) -> Iterator[TokenRelation]:
    """A construction such as a compound has no token. It joins its two arguments, as their role."""
    result = _result(sentence)
    relations = result.relations if result else ()
    spans = {(p.start, p.end) for r in relations for p in (r.predicate, r.argument)}

    def token(predicate: headway.Predicate) -> Token | None:
        start, end = predicate.start, predicate.end
        if any(start <= a < b <= end and (a, b) != (start, end) for a, b in spans):
            return None
        inside = (
            t
            for t in sentence
            if t.idx - sentence.start_char < end and start < t.idx - sentence.start_char + len(t)
        )
        return min(inside, key=lambda t: t.is_punct or t.is_space, default=None)

    second = {r.predicate: r.argument for r in relations if r.role == "ARG2"}
    for relation in relations:
        head, role, argument = token(relation.predicate), relation.role, token(relation.argument)
        if head is None and role == "ARG1" and relation.predicate in second:
            head, role, argument = (
                argument,
                relation.predicate.type,
                token(second[relation.predicate]),
            )
        if head is not None and argument is not None and head != argument:
            yield TokenRelation(head, role, argument, relation.predicate.type)


Span.set_extension("headway", getter=_result, force=True)
Span.set_extension("relations", getter=lambda span: list(_relations(span)), force=True)
Doc.set_extension("headway", getter=lambda doc: list(map(_result, doc.sents)), force=True)
Doc.set_extension(
    "relations",
    getter=lambda doc: [r for sentence in doc.sents for r in _relations(sentence)],
    force=True,
)
