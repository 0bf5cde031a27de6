"""Headed, argument-marked trees: what a treebank says, in no formalism's terms."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, Protocol

VERBS = frozenset({"finite", "base", "infinitive", "progressive", "perfect", "passive"})
CLAUSES = VERBS | {"complementizer"}


class UnconvertibleError(Exception):
    """A derivation has no counterpart. The message is a short reason, fit for counting."""


class Role(StrEnum):
    """What the daughter that is not the head is."""

    SUBJECT = "subject"
    COMPLEMENT = "complement"
    SPECIFIER = "specifier"
    MODIFIER = "modifier"
    FILLER = "filler"
    CONJUNCTION = "conjunction"  # The head is the conjunct that follows it.
    CONJUNCT = "conjunct"  # The head is the rest of the coordination.
    PUNCTUATION = "punctuation"


class Change(StrEnum):
    """What happens to a phrase with one daughter."""

    SUBJECT_GAP = "subject-gap"
    COMPLEMENT_GAP = "complement-gap"
    WH_RELATIVE = "wh-relative"
    BARE_RELATIVE = "bare-relative"
    REDUCED_RELATIVE = "reduced-relative"
    NOMINALIZATION = "nominalization"


class Hook(NamedTuple):
    """The variables of the gold MRS by which others refer to a phrase."""

    own: int | None = None
    label: int | None = None
    subject: int | None = None


class Argument(NamedTuple):
    role: str
    variable: int  # A phrase's own variable or its label.
    position: int | None  # Of a word that has that variable, if any has.


@dataclass(eq=False)
class Word:
    """One token or several. `start` and `end` count tokens."""

    start: int
    end: int
    hook: Hook
    category: str
    lemma: str
    has_relation: bool
    is_content: bool  # Its relation names a word, and is not only grammatical.
    arguments: list[Argument]
    is_unknown: bool = False  # To the source grammar, so its relation may lack a name.
    is_negated: bool = (
        False  # It is an auxiliary with "not" in it. The rest describes the auxiliary.
    )
    is_relative: bool = False
    is_inverted: bool = False  # Its subject follows it, as its first complement.
    clause: "Unary | None" = None  # The relative clause that a relative word belongs to.


@dataclass(eq=False)
class Unary:
    hook: Hook
    change: Change
    head: "Tree"
    # What binds a gap: its filler, or a bare relative clause. One that nothing binds is ignored.
    binder: "Tree | None" = None
    start: int = field(init=False)
    end: int = field(init=False)

    def __post_init__(self) -> None:
        self.start, self.end = self.head.start, self.head.end

    @property
    def is_gap(self) -> bool:
        return self.change in (Change.SUBJECT_GAP, Change.COMPLEMENT_GAP)

    @property
    def category(self) -> str:
        if self.is_gap:
            return self.head.category
        return "noun" if self.change is Change.NOMINALIZATION else "relative"


@dataclass(eq=False)
class Binary:
    hook: Hook
    role: Role
    head: "Tree"
    other: "Tree"
    start: int = field(init=False)
    end: int = field(init=False)

    def __post_init__(self) -> None:
        self.start = min(self.head.start, self.other.start)
        self.end = max(self.head.end, self.other.end)

    @property
    def is_head_initial(self) -> bool:
        return self.head.start == self.start

    @property
    def category(self) -> str:
        return self.head.category


Tree = Word | Unary | Binary


class Supertag(Protocol):
    """What a formalism gives a word: a lexical type."""

    @property
    def name(self) -> str: ...
    def tdl(self) -> str: ...


# Of a derivation in any formalism: a rule with its number of daughters, or a word with its type.
Step = tuple[str, int] | tuple[Word, Supertag]


def words(tree: Tree) -> Iterator[Word]:
    if isinstance(tree, Word):
        yield tree
    else:
        yield from words(tree.head)
        if isinstance(tree, Binary):
            yield from words(tree.other)


def head_words(tree: Tree) -> list[Word]:
    """Return the words that give a phrase its category: one, or one for each conjunct."""
    if isinstance(tree, Word):
        return [tree]
    if isinstance(tree, Unary):
        return head_words(tree.head) if tree.is_gap else []
    return head_words(tree.head) + (head_words(tree.other) if tree.role is Role.CONJUNCT else [])


def open_gaps(tree: Tree) -> list[Unary]:
    """Return the gaps in a phrase that something outside it binds."""
    if isinstance(tree, Word):
        return []
    if isinstance(tree, Binary):
        return [
            g for g in open_gaps(tree.head) + open_gaps(tree.other) if g.binder is not tree.other
        ]
    own = [tree] if tree.is_gap and tree.binder else []
    return own + [gap for gap in open_gaps(tree.head) if gap.binder is not tree]


def lacks_subject(tree: Tree) -> bool:
    """Tell whether a phrase is a predicate of something outside it."""
    if tree.category not in VERBS:
        if tree.category in ("noun", "relative", "complementizer"):
            return False
        inside = range(tree.start, tree.end)
        arguments = (argument for word in words(tree) for argument in word.arguments)
        return any(a.variable == tree.hook.subject and a.position not in inside for a in arguments)
    while not isinstance(tree, Word):
        if isinstance(tree, Binary) and tree.role is Role.SUBJECT:
            return False
        if isinstance(tree, Unary) and tree.change is Change.SUBJECT_GAP and tree.binder:
            return False
        tree = tree.head
    return not tree.is_inverted


def relabel(tree: Tree, category: str) -> None:
    for word in head_words(tree):
        word.category = category


def as_noun(tree: Tree) -> Tree:
    if tree.category in CLAUSES:
        return Unary(tree.hook, Change.NOMINALIZATION, tree)
    relabel(tree, "noun")
    return tree
