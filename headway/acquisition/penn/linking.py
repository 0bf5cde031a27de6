"""Gives a word's subject and complements their roles in its relation."""

from typing import NamedTuple

from headway.acquisition.tree import (
    VERBS,
    Argument,
    Binary,
    Hook,
    Role,
    Tree,
    head_words,
    lacks_subject,
)


class Complement(NamedTuple):
    variable: int | None
    tree: Tree | None = None  # A trace has none.

    @property
    def is_nominal(self) -> bool:
        return self.tree is None or self.tree.category == "noun"

    def is_controlled_by(self, subject: int | None) -> bool:
        tree = self.tree
        return tree is not None and lacks_subject(tree) and tree.hook.subject == subject


def give(tree: Tree, number: int, variable: int | None) -> None:
    """Add an argument to a phrase's head word, or to that of each conjunct."""
    for word in head_words(tree) if variable is not None else ():
        word.arguments.append(Argument(f"ARG{number}", variable or 0, None))


def link(
    head: Tree,
    subject: int | None,
    complements: list[Complement],
    agent: int | None,
    may_raise: bool,
) -> None:
    """Arguments are numbered as in the active voice, with a direct object before an indirect one.

    Among the complements of a passive, a trace has the subject's variable.
    """
    is_passive = head.category == "passive"
    is_traced = any(own.variable == subject for own in complements)
    raises = (may_raise or is_passive) and not is_traced
    if raises and any(own.is_controlled_by(subject) for own in complements):
        subject = None
    if is_passive:
        complements = [Complement(subject)] * (subject is not None and not is_traced) + complements
        subject = agent
    if head.category in VERBS and [own.is_nominal for own in complements[:2]] == [True, True]:
        complements = [complements[1], complements[0], *complements[2:]]
    # A modifier's first argument is what it modifies, which is not known yet.
    keeps_first = is_passive or (head.category not in VERBS | {"noun"} and not may_raise)
    give(head, 1, subject)
    for number, own in enumerate(complements, 2 if subject is not None or keeps_first else 1):
        give(head, min(number, 4), own.variable)


def predicate_of(head: Tree, subject: int | None) -> None:
    _rehook(head, head.hook._replace(subject=subject))


def make_empty(head: Tree, key: Tree | None) -> None:
    """Take a word's relation away. It then stands for its complement."""
    head_words(head)[0].has_relation = False
    if key:
        _rehook(head, head.hook._replace(own=key.hook.own))


def _rehook(tree: Tree, hook: Hook) -> None:
    """Change the hook of a word, with its punctuation."""
    tree.hook = hook
    if isinstance(tree, Binary) and tree.role is Role.PUNCTUATION:
        _rehook(tree.head, hook)
