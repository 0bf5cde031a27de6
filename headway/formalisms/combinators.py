"""Head co-indexing in CCG (Hockenmaier and Steedman 2007), for words and for rule instances.

It follows from the categories alone, so it holds for any treebank. The same patterns give a grammar
its semantics, and a derivation its dependencies.
"""

from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import NamedTuple

from headway.formalisms.categories import (
    BACKWARD,
    CONJ,
    FORWARD,
    NP,
    PUNCTUATION,
    Atom,
    Category,
    Conjunct,
    Functor,
    N,
    bare,
    from_name,
    is_determiner,
    is_modifier,
    target,
    to_name,
)

OWN = 0  # The variable of a word itself.
_MAX_COMPOSED = 3


class Marked(NamedTuple):
    """The variable of a category's head, and for a functor the same of its result and argument."""

    variable: int
    parts: tuple["Marked", ...] = ()

    def renamed(self, old: int, new: int) -> "Marked":
        parts = tuple(part.renamed(old, new) for part in self.parts)
        return Marked(new if self.variable == old else self.variable, parts)


class Pattern(NamedTuple):
    kind: str
    mother: Marked
    daughters: tuple[Marked, ...]


class Rule(NamedTuple):
    """A rule instance: a local tree of categories."""

    mother: Category
    daughters: tuple[Category, ...]
    head: int = 0

    @property
    def name(self) -> str:
        return _name(self)

    @classmethod
    def named(cls, name: str) -> "Rule":
        _, mother, *daughters, head = name.split("_")
        return cls(from_name(mother), tuple(map(from_name, daughters)), int(head))


@cache
def _name(rule: Rule) -> str:
    names = map(to_name, (rule.mother, *rule.daughters))
    return "_".join([pattern(rule).kind, *names, str(rule.head)])


@cache
def lexical(category: Category) -> Marked:
    return _mark(category, OWN, count(1))


def slots(category: Category, marked: Marked) -> list[tuple[int, int]]:
    """Return the number and the variable of each argument. The innermost is the first.

    What a modifier only passes on from its argument is no argument of its own.
    """
    spine = []
    while isinstance(category, Functor):
        spine.append((category, marked.parts[1].variable))
        category, marked = category.result, marked.parts[0]
    own = next((n + 1 for n, (part, _) in enumerate(spine) if is_modifier(part)), len(spine))
    return [(len(spine) - n, variable) for n, (_, variable) in enumerate(spine[:own])][::-1]


def _mark(category: Category, own: int, new: Iterator[int], object: Marked | None = None) -> Marked:
    if isinstance(category, Conjunct):
        return _mark(category.category, own, new)
    if isinstance(category, Atom):
        return Marked(own)
    argument = _mark(category.argument, next(new), new)
    if is_modifier(category) or is_determiner(category):
        return Marked(own, (argument, argument))
    is_object = category.slash == FORWARD and bare(category.argument) == NP
    result = _mark(category.result, own, new, argument if is_object else object)
    if _lacks_noun(category.argument):
        # Control, raising and extraction. With no other noun at hand, a wh-word fills the gap.
        is_finite = target(category.argument).feature in ("dcl", "q")
        filler = object or _noun(category.result, result) or (Marked(own) if is_finite else None)
        argument = _filled(argument, filler)
    return Marked(own, (result, argument))


def _lacks_noun(category: Category) -> bool:
    is_clause = target(category).name == "S"
    return is_clause and isinstance(category, Functor) and bare(category.argument) == NP


def _filled(clause: Marked, filler: Marked | None) -> Marked:
    return Marked(clause.variable, (clause.parts[0], filler)) if filler else clause


def _noun(category: Category, marked: Marked) -> Marked | None:
    """Return the first noun that a category asks for: its subject, or what it modifies."""
    if not isinstance(category, Functor):
        return None
    is_noun = bare(category.argument) in (N, NP)
    return marked.parts[1] if is_noun else _noun(category.result, marked.parts[0])


