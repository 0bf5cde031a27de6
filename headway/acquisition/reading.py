"""Reads a gold derivation as a headed tree, by its rule names, its heads and its MRS."""

import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field, replace

from headway import _core
from headway.acquisition.settings import SourceSettings
from headway.acquisition.tree import (
    VERBS,
    Argument,
    Binary,
    Change,
    Hook,
    Role,
    Tree,
    Unary,
    UnconvertibleError,
    Word,
    as_noun,
    head_words,
    lacks_subject,
    relabel,
    words,
)
from headway.models.model import Model
from headway.training.samples import Sample
from headway.treebank.udf import Node

_PATHS = ("index", "top", "subject", "gap", "form")

_Values = list[tuple[str, int] | None]
_Relation = tuple[str, dict[str, int]]


@dataclass
class _Partial:
    """A subtree, with the gaps in it that are not bound yet."""

    tree: Tree
    gaps: list[Unary] = field(default_factory=list)


class TreeReader:
    """With `splits_negation`, a word such as "didn't" is read as "did", and marked."""

    def __init__(self, model: Model, splits_negation: bool = False) -> None:
        self._model, self._splits_negation = model, splits_negation
        self._settings = SourceSettings(model.store.facts.get("grammar", ""))
        self._heads = model.core.phrase_rules()

    def read(self, sample: Sample) -> Tree:
        with self._model.worker() as worker:
            found = _core.inspect(worker, sample.nodes, list(map(self._settings.path, _PATHS)))
        if found is None or not sample.words:
            raise UnconvertibleError("the source grammar cannot rebuild it")
        values, relations, scopes = found
        steps = self._steps(sample.nodes)
        leaves = [step for step in steps if not step[0].daughters]
        spans = [_token_span(sample, step[0]) for step in leaves]
        semantics = _Semantics([[(p, dict(r)) for p, r in own] for own in relations], spans, scopes)

        stack: list[_Partial] = []
        leaf = 0
        for (node, *rules), value in zip(steps, values, strict=True):
            if node.daughters == 0:
                stack.append(_Partial(self._word(sample, [node, *rules], value, semantics, leaf)))
                leaf += 1
            elif node.daughters == 1:
                stack.append(self._unary(node.name, value, stack.pop()))
            else:
                right = stack.pop()
                stack.append(self._binary(node.name, value, stack.pop(), right))
            if value[3] is None:
                stack[-1].gaps = []
        tree = stack.pop().tree
        if (tree.start, tree.end) != (0, len(sample.words)):
            raise UnconvertibleError("its words are not the tokens")
        return _settle_conjunctions(tree)

    def _steps(self, nodes: list[Node]) -> list[list[Node]]:
        """Group each entry with its lexical rules."""
        steps: list[list[Node]] = []
        for node in nodes:
            if node.daughters and node.name not in self._heads:
                steps[-1].append(node)
            else:
                steps.append([node])
        return steps

    def _word(
        self, sample: Sample, nodes: list[Node], value: _Values, semantics: "_Semantics", leaf: int
    ) -> Word:
        look_up, core = self._settings.look_up, self._model.core
        names = [*(n.name for n in reversed(nodes[1:])), core.type_of(nodes[0].name) or ""]
        category = next(filter(None, (look_up("categories", name) for name in names)), "adverb")
        if category == "verb":
            category = look_up("verb-forms", value[4][0] if value[4] else "") or "finite"
        traits = {look_up("traits", name) for name in names}

        start, end = semantics.spans[leaf]
        relations = semantics.relations[leaf]
        plain = [pair for pair in relations if not look_up("negations", pair[0])]
        is_negated = self._splits_negation and category in VERBS and len(plain) < len(relations)
        if is_negated:
            # The "don't" of a command also brings its unspoken subject, which is left out.
            relations[:] = [pair for pair in plain if pair[0].startswith("_")]
        is_name = any("CARG" in roles for _, roles in relations)
        lemma = " ".join(word[0] for word in sample.words[start:end])
        if not is_name:
            stem = "derived" not in traits and " ".join(core.spelling(nodes[0].name))
            lemma = stem or lemma.lower()
        if is_negated and relations:
            lemma = relations[0][0].strip("_").split("_")[0]
        return Word(
            *(start, end, _hook(value), category, lemma),
            has_relation=bool(relations),
            is_content=is_name or any(name.startswith("_") for name, _ in relations),
            arguments=semantics.arguments(leaf),
            is_unknown=not core.spelling(nodes[0].name),
            is_negated=is_negated,
            is_relative="relative" in traits,
            is_inverted="inverted" in traits,
        )

    def _unary(self, rule: str, value: _Values, daughter: _Partial) -> _Partial:
        tree, name = daughter.tree, self._settings.look_up("changes", rule)
        hook = _hook(value)
        if name == Change.NOMINALIZATION:
            daughter.tree = as_noun(tree)
        elif name in (Change.SUBJECT_GAP, Change.COMPLEMENT_GAP):
            gap = Unary(hook, Change(name), tree)
            is_usable = name == Change.COMPLEMENT_GAP or tree.category == "finite"
            return _Partial(gap, [gap] * is_usable)
        elif name == Change.BARE_RELATIVE and daughter.gaps:
            daughter.tree = Unary(hook, Change.BARE_RELATIVE, tree)
            for gap in daughter.gaps:
                gap.binder = daughter.tree
        elif name == Change.REDUCED_RELATIVE and tree.category in VERBS and lacks_subject(tree):
            daughter.tree = Unary(hook, Change.REDUCED_RELATIVE, tree)
        # Seen from outside, a phrase has the variables of its outermost rule.
        if name not in (Change.BARE_RELATIVE, Change.REDUCED_RELATIVE):
            daughter.tree.hook = hook._replace(subject=daughter.tree.hook.subject)
        return daughter

    def _binary(self, rule: str, value: _Values, left: _Partial, right: _Partial) -> _Partial:
        look_up = self._settings.look_up
        side = look_up("heads", rule)
        head, other = (
            (right, left) if (self._heads[rule] if side is None else side) else (left, right)
        )
        if left.tree.end > right.tree.start:
            return _merge(head, other, _hook(value))
        if left.tree.end < right.tree.start:
            raise UnconvertibleError("its words are not the tokens")

        role = Role(look_up("roles", rule) or Role.MODIFIER)
        gaps = head.gaps
        if role is Role.FILLER:
            role = Role.FILLER if gaps else Role.MODIFIER
            for gap in gaps:
                if gap.change is Change.SUBJECT_GAP:
                    other.tree = as_noun(other.tree)
                gap.binder = other.tree
            gaps = []
        elif role is Role.SPECIFIER and head.tree.category != "noun":
            variables = {a.variable for word in head_words(head.tree) for a in word.arguments}
            is_possessor = other.tree.category == "noun" and other.tree.hook.own in variables
            role = Role.SUBJECT if is_possessor else Role.MODIFIER
        elif role is Role.SUBJECT:
            other.tree = as_noun(other.tree)
        elif role is Role.PUNCTUATION:
            relabel(other.tree, "punctuation")
        elif role in (Role.COMPLEMENT, Role.CONJUNCT):
            gaps = gaps + other.gaps

        tree: Tree = Binary(_hook(value), role, head.tree, other.tree)
        relatives = [w for w in words(other.tree) if w.is_relative and w.clause is None]
        if look_up("relative-clauses", rule) and relatives:
            tree = relatives[0].clause = Unary(tree.hook, Change.WH_RELATIVE, tree)
        return _Partial(tree, gaps)


