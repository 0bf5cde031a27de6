"""Says why a sentence did not parse."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from headway.parser import Parser
from headway.results import Repair, Result
from headway.support.text import unescape

_CHART_SECONDS = 10.0
_CLASHES_SHOWN = 5
# What the usual features of HPSG are about. A grammar's `feature-glosses` add to these.
_GLOSSES = {
    "CASE": "case",
    "PNG": "person, number or gender",
    "AGR": "agreement",
    "PER": "person",
    "PERS": "person",
    "NUM": "number",
    "GEN": "gender",
    "GEND": "gender",
    "TENSE": "tense",
    "VFORM": "the form of the verb",
    "FORM": "the form of the word",
    "HEAD": "the part of speech",
    "SUBJ": "the subject",
    "SPR": "the determiner",
    "COMPS": "the complements",
    "MOD": "what is modified",
    "SLASH": "a gap",
}


def explain(
    parser: Parser, text: str, *, brackets: bool = False, timeout: float | None = None
) -> str:
    """Say in words why `parse` gives a sentence the status that it does.

    With `brackets`, the text states a tree, as in `[subject-head: [the dogs] barks]`, and the
    answer is why the grammar lacks that. Any bracket, and any rule's name, may be left out.

    `timeout` is the most seconds to take. Without it, the exhaustive parser gets ten.

    >>> headway.explain(headway.load(), "Prices rose.")
    'The sentence parses.'
    """
    if brackets:
        from headway.workbench.bracketing import explain_bracketing

        return explain_bracketing(parser, text, timeout)
    # There are three searches at most, and each gets an equal share of the time.
    seconds = timeout and timeout / 3
    result = parser.parse(text, timeout=seconds)
    if result.status == "parsed":
        return "The sentence parses."
    if result.status == "rejected":
        return f"The sentence is rejected: {result.error}."
    status = f"Its status is {result.status}."
    return "\n".join([f"{_verdict(parser, text, seconds)} {status}", *_nearest(parser, result)])


def _verdict(parser: Parser, text: str, seconds: float | None) -> str:
    # A strict search would turn the text rules off, so it gets the tokens that those gave.
    tokens = parser.tokenize(text)
    strict = parser.parse(tokens, strict=True, timeout=seconds)
    if strict.cause == "lexicon":
        return f"The lexicon has a gap: {str(strict.error).removeprefix('lexicon: ')}."
    if strict.status == "parsed":
        return "The grammar has only an unlikely analysis. See it with --strict."
    if parser.info.is_trained:
        limit = seconds or _CHART_SECONDS
        strict = parser.parse(tokens, strict=True, strategy="chart", timeout=limit)
    if strict.status == "parsed":
        return "The grammar has an analysis that the search missed. See it with --strategy chart."
    if strict.cause == "search":
        return "No analysis was found, though the search could not try everything."
    return "The grammar has no analysis."


def _nearest(parser: Parser, result: Result) -> Iterator[str]:
    if result.status == "fragments":
        yield "No rule joins these parts:"
        yield from (f"  {_words(part)}" for part in result.derivation.daughters)
        return
    repairs = result.analyses[0].repairs if result.analyses else ()
    for (rule, start, end), group in groupby(repairs, lambda r: (r.rule, r.start, r.end)):
        # The deepest clash is usually the one that means most.
        clashes, words = sorted(group, key=lambda r: -len(r.path)), result.text[start:end]
        if rule == "lexicon":
            yield (
                f'The lexicon has no entry for this use of "{words}". It would need one of the '
                f"type {clashes[0].kept}, and its likeliest is of the type {clashes[0].lost}."
            )
            continue
        yield f'The likeliest tree fails at {rule}, over "{words}":'
        yield from (f"  at {r.path or 'the top'}, {_clash(r)}" for r in clashes[:_CLASHES_SHOWN])
        if len(clashes) > _CLASHES_SHOWN:
            yield f"  and at {len(clashes) - _CLASHES_SHOWN} more paths"
        yield f"  {_in_plain_terms(parser, result, clashes)}"


def _clash(repair: Repair) -> str:
    if repair.kept == repair.lost:
        return "a value that must be shared cannot be"
    return f"{repair.kept} clashes with {repair.lost}"


def _in_plain_terms(parser: Parser, result: Result, clashes: list[Repair]) -> str:
    """Name the head words of the two daughters, and what the clashing paths are about."""
    glosses, topics = _GLOSSES | parser.info.glosses, []
    for repair in [r for r in clashes if r.kept != r.lost] or clashes:
        features = repair.path.split(".")
        known = (glosses[feature] for feature in reversed(features) if feature in glosses)
        topics.append(next(known, features[-1] or "the kind of phrase"))
    about = "; ".join(list(dict.fromkeys(topics))[:_CLASHES_SHOWN])
    place = (clashes[0].rule, *clashes[0].vertices)
    nodes = (n for n in result.derivation.internals() if (n.entity, n.start, n.end) == place)
    if (node := next(nodes, None)) is None or len(node.daughters) < 2:
        return f"It is not a whole sentence, because of {about}."
    heads = parser.info.heads()
    first, last = (_words(_head_word(node.daughters[at], heads)) for at in (0, -1))
    return f'"{first}" and "{last}" do not fit. The fault is in {about}.'


def _head_word(node: Any, heads: dict[str, int]) -> Any:
    while node.entity in heads:
        node = node.daughters[min(heads[node.entity], len(node.daughters) - 1)]
    return node


def _words(node: Any) -> str:
    return " ".join(unescape(word.form) for word in node.terminals())
