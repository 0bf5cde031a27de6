"""The analyses of a CCG or an LTAG, in that formalism's own terms."""

from headway.formalisms import ccg, ltag
from headway.formalisms.auto import write_auto
from headway.formalisms.derivations import Leaf, read_udf
from headway.semantics.relations import Predicate, Relation
from headway.support.text import quoted


def dependencies(formalism: str, udf: str) -> tuple[Relation, ...]:
    supertag, find = (
        (ccg.supertag, ccg.dependencies)
        if formalism == "ccg"
        else (ltag.supertag, ltag.dependencies)
    )

    def end(word: Leaf) -> Predicate:
        return Predicate(supertag(word), word.form, word.start, word.end)

    links = (link for tree in read_udf(udf) for link in find(tree))
    return tuple(Relation(end(head), role, end(argument)) for head, role, argument in links)


def labelled_tree(formalism: str, udf: str) -> str:
    return _written(list(map(ccg.labelled if formalism == "ccg" else ltag.labelled, read_udf(udf))))


def derivation_tree(udf: str) -> str:
    return _written(list(map(ltag.derivation_tree, read_udf(udf))))


def auto(udf: str) -> str:
    return write_auto(read_udf(udf))


def _written(trees: list[list[object]]) -> str:
    def write(part: object) -> str:
        return f"({' '.join(map(write, part))})" if isinstance(part, list) else quoted(str(part))

    return write(trees[0] if len(trees) == 1 else ["FRAGMENTS", *trees])
