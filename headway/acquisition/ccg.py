"""Derives a headed tree in CCG, from the root's category down (Hockenmaier and Steedman 2007)."""

from typing import NamedTuple

from headway.acquisition.ccg_grammar import Lexical
from headway.acquisition.tree import (
    CLAUSES,
    Binary,
    Change,
    Role,
    Step,
    Tree,
    Unary,
    UnconvertibleError,
    Word,
    lacks_subject,
    open_gaps,
    words,
)
from headway.formalisms.categories import (
    BACKWARD,
    CONJ,
    FORWARD,
    NP,
    Atom,
    Category,
    Conjunct,
    Functor,
    N,
    S,
    bare,
    is_determiner,
    is_modifier,
    target,
)
from headway.formalisms.combinators import Rule

_FEATURES = {
    "finite": "dcl",
    "base": "b",
    "infinitive": "to",
    "progressive": "ng",
    "perfect": "pt",
    "passive": "pss",
    "complementizer": "em",
}
_ATOMS = {"preposition": Atom("PP"), "adverb": Atom("PR"), "conjunction": CONJ}
_MARKS = {",": ",", ";": ";", ".?!": ".", "([{": "LRB", ")]}": "RRB", "“‘`": "LQU", "”’\"'": "RQU"}
# A modifier with more atoms than this comes by a type change, and not from the lexicon.
_MAX_ATOMS = 8


class _Piece(NamedTuple):
    """A derivation, with the punctuation at its edges. That joins as high up as it can."""

    category: Category
    steps: list[Step]
    before: tuple[Word, ...] = ()
    after: tuple[Word, ...] = ()


def derive(tree: Tree) -> list[Step]:
    """Return the derivation in post-order."""
    whole = _derive(tree, _natural(tree))
    return _punctuated(whole, whole.before, whole.after).steps


def _natural(tree: Tree) -> Category:
    """Return the category that a phrase has as an argument."""
    if tree.category in CLAUSES:
        own: Category = Atom("S", _FEATURES[tree.category])
        own = Functor(own, BACKWARD, NP) if lacks_subject(tree) or _has_subject_gap(tree) else own
    elif tree.category == "adjective" or lacks_subject(tree):
        own = Functor(Atom("S", "adj"), BACKWARD, NP)
    else:
        own = _ATOMS.get(tree.category, NP)
    return _with_gap(tree, own)


def _with_gap(tree: Tree, own: Category) -> Category:
    gaps = open_gaps(tree)
    if not gaps or _has_subject_gap(tree):
        return own
    filler = gaps[0].binder
    is_noun = filler is None or filler.category == "relative"
    return Functor(own, FORWARD, _natural(filler) if filler and not is_noun else NP)


def _has_subject_gap(tree: Tree) -> bool:
    """Tell whether the clause's own subject is missing, and is bound from outside it."""
    outside = open_gaps(tree)
    while outside and not isinstance(tree, Word):
        if tree in outside and isinstance(tree, Unary) and tree.change is Change.SUBJECT_GAP:
            return True
        tree = tree.head
    return False


def _is_determined(tree: Tree) -> bool:
    """Tell whether a noun phrase is one without a type change from N."""
    if isinstance(tree, Word):
        return not (tree.is_content or tree.is_unknown)
    if isinstance(tree, Unary):
        return not tree.is_gap or _is_determined(tree.head)
    if tree.role in (Role.SPECIFIER, Role.SUBJECT, Role.FILLER):
        return True
    return _is_determined(tree.head) or (tree.role is Role.CONJUNCT and _is_determined(tree.other))


def _derive(tree: Tree, wanted: Category) -> _Piece:
    if wanted == NP and tree.category == "noun" and not _is_determined(tree):
        return _changed(_derive(tree, N), NP)
    if isinstance(tree, Word):
        return _Piece(wanted, [(tree, Lexical(wanted, not tree.has_relation))])
    if isinstance(tree, Unary):
        is_fronted = isinstance(tree.head, Binary) and tree.head.role is Role.FILLER
        if tree.is_gap or is_fronted:
            return _derive(tree.head, wanted)
        return _changed(_derive(tree.head, _natural(tree.head)), wanted)
    if tree.role is Role.PUNCTUATION:
        piece, marks = _derive(tree.head, wanted), sorted(words(tree.other), key=lambda w: w.start)
        if tree.is_head_initial:
            return piece._replace(after=(*piece.after, *marks))
        return piece._replace(before=(*marks, *piece.before))
    if tree.role is Role.CONJUNCT:
        return _coordinated(tree, wanted)
    head, other = _daughters(tree, wanted)
    is_first = tree.is_head_initial
    left, right = (head, other) if is_first else (other, head)
    return _joined(wanted, left, right, 0 if is_first or tree.role is Role.FILLER else 1)