class _Semantics:
    """The relations that each word brings to the gold MRS."""

    def __init__(
        self,
        relations: list[list[_Relation]],
        spans: list[tuple[int, int]],
        scopes: list[tuple[int, int]],
    ) -> None:
        self.relations, self.spans, self._scopes = relations, spans, dict(scopes)
        self._owners: dict[int, int] = {}
        for leaf, own in enumerate(relations):
            for _, roles in own:
                for role in ("ARG0", "LBL") if "RSTR" not in roles else ():
                    self._owners.setdefault(roles.get(role, -1), leaf)

    def arguments(self, leaf: int) -> list[Argument]:
        """Return the roles that point out of a word, those of its surface predicate first."""
        relations = sorted(self.relations[leaf], key=lambda pair: not pair[0].startswith("_"))
        inside = {roles.get("ARG0") for _, roles in relations if "RSTR" not in roles}
        found: dict[int, Argument] = {}
        for _, roles in relations:
            # A quantifier's argument is the variable that it binds.
            pairs = {"ARG1": roles["ARG0"]} if "RSTR" in roles else roles
            for role, value in pairs.items():
                variable = self._scopes.get(value, value)
                if re.fullmatch("ARG[1-4]?", role) and variable not in inside:
                    owner = self._owners.get(variable)
                    position = None if owner is None else self.spans[owner][0]
                    found.setdefault(variable, Argument(role, variable, position))
        return list(found.values())


def _hook(value: _Values) -> Hook:
    return Hook(*(pair[1] if pair else None for pair in value[:3]))


def _token_span(sample: Sample, entry: Node) -> tuple[int, int]:
    start = bisect_right(sample.words, entry.cfrom, key=lambda word: word[2])
    end = bisect_left(sample.words, entry.cto, key=lambda word: word[1])
    if start >= end:
        raise UnconvertibleError("its words are not the tokens")
    return start, end


def _merge(head: _Partial, other: _Partial, hook: Hook) -> _Partial:
    """Make one word of the parts of a token that the source grammar split, such as `10km`."""
    if (head.tree.start, head.tree.end) == (other.tree.start, other.tree.end):
        for word in head_words(head.tree)[:1]:
            return _Partial(replace(word, start=head.tree.start, end=head.tree.end, hook=hook))
    raise UnconvertibleError("its words are not the tokens")


def _settle_conjunctions(tree: Tree, is_conjoined: bool = False) -> Tree:
    """A conjunction with no conjunct before it, as in `But it did`, is only an adverb."""
    if isinstance(tree, Binary):
        if tree.role is Role.CONJUNCTION:
            relabel(tree.other, "conjunction" if is_conjoined else "adverb")
            tree.role = Role.CONJUNCTION if is_conjoined else Role.MODIFIER
        _settle_conjunctions(tree.other)
    if not isinstance(tree, Word):
        _settle_conjunctions(tree.head, isinstance(tree, Binary) and tree.role is Role.CONJUNCT)
    return tree
