"""Sorts what goes with a predicate into its subject, its object, its particles and the rest."""

import re
from operator import attrgetter

from headway.propositions.clauses import Clause, Clauses
from headway.propositions.phrases import Phrase, is_mark
from headway.propositions.words import Argument, Word


class Arguments:
    """The subject and the object are the logical ones. Each is a word, or a phrase for a clause."""

    def __init__(self, clause: Clause, clauses: Clauses) -> None:
        self.clause, self._clauses, self._settings = clause, clauses, clauses.settings
        self._head = head = clause.head
        self.is_passive = head.kind == "verb" and _is_passive(head, clauses)
        self.particles: list[Word] = []
        self._taken: list[Word] = []  # No dependent that holds one of these is among the others.
        self._further: list[Word | Phrase] = []
        self.subject: Word | Phrase | None = None
        self.object: Word | Phrase | None = None
        if head.kind == "verb":
            self._of_verb()
        else:
            self._of_predicative()

    def others(self, other_words: list[Word]) -> tuple[Phrase, ...]:
        phrases, parts = self._clauses.phrases, (*self._further, *other_words)
        found = [phrases.around(own, self._head) if isinstance(own, Word) else own for own in parts]
        return tuple(sorted(found, key=attrgetter("start")))

    def other_words(self) -> list[Word]:
        return [word for word in self.clause.dependents if self._is_other(word)]

    def _of_verb(self) -> None:
        roles = self._head.arguments
        first = roles.get("ARG1")
        rest = [roles[role] for role in ("ARG2", "ARG3", "ARG4") if role in roles]
        self.particles = [word for word in self._head.dependents if self._is_particle(word)]
        if first and first[1] and (raised := self._raised(first[0])):
            # "Kim seems to know" has only a clause as its argument.
            first, rest = (raised, False), [first, *rest]
        elif self.is_passive and rest and rest[0][1] and (raised := self._raised(rest[0][0])):
            rest.insert(0, (raised, False))
        self.subject = self._take(first) if first else self._unlinked_subject()
        if rest:
            self.object = self._take(rest[0])
            self._extend_object(rest[0][0])
        for argument in rest[1:]:
            # The rest are mostly dependents, which come with their prepositions.
            if not any(word.covers(argument[0]) for word in self.other_words()):
                self._further.append(self._take(argument))

    def _extend_object(self, word: Word) -> None:
        """The verb takes the object's preposition. A clause takes its raised subject."""
        if isinstance(self.object, Phrase):
            inner = self._clause_head(word)
            raised = self._raised(word)
            if raised and raised.parent is self._head and raised.last + 1 == inner.first:
                linked = [argument for argument, _ in self._head.arguments.values()]
                if raised not in linked:
                    self._taken.append(raised)
                    self.object = self._clauses.phrases.between(raised.first, inner.last, inner)
        elif word.link == "complement" and (above := word.parent) and not above.kind:
            self.particles += [above] * (above.parent is self._head)

    def _of_predicative(self) -> None:
        """The object is what is said of the subject: the head, with its degree and complements."""
        head = self._head
        first = head.arguments.get("ARG1")
        if first and first[1] and (raised := self._raised(first[0])):
            first = raised, False
        self.subject = self._take(first) if first else self._unlinked_subject()
        start = end = head.index
        for word in head.dependents:
            if word.link == "marker" or word in self.clause.negators or word in self._taken:
                continue
            if word.index < head.index and word.link != "filler":
                start = word.first
            elif (word.link == "complement" and word.first <= end + 2) or (
                word.link == "punctuation" and word.first == end + 1
            ):
                end = word.last
            else:
                continue
            self._taken.append(word)
        # The degree of a coordination stands before its first conjunct: "very hot and salty".
        for word in head.parent.dependents if head.link == "conjunct" and head.parent else ():
            is_degree = word.link == "specifier" and word not in self.clause.negators
            if is_degree and word.last + 1 == start:
                start = word.first
                self._taken.append(word)
        self.object = self._clauses.phrases.between(start, end, head)

    def _take(self, argument: Argument) -> Word | Phrase:
        word, is_clause = argument
        if not is_clause:
            # In "13% of them" the noun that has the role is not the head of its phrase.
            while word.link == "modifier" and word.parent and word.parent.kind in ("other", "noun"):
                if word.parent.covers(self._head):
                    break
                word = word.parent
            self._taken.append(word)
            return word
        inner = self._clause_head(word)
        self._taken.append(inner)
        if inner.parent is not self._head or inner.link != "complement":
            self._clauses.governors.setdefault(inner, self._head)
        if inner.covers(self._head):
            inner = self._clauses.at(inner).top
        return self._clauses.phrases.clause(inner, self._head)

    def _clause_head(self, word: Word) -> Word:
        """Go up from some word of a clause that the predicate takes, to the head of all of it."""
        while word.parent and not word.covers(self._head):
            is_inside = word.parent.covers(self._head)
            if is_inside and (word.parent in self.clause.chain or word.link == "subject"):
                break
            word = word.parent
        return word

    def _raised(self, word: Word) -> Word | None:
        """Return the subject of a complement clause, if it stands outside that clause."""
        inner = self._clause_head(word)
        if inner.parent is not self._head or inner.link != "complement":
            return None
        for _ in self._clauses.words:
            while word.conjuncts:
                word = word.conjuncts[0]
            role = "ARG2" if word.kind == "verb" and _is_passive(word, self._clauses) else "ARG1"
            if not (argument := word.arguments.get(role)):
                return None
            word, is_clause = argument
            if not inner.covers(word):
                return None if is_clause else word
            if not is_clause:
                return None
        return None

    def _unlinked_subject(self) -> Word | None:
        """Find a subject that the semantics leaves open, as in "left without paying"."""
        clause = self.clause
        if self.is_passive:
            return None
        for word in clause.dependents:
            if word.link == "subject" and (word.kind or word.conjuncts):
                self._taken.append(word)
                return word
        marker, host = clause.marker, clause.host
        if marker and marker.lemma not in self._settings.controlling:
            return None
        adjunct = marker or clause.top
        if not host or adjunct.parent not in host.chain or adjunct.link == "complement":
            return None
        verb = host.head
        while verb.kind != "verb" or self._clauses.modal(verb):
            if not (inner := verb.conjuncts[0] if verb.conjuncts else verb.complement):
                return None
            verb = inner
        is_own = clause.tense is None and not _is_passive(verb, self._clauses)
        subject, is_clause = verb.arguments.get("ARG1", (None, False))
        return subject if is_own and not is_clause and adjunct.link != "subject" else None

    def _is_particle(self, word: Word) -> bool:
        if word.kind or word.link != "complement" or word.is_negative:
            return False
        is_bare = all(each.link == "punctuation" for each in word.dependents)
        return is_bare and word.form not in self._settings.expletives and not is_mark(word.form)

    def _is_other(self, word: Word) -> bool:
        settings, words = self._settings, self._clauses.words
        if word.link in ("subject", "marker", "apart") or any(map(word.covers, self._taken)):
            return False
        if word in self.particles or word in self.clause.negators:
            return False
        if word.link == "complement":
            is_empty = not word.kind and word.first == word.last
            return not is_empty and not (
                word.form in settings.expletives and word.parent is not self._head
            )
        if word.form in settings.connectives and len(word.dependents) <= 2:
            return False
        if word.link == "filler":
            ends = (words[word.first].form, words[word.last].form)
            is_relative = self.clause.top.parent and not settings.relative_words.isdisjoint(ends)
            # A noun at the front belongs to some verb further down.
            return not is_relative and word.kind != "noun"
        # A clause with no conjunction stands by itself, as "he said" and "isn't it" do.
        is_clause = any(each.link in ("subject", "filler") for each in word.dependents)
        return not is_clause and (bool(word.conjuncts) or not is_mark(word.form))


def _is_passive(verb: Word, clauses: Clauses) -> bool:
    if re.search(clauses.settings.passive, verb.predicate + verb.rules):
        return True
    agent = verb.arguments.get("ARG1")
    marker = agent and agent[0].parent
    if not marker or marker.kind or marker.form not in clauses.settings.agent_markers:
        return False
    return marker.parent in clauses.at(verb).chain
