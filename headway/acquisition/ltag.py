"""Cuts a headed tree into elementary trees, as Xia (1999) does.

A word's tree is its path of heads, with a substitution node for each argument. Modifiers,
determiners, auxiliary verbs, punctuation and conjunctions anchor auxiliary trees.
"""

from dataclasses import dataclass, field

from headway.acquisition.ltag_grammar import Anchored
from headway.acquisition.tree import (
    VERBS,
    Binary,
    Change,
    Role,
    Step,
    Tree,
    Unary,
    Word,
    lacks_subject,
)
from headway.formalisms.ltag import GAPPED, Elementary, Kind, Level

# The label of the anchor, and of the phrase that it heads.
_LABELS = {
    "noun": ("n", "np"),
    "determiner": ("d", "dp"),
    "adjective": ("a", "ap"),
    "adverb": ("adv", "advp"),
    "preposition": ("p", "pp"),
    "complementizer": ("c", "cp"),
    "conjunction": ("conj", "conj"),
    "punctuation": ("punct", "punct"),
} | dict.fromkeys(VERBS, ("v", "vp"))


@dataclass(eq=False)
class _Spine:
    """The elementary tree of a word, as far up as it is known."""

    word: Word
    bottom: str
    levels: list[Level] = field(default_factory=list)

    @property
    def top(self) -> str:
        return self.levels[-1].mother if self.levels else self.bottom

    @property
    def label(self) -> str:
        return self.top.removesuffix(GAPPED)

    @property
    def phrase(self) -> str:
        return _LABELS[self.word.category][1]

    def mark_gap(self) -> None:
        if self.levels:
            self.levels[-1] = self.levels[-1]._replace(mother=self.label + GAPPED)
        else:
            self.bottom = self.label + GAPPED

    def rise(self, kind: Kind, sister: str, label: str) -> None:
        """Add a level. A gap on either side is passed up, until a filler binds it."""
        has_gap = kind is Kind.TRACE or GAPPED in self.top + sister
        self.levels.append(Level(kind, sister, label + GAPPED * (has_gap and kind != Kind.FILLER)))

    def finished(self) -> Anchored:
        tree = Elementary(_LABELS[self.word.category][0], self.bottom, tuple(self.levels))
        return Anchored(tree, not self.word.has_relation)


def derive(tree: Tree) -> list[Step]:
    """Return the derivation in post-order."""
    cutter = _Cutter()
    cutter.cut(tree)
    return [(s.word, s.finished()) if isinstance(s, _Spine) else s for s in cutter.steps]


class _Cutter:
    def __init__(self) -> None:
        self.steps: list[_Spine | tuple[str, int]] = []

    def cut(self, tree: Tree, lacks_complement: bool = False) -> _Spine:
        """Return the spine that goes on above this phrase."""
        if isinstance(tree, Word):
            spine = _Spine(tree, _LABELS[tree.category][not lacks_complement])
            self.steps.append(spine)
            return spine
        if isinstance(tree, Unary):
            return self._cut_unary(tree, lacks_complement)
        is_argument = tree.role in (Role.SUBJECT, Role.FILLER)
        for_head = tree.role is Role.COMPLEMENT or (lacks_complement and not is_argument)
        pairs = [(tree.head, for_head), (tree.other, for_head and tree.role is Role.CONJUNCT)]
        order = 1 if tree.is_head_initial else -1
        head, other = [self.cut(*pair) for pair in pairs[::order]][::order]
        return self._join(tree, head, other)

    def _cut_unary(self, tree: Unary, lacks_complement: bool) -> _Spine:
        spine = self.cut(tree.head, lacks_complement and tree.is_gap)
        if tree.change is Change.COMPLEMENT_GAP and tree.binder:
            spine.mark_gap()
        elif tree.change is Change.NOMINALIZATION:
            spine.rise(Kind.NOTHING, "", "np")
            self.steps.append(("projection", 1))
        elif tree.change is Change.SUBJECT_GAP and tree.binder:
            spine.rise(Kind.TRACE, "", "s")
            self.steps.append(("projection", 1))
        return spine

    def _join(self, tree: Binary, head: _Spine, other: _Spine) -> _Spine:
        is_first = tree.is_head_initial
        match tree.role:
            case Role.COMPLEMENT if _is_auxiliary(head, tree.other) and other.label == "vp":
                return self._adjoin(other, head, not is_first)
            case Role.COMPLEMENT:
                return self._substitute(head, other, is_first, head.phrase)
            case Role.SUBJECT:
                label = "s" if head.label == "vp" else head.label
                return self._substitute(head, other, is_first, label)
            case Role.FILLER:
                return self._substitute(head, other, is_first, head.label, Kind.FILLER)
            case Role.CONJUNCTION:
                return self._substitute(other, head, not is_first, head.label)
            case Role.CONJUNCT:
                return self._adjoin(other, head, not is_first)
        return self._adjoin(head, other, is_first)

    def _substitute(
        self, host: _Spine, other: _Spine, is_first: bool, label: str, left: Kind = Kind.LEFT
    ) -> _Spine:
        host.rise(Kind.RIGHT if is_first else left, other.top, label)
        self.steps.append(("substitution-right" if is_first else "substitution-left", 2))
        return host

    def _adjoin(self, host: _Spine, other: _Spine, is_first: bool) -> _Spine:
        foot = Kind.LEFT_FOOT if is_first else Kind.RIGHT_FOOT
        other.levels.append(Level(foot, host.label, host.label))
        self.steps.append(("adjunction-right" if is_first else "adjunction-left", 2))
        return host


def _is_auxiliary(spine: _Spine, complement: Tree) -> bool:
    is_empty_verb = spine.word.category in VERBS and not spine.word.has_relation
    return is_empty_verb and not spine.levels and lacks_subject(complement)
