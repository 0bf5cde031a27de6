"""Reads a Penn-style tree as a headed tree: finds heads and arguments, binarizes, follows traces.

Each word that means something has a variable, and its arguments name the variables of others. A
subject's variable is handed down to its predicate, and a trace has that of its antecedent. That
gives passives, control, raising and extraction alike.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

from headway.acquisition.penn.brackets import Bracket, read_tree
from headway.acquisition.penn.coordination import Coordination, group_conjuncts, is_lexical
from headway.acquisition.penn.linking import Complement, give, link, make_empty, predicate_of
from headway.acquisition.penn.rules import Rules, fits, look_up
from headway.acquisition.penn.sentences import take_words
from headway.acquisition.penn.traces import Move, Traces
from headway.acquisition.penn.words import Words
from headway.acquisition.tree import (
    CLAUSES,
    VERBS,
    Binary,
    Change,
    Role,
    Tree,
    Unary,
    UnconvertibleError,
    Word,
    as_noun,
    head_words,
    lacks_subject,
    open_gaps,
)
from headway.pipeline.strategies import MAX_TOKENS
from headway.sentences import Word as Token
from headway.training.samples import Sample


def read(text: str, rules: Rules) -> tuple[Sample, Tree]:
    """Return the sentence of a tree, which has no nodes yet, and its headed tree."""
    top = read_tree(text)
    if len(top.words()) > MAX_TOKENS:
        raise UnconvertibleError(f"it has over {MAX_TOKENS} tokens")
    if any(node.is_gapped for node in top.below()):
        raise UnconvertibleError("a conjunct lacks its verb")
    sentence, tokens = take_words(top, rules)
    reader = _Reader(top, rules, tokens)
    group_conjuncts(top, rules, tokens)
    return Sample(sentence, tokens, None, []), reader.read(top, _Context())


@dataclass(frozen=True)
class _Context:
    """What a phrase must know of the tree above it. Its head and its conjuncts get the same."""

    subject: int | None = None  # What it is predicated of.
    unspoken: int | None = None  # The subject of conjuncts that have none.
    auxiliary: str = ""  # The word that governs it.
    is_object: bool = False  # Of a verb.
    is_selected: bool = False  # So its head has no relation.
    is_modifier: bool = False
    modified: Tree | None = None  # Where that comes before it.


class _Part(NamedTuple):
    """A daughter that has been read, and is yet to be joined to its head."""

    role: Role | Change
    tree: Tree  # For a gap, its binder.


class _Reader:
    def __init__(self, top: Bracket, rules: Rules, tokens: list[Token]) -> None:
        self._rules, self._words = rules, Words(rules, tokens)
        self._traces = Traces(top)
        self._expletives: set[int | None] = set()
        self._relative: Bracket | None = None  # The word of the filler that is being read.

    def read(self, node: Bracket, context: _Context) -> Tree:
        if isinstance(node, Coordination):
            shared = replace(context, unspoken=next(self._words.variables))
            tree = self._coordinated(node, [self.read(own, shared) for own in node.daughters])
        elif node.word is not None:
            tree = self._words.make(node)
            predicate_of(tree, context.subject)
            give(tree, 1, context.subject)
        elif self._rules.is_possessive(node):
            possessor = as_noun(self.read(replace(node, daughters=node.daughters[:-1]), _Context()))
            marker = self._words.make(node.daughters[-1])
            give(marker, 2, possessor.hook.own)
            tree = Binary(marker.hook, Role.SUBJECT, marker, possessor)
        else:
            tree = self._phrase(node, context)
        if fits(self._rules.nominal, node) and not context.is_object:
            tree = as_noun(tree)
        self._traces.name(node, tree.hook.own)
        return tree

    def _coordinated(self, node: Coordination, conjuncts: list[Tree]) -> Tree:
        tree = conjuncts[-1]
        for conjunct, marker in zip(conjuncts[-2::-1], node.markers[:0:-1], strict=True):
            hook = tree.hook._replace(own=next(self._words.variables))
            if marker:
                tree = Binary(hook, Role.CONJUNCTION, tree, self._words.make(marker, "conjunction"))
            tree = Binary(hook, Role.CONJUNCT, tree, conjunct)
        return tree

    def _phrase(self, node: Bracket, context: _Context) -> Tree:
        rules, daughters = self._rules, list(node.daughters)
        head = self._head(node, daughters, context)
        at = daughters.index(head)
        parts: dict[Bracket, _Part] = {}
        subject = next(
            (own for own in daughters if own is not head and fits(rules.subject, own)), None
        )
        filler = next(
            (own for own in daughters[:at] if own is not subject and self._fills(own)), None
        )
        relative = self._read_filler(filler, context, parts) if filler else None
        if subject:
            context = replace(context, subject=self._read_subject(subject, context, parts))

        if is_lexical(head):
            tree = self._project(node, head, daughters[at + 1 :], context, parts)
        else:
            tree = self.read(head, context if not filler else replace(context, modified=None))
            if look_up(rules.phrases, node.label) == "noun":
                tree = as_noun(tree)
            # Conjuncts share a complement, unless it belongs to something inside each of them.
            roles = {argument.role for word in head_words(tree) for argument in word.arguments}
            shared = (own for own in daughters[at + 1 :] if not own.trace and "ARG2" not in roles)
            for own in shared:
                if self._traces.move_of(own) == Move.SHARED and self._is_complement(node, own):
                    parts[own] = _Part(Role.COMPLEMENT, self.read(own, _Context()))
                    give(tree, 2, parts[own].tree.hook.own)

        # A noun takes its complements, then what precedes it, and last the modifiers that follow.
        rights = daughters[at + 1 :]
        inner = len(rights)
        if tree.category == "noun":
            inner = max((n + 1 for n, own in enumerate(rights) if own in parts), default=0)
        for own in (*rights[:inner], *reversed(daughters[:at]), *rights[inner:]):
            tree = self._join(tree, own, parts.get(own), own in rights)

        if relative:
            tree = relative.clause = Unary(tree.hook, Change.WH_RELATIVE, tree)
        elif filler and filler.trace and context.modified:
            tree = _bare_relative(tree, context.modified)
        return tree

    def _head(self, node: Bracket, daughters: list[Bracket], context: _Context) -> Bracket:
        """A word such as "when" heads its clause, unless that modifies a noun."""
        rules, first = self._rules, daughters[0]
        is_relative = context.modified is not None and context.modified.category == "noun"
        is_adverbial = context.is_modifier and not is_relative and len(daughters) > 1
        if is_adverbial and fits(rules.subordinator, first) and len(first.words()) == 1:
            daughters[0] = first.words()[0]
            return daughters[0]
        spoken = [own for own in daughters if not own.trace]
        asides = [rules.parenthetical, rules.subject]
        plain = [own for own in spoken if not any(fits(aside, own) for aside in asides)] or spoken
        if look_up(rules.phrases, node.label) == "noun":
            # What is in brackets explains the phrase before it.
            plain[1:] = [own for own in plain[1:] if not self._words.is_bracketed(own)]
        return rules.head_of(node.label, plain)

    def _fills(self, node: Bracket) -> bool:
        return fits(self._rules.filler, node) or self._traces.move_of(node) == Move.FRONTED

    def _read_filler(
        self, node: Bracket, context: _Context, parts: dict[Bracket, _Part]
    ) -> Word | None:
        """Return its relative word, if it has one."""
        rules, modified = self._rules, context.modified
        if node.trace:
            if modified:
                self._traces.fill(node, modified)
            return None
        if modified and fits(rules.filler, node):
            words = node.words()
            self._relative = next((own for own in words if fits(rules.wh_words, own)), words[-1])
        leaf, tree = self._relative, self.read(node, _Context())
        self._relative, parts[node] = None, _Part(Role.FILLER, tree)
        self._traces.fill(node, tree)
        if not (leaf and modified):
            return None
        word = self._words.made[leaf]
        word.is_relative, word.has_relation = True, word.category != "noun"
        if word.has_relation:
            give(word, 2, modified.hook.own)
        return word

    def _read_subject(
        self, node: Bracket, context: _Context, parts: dict[Bracket, _Part]
    ) -> int | None:
        if node.trace:
            variable = self._traces.variable_of(node, self._unspoken(context))
            if binder := self._traces.binder_of(node):
                parts[node] = _Part(Change.SUBJECT_GAP, binder)
        else:
            tree = as_noun(self.read(node, _Context()))
            variable, parts[node] = tree.hook.own, _Part(Role.SUBJECT, tree)
            if any(
                own.trace == Move.EXTRAPOSED or fits(self._rules.expletive, own)
                for own in node.daughters
            ):
                self._expletives.add(variable)
                for word in head_words(tree):
                    word.has_relation = False
        self._traces.name(node, variable, is_subject=True)
        return variable

    def _unspoken(self, context: _Context) -> int:
        return next(self._words.variables) if context.unspoken is None else context.unspoken

    def _is_complement(self, mother: Bracket, node: Bracket) -> bool:
        is_displaced = self._traces.move_of(node) == Move.DISPLACED
        return not is_displaced and self._rules.is_complement(mother, node)

    def _lexical(self, mother: Bracket, head: Bracket, context: _Context) -> Tree:
        if isinstance(head, Coordination):
            return self._coordinated(
                head, [self._lexical(mother, own, context) for own in head.daughters]
            )
        category = self._rules.category_of(mother, head, context.auxiliary, context.is_modifier)
        return self._words.make(head, category)

    def _project(
        self,
        mother: Bracket,
        head: Bracket,
        sisters: list[Bracket],
        context: _Context,
        parts: dict[Bracket, _Part],
    ) -> Tree:
        """Make a head word, read its complements into `parts`, and link them to it."""
        rules, tree = self._rules, self._lexical(mother, head, context)
        form, is_verb = (head.word or "").lower(), tree.category in VERBS
        subject = context.subject
        if is_verb and subject is None:
            subject = self._unspoken(context)
        predicate_of(tree, subject)

        nodes = [own for own in sisters if self._is_complement(mother, own)]
        if tree.category in ("preposition", "complementizer"):
            nodes = [own for own in nodes if not own.trace or self._traces.binder_of(own)][:1]
        agent = None
        for own in sisters:
            if self._traces.move_of(own) == Move.EXTRAPOSED and is_verb and not own.trace:
                parts[own] = _Part(Role.COMPLEMENT, self.read(own, _Context(is_object=True)))
                subject = parts[own].tree.hook.own
            elif tree.category == "passive" and agent is None and rules.is_agent(own):
                parts[own] = _Part(Role.COMPLEMENT, self.read(own, _Context(is_selected=True)))
                agent = parts[own].tree.hook.own
        complements = self._read_complements(tree, form, nodes, subject, parts)

        first = complements[0].tree if complements else None
        takes_predicate = is_verb and first is not None and complements[0].is_controlled_by(subject)
        takes_verb = takes_predicate and fits(
            rules.verbal, next(own for own in nodes if own in parts and parts[own].tree is first)
        )
        is_empty = (
            context.is_selected
            or tree.category == "complementizer"
            or (takes_verb and form in rules.auxiliaries)
            or (takes_predicate and form in rules.copulas)
        )
        if is_empty and head.word:
            make_empty(tree, first)
        else:
            may_raise = takes_verb or self._words.lemma(head) in rules.raising
            spoken = None if subject in self._expletives else subject
            link(tree, spoken, complements, agent, may_raise)
        return tree

    def _read_complements(
        self,
        head: Tree,
        form: str,
        nodes: list[Bracket],
        subject: int | None,
        parts: dict[Bracket, _Part],
    ) -> list[Complement]:
        """Return those that have a role. A particle has none."""
        rules, is_verb, found = self._rules, head.category in VERBS, []
        for node in (own for own in nodes if own not in parts):
            if binder := self._traces.binder_of(node):
                parts[node] = _Part(Change.COMPLEMENT_GAP, binder)
                found.append(Complement(binder.hook.own))
            elif node.trace == Move.PASSIVE and head.category == "passive":
                self._traces.name(node, subject)
                found.append(Complement(subject))
            elif not node.trace:
                is_governed = form in rules.auxiliaries and fits(rules.verbal, node)
                context = _Context(
                    subject=subject if is_verb and fits(rules.predicative, node) else None,
                    auxiliary=form if is_governed else "",
                    is_object=is_verb,
                    is_selected=is_verb and fits(rules.selected, node),
                )
                is_bare_verb = is_verb and is_lexical(node) and fits(rules.verbal, node)
                tree = self.read(Bracket("VP", daughters=[node]) if is_bare_verb else node, context)
                parts[node] = _Part(Role.COMPLEMENT, tree)
                if not (context.is_selected and tree.category == "adverb"):
                    found.append(Complement(tree.hook.own, tree))
        return found

    def _join(self, head: Tree, node: Bracket, part: _Part | None, follows: bool) -> Tree:
        role, other = part or (None, None)
        if isinstance(role, Change):
            is_usable = role is Change.COMPLEMENT_GAP or head.category == "finite"
            return Unary(head.hook, role, head, other) if is_usable else head
        if node.trace:
            return head
        other = other or self.read(
            node, _Context(is_modifier=True, modified=head if follows else None)
        )
        if role is Role.SUBJECT and (
            lacks_subject(head) or (head.category == "noun" and not follows)
        ):
            for word in head_words(head) if follows else ():
                word.is_inverted = True
            hook = head.hook._replace(subject=None)
            return Binary(hook, Role.COMPLEMENT if follows else role, head, other)
        if role is Role.FILLER and any(gap.binder is other for gap in open_gaps(head)):
            return Binary(head.hook, role, head, other)
        # Only a complement passes up a gap or a relative word.
        if role is Role.COMPLEMENT or (
            follows and (open_gaps(other) or self._relative in node.words())
        ):
            return Binary(head.hook, Role.COMPLEMENT, head, other)

        is_reduced = follows and head.category == "noun" and fits(self._rules.reduced, node)
        if is_reduced and other.category in VERBS and lacks_subject(other):
            other = Unary(other.hook, Change.REDUCED_RELATIVE, other)
        elif other.category not in (*CLAUSES, "noun"):
            give(other, 1, head.hook.own)
        is_determiner = other.category == "determiner" and not follows
        is_specifier = is_determiner and head.category == "noun" and not _has_specifier(head)
        return Binary(head.hook, Role.SPECIFIER if is_specifier else Role.MODIFIER, head, other)


def _has_specifier(tree: Tree) -> bool:
    while isinstance(tree, Binary) and tree.role is not Role.SPECIFIER:
        tree = tree.head
    return isinstance(tree, Binary)


def _bare_relative(clause: Tree, modified: Tree) -> Tree:
    """So far the noun itself has stood in for the binder of the clause's gaps."""
    if gaps := [gap for gap in open_gaps(clause) if gap.binder is modified]:
        relative = Unary(clause.hook, Change.BARE_RELATIVE, clause)
        for gap in gaps:
            gap.binder = relative
        return relative
    if (
        clause.category in VERBS
        and lacks_subject(clause)
        and clause.hook.subject == modified.hook.own
    ):
        return Unary(clause.hook, Change.REDUCED_RELATIVE, clause)
    return clause
