"""Scores a CCG as Zhang and Clark (2011) do, and an LTAG as Miyao and Tsujii (2003) do."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from headway.formalisms import ccg, ltag
from headway.formalisms.derivations import Derivation, leaves, read_udf
from headway.results import Result

Pairs = Iterable[tuple[Derivation, Result]]


def ccg_scores(pairs: Pairs) -> dict[str, Any]:
    """A dependency is right if its category, its slot and the offsets of its two words are."""
    n: Counter[str] = Counter()
    for gold, result in pairs:
        (wanted, categories), (given, chosen) = map(_ccg_parts, ([gold], _fragments(result)))
        n.update(both=len(wanted & given), wanted=len(wanted), given=len(given), sentences=1)
        n.update(exact=int(wanted == given), right=len(categories & chosen), words=len(categories))
    return {
        "sentences": n["sentences"],
        "LP": _percent(n["both"], n["given"]),
        "LR": _percent(n["both"], n["wanted"]),
        "LF": _percent(2 * n["both"], n["given"] + n["wanted"]),
        "sentence_accuracy": _percent(n["exact"], n["sentences"]),
        "category_accuracy": _percent(n["right"], n["words"]),
    }


def _ccg_parts(trees: list[Derivation]) -> tuple[set[object], set[object]]:
    links = (link for tree in trees for link in ccg.dependencies(tree))
    return (
        {(ccg.supertag(head), slot, head.start, word.start) for head, slot, word in links},
        {(ccg.supertag(word), word.start, word.end) for tree in trees for word in leaves(tree)},
    )


def ltag_scores(pairs: Pairs) -> dict[str, Any]:
    """An edge is partly right if its two words are.

    It is exactly right if the dependent's elementary tree, the operation and its address are too.
    Punctuation, which is easy, is left out.
    """
    n: Counter[str] = Counter()
    for gold, result in pairs:
        wanted, given = _ltag_edges([gold]), _ltag_edges(_fragments(result))
        partial = {edge[:2] for edge in wanted} & {edge[:2] for edge in given}
        n.update(exact=len(wanted & given), partial=len(partial), edges=len(wanted), sentences=1)
    shares = {name: _percent(n[name], n["edges"]) for name in ("exact", "partial")}
    return {"sentences": n["sentences"], **shares}


def _ltag_edges(trees: list[Derivation]) -> set[tuple[int, int, str, str]]:
    return {
        (head.start, word.start, operation, ltag.supertag(word))
        for tree in trees
        for head, operation, word in ltag.dependencies(tree)
        if ltag.elementary(word.template).part != "punct"
    }


def _fragments(result: Result) -> list[Derivation]:
    return read_udf(result.analyses[0].udf) if result.analyses else []


def _percent(part: int, whole: int) -> float:
    return round(100 * part / max(whole, 1), 2)
