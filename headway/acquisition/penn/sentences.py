"""Takes the tokens out of a tree, and makes of them the text that a writer would have typed."""

import re
from itertools import pairwise

from headway.acquisition.penn.brackets import Bracket
from headway.acquisition.penn.rules import Rules, fits
from headway.acquisition.tree import UnconvertibleError
from headway.sentences import Word
from headway.support.artifacts import artifacts

# Each form is the one that the tokenizer gives.
_FORMS = {"``": "“", "''": "”", "`": "‘", "--": "–", "---": "—", "...": "…"}
_BRACKETS = {"-LRB-": "(", "-RRB-": ")", "-LCB-": "{", "-RCB-": "}", "-LSB-": "[", "-RSB-": "]"}
_OPENING = frozenset("([{“‘")
_JOINS_NEXT = _OPENING | frozenset("$£€¥")
_JOINS_LAST = re.compile(r"[)\]}”,.;:?!%]|n’t|’(s|d|m|ll|re|ve)?", re.IGNORECASE)
_SIGNS = frozenset("+-−–")  # As in the genotype "p53+/−".


def tokenizer_for(trees: list[bytes]) -> str:
    """Return the rules that split text as the treebank does. Only newer ones split at hyphens."""
    splits = any(b"( HYPH " in tree for tree in trees)
    names = ["english/punctuation.rpp", *["penn/hyphens.rpp"] * splits]
    return "".join((artifacts() / name).read_text(encoding="utf-8") for name in names)


def take_words(tree: Bracket, rules: Rules) -> tuple[str, list[Word]]:
    """Return the text and its tokens. The tree loses its punctuation, which clings to its words."""
    leaves = tree.words()
    for at, leaf in enumerate(leaves):
        leaf.word, leaf.tokens = _form(leaf.word or "", leaf.label), range(at, at + 1)
    text, words = _written(leaves)
    for phrase in (n for n in tree.below() if n.daughters and fits(rules.conjunctions, n)):
        first, *_, last = phrase.words() * 2
        phrase.word = " ".join(word.word or "" for word in phrase.words())
        phrase.tokens, phrase.daughters = range(first.tokens.start, last.tokens.stop), []
    _drop_marks(tree, rules)
    if not (kept := tree.words()) or fits(rules.punctuation, tree):
        raise UnconvertibleError("it is only punctuation")

    kept[0].before = range(kept[0].tokens.start)
    kept[-1].after = range(kept[-1].tokens.stop, len(words))
    for left, right in pairwise(kept):
        marks = range(left.tokens.stop, right.tokens.start)
        cut = next((at for at in marks if words[at][0] in _OPENING), marks.stop)
        left.after, right.before = range(marks.start, cut), range(cut, marks.stop)
    return text, words


def _form(word: str, tag: str) -> str:
    if word == '"':
        return "“" if tag == "``" else "”"
    word = re.sub("|".join(_BRACKETS), lambda match: _BRACKETS[match[0]], word)
    return _FORMS.get(word) or re.sub(r"\\([/*])", r"\1", word).replace("'", "’")


def _written(leaves: list[Bracket]) -> tuple[str, list[Word]]:
    forms = [leaf.word or "" for leaf in leaves]
    text, words = "", list[Word]()
    for at, (form, leaf) in enumerate(zip(forms, leaves, strict=True)):
        is_joined = (
            at == 0
            or forms[at - 1] in _JOINS_NEXT
            or _JOINS_LAST.fullmatch(form)
            or "HYPH" in (leaf.label, leaves[at - 1].label)
            or (form in _SIGNS and forms[at + 1 : at + 2] == ["/"])
        )
        text += " " * (not is_joined)
        words.append((form, len(text), len(text) + len(form), [(leaf.label, 1.0)]))
        text += form
    return text, words


def _drop_marks(node: Bracket, rules: Rules) -> None:
    for daughter in node.daughters:
        _drop_marks(daughter, rules)
    node.daughters = [
        own
        for own in node.daughters
        if own.daughters or own.trace or (own.word and not fits(rules.punctuation, own))
    ]
    node.collapse_traces()
