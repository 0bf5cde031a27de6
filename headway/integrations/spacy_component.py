"""The spaCy component `headway`. spaCy finds it through the package's entry point.

The first token of each sentence keeps its result as plain data, in an extension. So results go
wherever spaCy takes a token's extensions, and are rebuilt from there when they are read.

spaCy imports this module into every program, so importing it takes no name but Headway's own.
"""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from spacy.attrs import SENT_START
from spacy.language import Language
from spacy.tokens import Doc, Span, Token

import headway
from headway.readers.splitting import sentence_spans
from headway.results import Analysis, Repair, Result

_RECORD = "headway_record"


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
        sentences = list(doc.sents)
        results = self._parser.pipe([sentence.text for sentence in sentences], **self._settings)
        for sentence, result in zip(sentences, results, strict=True):
            propositions = [asdict(proposition) for proposition in result.propositions]
            added = {"cause": result.cause, "propositions": propositions}
            doc.user_data[_key(sentence)] = result.to_dict() | added
        return doc

    def _split(self, doc: Doc) -> None:
        """Mark the sentences of a document that no earlier component has split."""
        starts = {0, *(start for start, _ in sentence_spans(self._language, doc.text))}
        # Setting one token's mark at a time would look through the whole document for each.
        marks = np.array([1 if token.idx in starts else -1 for token in doc], np.int64)
        doc.from_array([SENT_START], marks.astype(np.uint64))


_DEFAULTS = {"model": None, "n": 1, "preset": None, "strict": False, "timeout": None}


@Language.factory("headway", default_config=_DEFAULTS | {"extensions": {}})
def make_component(
    nlp: Language,
    name: str,
    model: str | None,
    n: int,
    preset: str | None,
    strict: bool,
    timeout: float | None,
    extensions: dict[str, str] | None = None,
) -> Component:
    """`extensions` gives other names to some of ours."""
    names = extensions or {}
    for unknown in names.keys() - _GETTERS.keys():
        raise headway.HeadwayError(
            f"there is no extension {unknown}; there are {', '.join(_GETTERS)}"
        )
    for own in _GETTERS:
        if not _register(own, names.get(own, own)):
            warnings.warn(
                f"another program has the extension {names.get(own, own)}, so Headway leaves it "
                f'alone. Rename ours with config={{"extensions": {{"{own}": "NAME"}}}}',
                stacklevel=2,
            )
    return Component(
        model, nlp.lang or "en", {"n": n, "preset": preset, "strict": strict, "timeout": timeout}
    )


def _register(own: str, name: str) -> bool:
    """Give spans and documents one of our extensions, wherever its name is free."""
    is_ours = []
    for kind, getter in zip((Span, Doc), _GETTERS[own], strict=True):
        if not kind.has_extension(name):
            kind.set_extension(name, getter=getter)
        is_ours.append(kind.get_extension(name)[2] is getter)
    return all(is_ours)


def _key(sentence: Span) -> tuple[str, str, int, None]:
    """Return where spaCy keeps the extension of a sentence's first token."""
    return ("._.", _RECORD, sentence.start_char, None)


def _record(sentence: Span) -> dict[str, Any] | None:
    data, text = sentence.doc.user_data, sentence.text
    # Release 0.2.0 kept all the records of a document under one key.
    record = data.get(_key(sentence)) or data.get("headway", {}).get(str(sentence.start_char))
    if record and record["text"] == text:
        return dict(record)
    if not record or len(sentence) == 0 or sentence.sent.text != text:
        return None
    # Each part that is cut from a document has all its records. Joined in another order, the parts
    # overwrite each other's.
    others = (own for key, own in data.items() if isinstance(key, tuple) and key[1:2] == (_RECORD,))
    return next((dict(own) for own in others if own and own["text"] == text), None)


def _result(sentence: Span) -> Result | None:
    """Return None for a span that is not one of the sentences that were parsed."""
    if not (record := _record(sentence)):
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
    result = Result(record["text"], record["status"], record["error"], analyses)
    stored = partial(_stored_propositions, record.get("propositions", ()), 0)
    return replace(result, cause=record["cause"], _extract=stored)


def _stored_propositions(records: Any, shift: int, *_: str) -> tuple[headway.Proposition, ...]:
    """`shift` is added to the offsets."""

    def phrase(own: Any) -> Any:
        return own and headway.Phrase(
            own["text"], own["start"] + shift, own["end"] + shift, own["head"]
        )

    def phrases(own: Any) -> dict[str, Any]:
        ends = {name: phrase(own[name]) for name in ("subject", "object")}
        return ends | {"others": tuple(map(phrase, own["others"]))}

    return tuple(headway.Proposition(**own | phrases(own)) for own in records)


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
        # spaCy splits "can't" into two tokens, which are one word with two predicates here.
        is_negation = predicate.type == "neg" or predicate.word == "not"
        return min(
            inside,
            key=lambda t: (t.is_punct or t.is_space, _is_negative(t) != is_negation),
            default=None,
        )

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


def _is_negative(token: Token) -> bool:
    return token.lower_ in ("not", "n't", "n’t", "nt")


def _span_relations(span: Span) -> list[TokenRelation]:
    return list(_relations(span))


def _span_propositions(span: Span) -> list[headway.Proposition]:
    """Their offsets are in the document, so `doc.char_span` takes them."""
    records = (_record(span) or {}).get("propositions", ())
    return list(_stored_propositions(records, span.start_char))


def _doc_propositions(doc: Doc) -> list[headway.Proposition]:
    return [found for sentence in doc.sents for found in _span_propositions(sentence)]


def _doc_results(doc: Doc) -> list[Result | None]:
    return list(map(_result, doc.sents))


def _doc_relations(doc: Doc) -> list[TokenRelation]:
    return [relation for sentence in doc.sents for relation in _relations(sentence)]


# Each extension's getter for a span, and for a document.
_GETTERS: dict[str, tuple[Callable[[Span], Any], Callable[[Doc], Any]]] = {
    "headway": (_result, _doc_results),
    "relations": (_span_relations, _doc_relations),
    "propositions": (_span_propositions, _doc_propositions),
}

# These let a program read stored documents without a pipeline.
_register("headway", "headway")
if not Token.has_extension(_RECORD):
    Token.set_extension(_RECORD, default=None)