def _daughters(tree: Binary, wanted: Category) -> tuple[_Piece, _Piece]:
    """Derive the head and the other daughter."""
    head, other = tree.head, tree.other
    towards, back = (FORWARD, BACKWARD) if tree.is_head_initial else (BACKWARD, FORWARD)
    match tree.role:
        case Role.CONJUNCTION if isinstance(wanted, Conjunct):
            return _derive(head, wanted.category), _derive(other, CONJ)
        case Role.SPECIFIER if wanted == NP:
            return _derive(head, N), _derive(other, Functor(Atom("NP", "nb"), FORWARD, N))
        case Role.SUBJECT if open_gaps(head):
            raised = _changed(_derive(other, NP), Functor(S, FORWARD, Functor(S, BACKWARD, NP)))
            return _derive(head, _under_gap(wanted, BACKWARD, NP)), raised
        case Role.SUBJECT:
            return _derive(head, Functor(wanted, towards, NP)), _derive(other, NP)
        case Role.COMPLEMENT:
            argument = _natural(other)
            functor: Category = Functor(wanted, towards, argument)
            if open_gaps(other) and not _has_subject_gap(other) and isinstance(argument, Functor):
                functor = _under_gap(wanted, towards, argument.result, keeps_gap=False)
            return _derive(head, functor), _derive(other, argument)
        case Role.FILLER:
            clause = _natural(head)
            if other.category == "noun" and len(list(words(other))) == 1 and _is_determined(other):
                return _derive(head, clause), _derive(other, Functor(wanted, back, clause))
            fronted = Functor(wanted, back, clause)
            if isinstance(clause, Functor) and clause.result == wanted:
                fronted = Functor(bare(wanted), back, clause._replace(result=bare(wanted)))
            return _derive(head, clause), _changed(_derive(other, _natural(other)), fronted)
    return _derive(head, wanted), _modifier(other, wanted, back)


def _under_gap(
    wanted: Category, slash: str, argument: Category, keeps_gap: bool = True
) -> Category:
    """Return the category of a head that joins its argument by composition."""
    if not isinstance(wanted, Functor) or wanted.slash != FORWARD:
        raise UnconvertibleError("a gap has no way out of its phrase")
    inner = Functor(wanted.result, slash, argument)
    return wanted._replace(result=inner) if keeps_gap else inner


def _modifier(tree: Tree, modified: Category, slash: str) -> _Piece:
    """A modifier ignores what its head still needs to the right, and composes with it."""
    while (
        isinstance(modified, Functor)
        and modified.slash == FORWARD
        and not (is_modifier(modified) or is_determiner(modified))
    ):
        modified = modified.result
    if target(modified).feature != "adj":
        modified = bare(modified)
    wanted = Functor(modified, slash, modified)
    is_compound = tree.category == "noun" and target(modified) == N and slash == FORWARD
    is_compound = is_compound and (isinstance(tree, Word) or not _is_determined(tree))
    is_adjunct = tree.category in (*CLAUSES, "noun") and not is_compound
    if is_adjunct or 2 * _atoms(modified) > _MAX_ATOMS:
        return _changed(_derive(tree, _natural(tree)), wanted)
    return _derive(tree, wanted)


def _atoms(given: Category) -> int:
    return _atoms(given.result) + _atoms(given.argument) if isinstance(given, Functor) else 1


def _coordinated(tree: Binary, wanted: Category) -> _Piece:
    """A comma between conjuncts goes with the second, and stands for a missing conjunction."""
    is_marked = isinstance(tree.head, Binary) and tree.head.role is Role.CONJUNCTION
    marked = Conjunct(wanted)
    left, right = _derive(tree.other, wanted), _derive(tree.head, marked if is_marked else wanted)
    if left.after and _mark(left.after[-1]).category in (Atom(","), Atom(";")):
        right = _joined(marked, _mark(left.after[-1]), right, 1)
        left = left._replace(after=left.after[:-1])
    return _joined(wanted, left, _changed(right, marked), 0)


def _changed(piece: _Piece, wanted: Category) -> _Piece:
    if piece.category == wanted:
        return piece
    step = Rule(wanted, (piece.category,)).name, 1
    return piece._replace(category=wanted, steps=[*piece.steps, step])


def _joined(wanted: Category, left: _Piece, right: _Piece, head: int) -> _Piece:
    first, second = _punctuated(left, (), left.after), _punctuated(right, right.before, ())
    step = Rule(wanted, (first.category, second.category), head).name, 2
    return _Piece(wanted, [*first.steps, *second.steps, step], left.before, right.after)


def _punctuated(piece: _Piece, before: tuple[Word, ...], after: tuple[Word, ...]) -> _Piece:
    piece = _Piece(piece.category, piece.steps)
    for word in reversed(before):
        piece = _joined(piece.category, _mark(word), piece, 1)
    for word in after:
        piece = _joined(piece.category, piece, _mark(word), 0)
    return piece


def _mark(word: Word) -> _Piece:
    own = Atom(next((name for signs, name in _MARKS.items() if word.lemma in signs), ":"))
    return _Piece(own, [(word, Lexical(own, is_empty=True))])
