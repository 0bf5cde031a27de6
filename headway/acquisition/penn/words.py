"""Makes the words of a headed tree, each with its lemma and its punctuation."""

from collections.abc import Iterator
from functools import cache
from itertools import count

from headway.acquisition.penn.brackets import Bracket
from headway.acquisition.penn.rules import Rules, fits, look_up
from headway.acquisition.tree import Binary, Hook, Role, Tree, Word
from headway.sentences import Word as Token
from headway.store import layout
from headway.store.file import Store
from headway.store.packing import unpack
from headway.support.artifacts import artifacts


class Words:
    """Those of one sentence."""

    def __init__(self, rules: Rules, tokens: list[Token]) -> None:
        self._rules, self._tokens = rules, tokens
        self.variables: Iterator[int] = count()
        self.made: dict[Bracket, Word] = {}

    def make(self, leaf: Bracket, category: str | None = None) -> Tree:
        rules = self._rules
        word = self.made[leaf] = Word(
            leaf.tokens.start,
            leaf.tokens.stop,
            Hook(next(self.variables)),
            category or look_up(rules.words, leaf.label) or "adverb",
            self.lemma(leaf),
            has_relation=True,
            is_content=not fits(rules.pronouns, leaf),
            arguments=[],
        )
        tree: Tree = word
        for at in (*leaf.after, *reversed(leaf.before)):
            mark = Word(at, at + 1, Hook(), "punctuation", self._tokens[at][0], False, False, [])
            tree = Binary(word.hook, Role.PUNCTUATION, tree, mark)
        return tree

    def is_bracketed(self, node: Bracket) -> bool:
        first, *_, last = node.words() * 2
        opens = any(self._tokens[at][0] in "([" for at in first.before)
        return opens and any(self._tokens[at][0] in ")]" for at in last.after)

    def lemma(self, leaf: Bracket) -> str:
        form = leaf.word or ""
        if fits(self._rules.inflected, leaf):
            return _uninflected(form.lower(), leaf.label)
        has_own_capitals = fits(self._rules.names, leaf) or form[1:] != form[1:].lower()
        return form if has_own_capitals else {"n’t": "not"}.get(form, form.lower())


def _uninflected(form: str, tag: str) -> str:
    """Trees have no lemmas, so the rules of the built-in model guess them, as `lemmas.h` does."""
    marked, endings = f"^{form}", _endings()
    for start in range(len(marked) + 1):
        if (replacement := endings.get(f"{tag} {marked[start:]}")) is not None:
            return (marked[:start] + replacement)[1:] or form
    return form


@cache
def _endings() -> dict[str, str]:
    stored = unpack(layout.Lemmas, Store.open(artifacts() / "english/model.hw").sections["lemmas"])
    return dict(zip(stored.endings, stored.replacements, strict=True))
