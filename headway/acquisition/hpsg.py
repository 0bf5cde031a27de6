"""Derives a headed tree with the English schemata, by applying them in reverse.

Each schema, read from mother to daughters, says what the head must still combine with. What has
gathered on reaching a word is that word's template (Miyao et al. 2005).
"""

from dataclasses import dataclass, replace

from headway.acquisition.templates import Demand, template
from headway.acquisition.tree import (
    CLAUSES,
    VERBS,
    Binary,
    Change,
    Hook,
    Role,
    Step,
    Tree,
    Unary,
    UnconvertibleError,
    Word,
    lacks_subject,
    open_gaps,
)


@dataclass(frozen=True)
class _Valence:
    subject: Demand | None = None
    complements: tuple[Demand, ...] = ()
    selected: Demand | None = None  # What the phrase specifies or modifies.
    side: str | None = None


def derive(tree: Tree) -> list[Step]:
    """Return the derivation in post-order."""
    derivation = _Derivation()
    derivation.add(tree, _alone(tree) if tree.category in VERBS else _Valence())
    return derivation.steps


def _demand(feature: str, tree: Tree, is_open: bool = False) -> Demand:
    category = "verb" if feature == "MOD" and tree.category in VERBS else tree.category
    return Demand(feature, category, tree.hook, range(tree.start, tree.end), is_open)


def _alone(tree: Tree) -> _Valence:
    """Return the valence of a phrase that has all its complements."""
    return _Valence(
        Demand("SUBJ", "noun", Hook(tree.hook.subject)) if lacks_subject(tree) else None
    )


class _Derivation:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        self._modified: dict[Tree, Demand] = {}  # By each relative clause.

    def add(self, tree: Tree, valence: _Valence) -> None:
        if isinstance(tree, Word):
            self._add_word(tree, valence)
        elif isinstance(tree, Unary):
            self._add_unary(tree, valence)
        else:
            schema, head, other = self._split(tree, valence)
            daughters = [(tree.head, head), (tree.other, other)]
            for daughter in daughters if tree.is_head_initial else reversed(daughters):
                self.add(*daughter)
            self.steps.append((schema, 2))

    def _add_word(self, word: Word, valence: _Valence) -> None:
        relative = self._modified[word.clause]._replace(feature="REL") if word.clause else None
        demands = [valence.subject, *valence.complements, valence.selected, relative]
        self.steps.append((word, template(word, [d for d in demands if d], valence.side)))

    def _add_unary(self, tree: Unary, valence: _Valence) -> None:
        if tree.is_gap:
            if tree.binder is None:
                return self.add(tree.head, valence)
            if tree.binder in self._modified:
                gap = self._modified[tree.binder]._replace(feature="COMPS", category="noun")
            else:
                gap = _demand("COMPS", tree.binder, lacks_subject(tree.binder))
            if tree.change is Change.SUBJECT_GAP:
                valence = replace(valence, subject=gap._replace(feature="SUBJ"))
            else:
                valence = replace(valence, complements=(gap, *valence.complements))
        elif tree.change is Change.NOMINALIZATION:
            valence = _alone(tree.head)
        elif valence.selected is None:
            raise UnconvertibleError("a relative clause modifies nothing")
        else:
            self._modified[tree] = valence.selected
            valence = _alone(tree.head)
        self.add(tree.head, valence)
        self.steps.append((tree.change.value, 1))

    def _split(self, tree: Binary, valence: _Valence) -> tuple[str, _Valence, _Valence]:
        """Return the schema, and the valences of the head and of the other daughter."""
        other, is_initial = tree.other, tree.is_head_initial
        match tree.role:
            case Role.SUBJECT:
                return "subject-head", replace(valence, subject=_demand("SUBJ", other)), _Valence()
            case Role.COMPLEMENT:
                complements = (_demand("COMPS", other, lacks_subject(other)), *valence.complements)
                schema = "head-gapped-complement" if open_gaps(other) else "head-complement"
                return schema, replace(valence, complements=complements), _alone(other)
            case Role.SPECIFIER:
                return "specifier-head", valence, _Valence(selected=_demand("SPEC", tree.head))
            case Role.FILLER:
                return "filler-head", valence, _alone(other)
            case Role.PUNCTUATION:
                return "head-punctuation" if is_initial else "punctuation-head", valence, _Valence()
            case Role.CONJUNCTION:
                return "marked-conjunct", valence, _Valence()
            case Role.CONJUNCT:
                is_marked = isinstance(tree.head, Binary) and tree.head.role is Role.CONJUNCTION
                return "coordination" if is_marked else "conjunct-list", valence, valence
        if other.category in (*CLAUSES, "noun"):
            return "head-adjunct" if is_initial else "adjunct-head", valence, _alone(other)
        modifier = _Valence(
            selected=_demand("MOD", tree.head), side="after" if is_initial else "before"
        )
        return "head-modifier" if is_initial else "modifier-head", valence, modifier
