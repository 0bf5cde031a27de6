"""Reads Universal Dependencies trees, and says how far an analysis agrees with one."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from headway.semantics.relations import Predicate, Relation
from headway.support.errors import HeadwayError, Place

Span = tuple[int, int]

_CONTENT = {"NOUN", "PROPN", "PRON", "VERB", "ADJ"}
# The relations on whose ends Universal Dependencies and an MRS mostly agree.
_SHARED = {"nsubj", "obj", "iobj", "ccomp", "xcomp", "amod", "obl", "nmod", "acl", "conj", "advcl"}
# A link may lead through so many prepositions, conjunctions and abstract predicates.
_MOST_BRIDGES = 2
_LONGEST_ENTRY = 3  # In words.


class UniversalTree(NamedTuple):
    text: str
    tags: dict[Span, str]  # Those of the language's own tag set.
    links: list[tuple[Span, Span]]  # Between content words.

    def misses(self, relations: Iterable[Relation]) -> int:
        """Count the links that some relations lack."""
        beside: dict[Predicate, set[Predicate]] = {}
        for relation in (r for r in relations if r.role != "BV"):
            beside.setdefault(relation.predicate, set()).add(relation.argument)
            beside.setdefault(relation.argument, set()).add(relation.predicate)

        def over(word: Span) -> set[Predicate]:
            found = {p for p in beside if p.start < word[1] and word[0] < p.end}
            least = min((p.end - p.start for p in found), default=0)
            narrowest = (p for p in found if p.end - p.start == least)
            return {p for p in narrowest if self.text.count(" ", p.start, p.end) < _LONGEST_ENTRY}

        def is_found(head: Span, dependent: Span) -> bool:
            passed = over(head)
            for _ in range(_MOST_BRIDGES):
                passed |= {other for own in passed for other in beside[own] if _is_bridge(other)}
            return any(other in passed or passed & beside[other] for other in over(dependent))

        return sum(not is_found(*link) for link in self.links)


def _is_bridge(predicate: Predicate) -> bool:
    if predicate.type.startswith("_"):
        return predicate.type.split("_")[2:3] in (["p"], ["c"], ["x"])
    return predicate.type != "unknown"


def read_conllu(lines: Iterable[str], path: Path) -> Iterator[UniversalTree]:
    text, rows = "", list[list[str]]()
    for number, line in enumerate([*lines, ""], 1):
        fields = line.rstrip("\r\n").split("\t")
        if line.startswith("#"):
            name, _, value = line[1:].partition("=")
            text = value.strip() if name.strip() == "text" else text
        elif line.strip() and len(fields) != 10:
            raise HeadwayError(
                f"a row of CoNLL-U has 10 fields, not {len(fields)}", Place(path, number)
            )
        elif fields[0].isdigit():
            rows.append(fields)
        elif rows and not line.strip():
            if not text:
                raise HeadwayError(
                    "the sentence that ends here has no `# text =` line", Place(path, number)
                )
            yield _tree(text, rows)
            text, rows = "", []


def _tree(text: str, rows: list[list[str]]) -> UniversalTree:
    spans, reached = dict[str, Span](), 0
    for number, form, *_ in rows:
        rest = text[reached:].lstrip()
        if rest.startswith(form):
            reached = len(text) - len(rest) + len(form)
            spans[number] = reached - len(form), reached
    rows = [row for row in rows if row[0] in spans]
    # A wh-pronoun has no relation, and the words of a name have another head in an MRS.
    names = {row[6] for row in rows if row[7].startswith("flat")}
    content = {row[0] for row in rows if row[3] in _CONTENT and row[4][:1] != "W"} - names
    links = [
        (spans[head], spans[number])
        for number, _, _, _, _, _, head, relation, *_ in rows
        if {number, head} <= content and relation.partition(":")[0] in _SHARED
    ]
    return UniversalTree(text, {spans[row[0]]: row[4] for row in rows}, links)
