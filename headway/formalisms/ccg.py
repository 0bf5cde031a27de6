"""The dependencies and the labelled tree of a CCG derivation."""

from headway.formalisms.categories import Atom, Category, from_name
from headway.formalisms.combinators import OWN, Marked, Rule, lexical, pattern, slots
from headway.formalisms.derivations import Derivation, Leaf, Link, template_stem

# Of a word with no entry, and of what joins fragments.
UNKNOWN = Atom("X")


def category_of(tree: Derivation) -> Category:
    if isinstance(tree, Leaf):
        return from_name(template_stem(tree.template)) if tree.template else UNKNOWN
    return Rule.named(tree.rule).mother


def supertag(word: Leaf) -> str:
    return str(category_of(word))


def labelled(tree: Derivation) -> list[object]:
    """Return a label followed by its daughters, or by its word."""
    below = [[tree.form]] if isinstance(tree, Leaf) else map(labelled, tree.daughters)
    return [str(category_of(tree)), *below]


def dependencies(tree: Derivation) -> list[Link]:
    """Link each slot of each word to the head that fills it, or to each of several conjuncts."""
    variables = _Variables()
    variables.derive(tree)
    return [
        Link(word, str(slot), filler)
        for word, slot, variable in variables.slots
        for filler in sorted(variables.heads(variable, set()), key=lambda leaf: leaf.start)
        if filler != word
    ]


class _Variables:
    """Unifies head variables. Each stands for words, and for variables that were conjoined."""

    def __init__(self) -> None:
        self.slots: list[tuple[Leaf, int, int]] = []
        self._parents: list[int] = []
        self._members: list[list[Leaf | int]] = []

    def derive(self, tree: Derivation) -> Marked:
        names: dict[int, int] = {}
        if isinstance(tree, Leaf):
            marked = self._copy(lexical(category_of(tree)), names)
            self._members[names[OWN]].append(tree)
            self.slots += ((tree, *slot) for slot in slots(category_of(tree), marked))
            return marked
        kind, mother, daughters = pattern(Rule.named(tree.rule))
        made, found = self._copy(mother, names), list(map(self.derive, tree.daughters))
        for wanted, given in zip(daughters, found, strict=True):
            self._unify(self._copy(wanted, names), given)
        conjuncts = {"coordination": found, "conjunction": found[-1:], "listing": found[-1:]}
        self._members[self._find(made.variable)] += (c.variable for c in conjuncts.get(kind, ()))
        return made

    def heads(self, variable: int, seen: set[int]) -> set[Leaf]:
        if (variable := self._find(variable)) in seen:
            return set()
        seen.add(variable)
        members = self._members[variable]
        return set().union(*(self.heads(m, seen) if isinstance(m, int) else {m} for m in members))

    def _copy(self, marked: Marked, names: dict[int, int]) -> Marked:
        if marked.variable not in names:
            names[marked.variable] = len(self._parents)
            self._parents.append(len(self._parents))
            self._members.append([])
        return Marked(names[marked.variable], tuple(self._copy(p, names) for p in marked.parts))

    def _find(self, variable: int) -> int:
        while self._parents[variable] != variable:
            variable = self._parents[variable]
        return variable

    def _unify(self, a: Marked, b: Marked) -> None:
        """In a repaired derivation the two may differ in shape. Only what they share counts."""
        lost, kept = self._find(a.variable), self._find(b.variable)
        if lost != kept:
            self._parents[lost] = kept
            self._members[kept] += self._members[lost]
        for pair in zip(a.parts, b.parts, strict=False):
            self._unify(*pair)