def _fresh(category: Category, new: Iterator[int]) -> Marked:
    if isinstance(category, Conjunct):
        return _fresh(category.category, new)
    parts = (category.result, category.argument) if isinstance(category, Functor) else ()
    return Marked(next(new), tuple(_fresh(part, new) for part in parts))


@cache
def pattern(rule: Rule) -> Pattern:
    """Tell which combinator a rule is an instance of, and which variables it shares."""
    new = count(1)
    marked = [_fresh(daughter, new) for daughter in rule.daughters]
    kept = [n for n, daughter in enumerate(rule.daughters) if daughter not in PUNCTUATION]
    main = kept[0] if len(kept) == 1 else rule.head
    is_marked = [isinstance(part, Conjunct) for part in (rule.mother, rule.daughters[-1])]
    if len(kept) < len(marked) and rule.daughters[main] == rule.mother:
        return Pattern("punctuation", marked[main], tuple(marked))
    changes_mark = is_marked == [True, False] or (is_marked == [False, True] and len(marked) == 2)
    if changes_mark and bare(rule.daughters[-1]) == bare(rule.mother):
        return _coordination(rule, new)
    for functor in range(2) if len(marked) == 2 else ():
        if found := _combination(rule, marked, functor):
            return found
    return _change(rule, marked, main, new)


def _coordination(rule: Rule, new: Iterator[int]) -> Pattern:
    """The conjuncts have heads of their own, and share all else."""
    shared = _mark(rule.mother, OWN, new)
    mother, *daughters = (shared.renamed(OWN, next(new)) for _ in range(1 + len(rule.daughters)))
    if not isinstance(rule.mother, Conjunct):
        return Pattern("coordination", mother, tuple(daughters))
    daughters[:-1] = (_fresh(marker, new) for marker in rule.daughters[:-1])
    has_word = rule.daughters[:-1] == (CONJ,)
    return Pattern("conjunction" if has_word else "listing", mother, tuple(daughters))


def _combination(rule: Rule, marked: list[Marked], first: int) -> Pattern | None:
    """Try application, and composition of any direction, with one daughter as the functor."""
    functor, other, mother = rule.daughters[first], rule.daughters[1 - first], rule.mother
    if not isinstance(functor, Functor) or functor.slash != (FORWARD, BACKWARD)[first]:
        return None
    inner, passed = marked[1 - first], list[Marked]()
    while (bare(other), bare(mother)) != (bare(functor.argument), bare(functor.result)):
        if not (isinstance(other, Functor) and isinstance(mother, Functor)):
            return None
        if len(passed) == _MAX_COMPOSED or bare(other.argument) != bare(mother.argument):
            return None
        passed.insert(0, inner.parts[1])
        other, mother, inner = other.result, mother.result, inner.parts[0]
    result = marked[first].parts[0]
    daughters = list(marked)
    daughters[first] = Marked(marked[first].variable, (result, inner))
    for argument in passed:
        result = Marked(result.variable, (result, argument))
    return Pattern("composition" if passed else "application", result, tuple(daughters))


def _change(rule: Rule, marked: list[Marked], main: int, new: Iterator[int]) -> Pattern:
    """Type-raising; or else any other change, which marks the mother as if it were a word."""
    old, own = rule.daughters[main], marked[main]
    match rule.mother:
        case Functor(outer, _, Functor(inner, _, raised)) if (
            bare(outer) == bare(inner) and bare(raised) == bare(old) and len(marked) == 1
        ):
            result = _fresh(outer, new)
            wanted = Marked(result.variable, (result, own))
            return Pattern("raising", Marked(own.variable, (result, wanted)), (own,))
    mother = _mark(rule.mother, own.variable, new)
    if not is_modifier(rule.mother):
        return Pattern("change", mother, tuple(marked))
    if _lacks_noun(old):
        marked[main] = _filled(own, _noun(rule.mother, mother))
    return Pattern("adjunct", mother, tuple(marked))
