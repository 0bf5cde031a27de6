"""A predicate with its auxiliaries: its tense, mood and negation, and whether it is asserted."""

import re
from itertools import pairwise

from headway.propositions.phrases import Phrases, is_mark
from headway.propositions.settings import Settings
from headway.propositions.words import Word

_ASKS = re.compile(r"\?\W*$")


class Clauses:
    """Those of one sentence."""

    def __init__(self, text: str, words: list[Word], settings: Settings) -> None:
        self.text, self.words, self.settings = text, words, settings
        self.phrases = Phrases(text, words)
        # The predicate that takes a clause, by the clause's head, where it is not a complement.
        self.governors: dict[Word, Word] = {}
        self._by_head: dict[Word, Clause] = {}

    def at(self, head: Word) -> "Clause":
        if head not in self._by_head:
            self._by_head[head] = Clause(head, self)
        return self._by_head[head]

    def release(self) -> None:
        """Break the cycles among clauses and words, which would keep the garbage collector busy."""
        self._by_head.clear()
        for word in self.words:
            word.detach()

    def modal(self, word: Word) -> str | None:
        """Return the name of a verb that is a modal here, such as "must" or "have to"."""
        if word.kind != "verb":
            return None
        settings, inner = self.settings, word.complement
        if inner and inner.form in settings.infinitive_markers and inner.kind != "preposition":
            lemma = word.lemma.removesuffix(f" {inner.form}")
            # With an object, as in "used a key to open it", the verb has its full meaning.
            has_object = any(w.link == "complement" and w.kind == "noun" for w in word.dependents)
            is_modal = lemma in settings.modals_with_marker and not has_object
            return f"{lemma} {inner.form}" if is_modal else None
        is_verbal = inner and (inner.kind in ("verb", "") and not inner.is_negative)
        return word.lemma if is_verbal and word.lemma in settings.modals else None

    def form_before(self, word: Word) -> str:
        return self.words[word.index - 1].form if word.index else ""

    def is_negator(self, word: Word) -> bool:
        settings, words = self.settings, self.words
        if word.last - word.first > 2:
            return False
        if not word.dependents:
            negates = word.form in settings.negators or (word.is_negative and not word.kind)
        else:
            forms = [w.form for w in words[word.first : word.last + 1] if w.link != "punctuation"]
            negates = word.form in settings.negators or " ".join(forms) in settings.negators
        following = words[word.index + 1 : word.index + 2] if negates else ()
        return negates and not any(w.form in settings.after_false_negator for w in following)

    def is_negative_noun(self, word: Word) -> bool:
        """Tell such phrases as "nobody", "no student" and "neither of them"."""
        settings = self.settings
        if word.form in settings.negative_pronouns:
            return True
        opening = self.words[word.first]
        if opening.form in settings.negative_determiners or opening.form in settings.negators:
            following = self.words[min(word.first + 1, len(self.words) - 1)].form
            return not word.conjunction or following not in settings.after_false_negator
        return word.link == "conjunct" and word.parent is not None and self._shares_no(word.parent)

    def _shares_no(self, coordination: Word) -> bool:
        shared = (each for each in coordination.dependents if each.link == "specifier")
        return any(each.form in self.settings.negative_determiners for each in shared)


class Clause:
    def __init__(self, head: Word, clauses: Clauses) -> None:
        self.head, self._clauses, self._settings = head, clauses, clauses.settings
        # The head, and the auxiliaries, modals, complementizers and coordinations above it.
        self.chain = [word := head]
        while (above := word.parent) and (
            word.link == "conjunct"
            or (word.link == "complement" and (not above.kind or clauses.modal(above)))
        ):
            self.chain.append(word := above)
        self.top = word
        # Those of all the words in the chain, but for punctuation and other conjuncts.
        self.dependents = [
            dependent
            for word in self.chain
            for dependent in word.dependents
            if dependent.link not in ("conjunct", "punctuation") and dependent not in self.chain
        ]
        self.negators = [
            w for w in self.dependents if w.link != "subject" and clauses.is_negator(w)
        ]
        self.auxiliaries = self._auxiliaries()
        self.verbs = [head, *self.auxiliaries]  # The last is the finite one, if any is.
        self.is_infinitive = self.verbs[-1] is not head and (
            self.verbs[-1].form in self._settings.infinitive_markers
        )
        # The preposition or subordinating conjunction that takes the clause.
        is_taken = above and self.top.link == "complement" and above.kind == "preposition"
        self.marker = above if is_taken else None
        self.tense = self._tense()

    def _auxiliaries(self) -> list[Word]:
        """With modals and the marker of an infinitive, from the innermost."""
        found = []
        for word in self.chain[1:]:
            if word.kind or word.is_negative or word.form in self._settings.auxiliaries:
                found.append(word)
            elif not word.conjuncts:
                break
        return found

    @property
    def is_negated(self) -> bool:
        """Whether the verb itself is. A negative subject or object is not counted here."""
        if self.marker and self.marker.lemma in self._settings.negating:
            return True
        for below, word in pairwise(self.chain):
            if word.conjunction in self._settings.excluding and below is word.conjuncts[-1]:
                return True
        return bool(self.negators) or any(
            word.is_negative or word.conjunction in self._settings.negative_conjunctions
            for word in self.chain
        )

    @property
    def modal(self) -> str | None:
        for word in reversed(self.auxiliaries):
            if (name := self._clauses.modal(word)) and name not in self._settings.future:
                return name
        return None

    def _tense(self) -> str | None:
        settings, verbs = self._settings, self.verbs
        for word in verbs[1:]:
            if word.form in settings.future or self._clauses.modal(word) in settings.future:
                return "future"
        if not any(word.properties for word in verbs):
            is_finite = not self.is_infinitive and self.has_subject
            return settings.tag_tenses.get(verbs[-1].tag) if is_finite else None
        shown = (
            tense
            for word in reversed(verbs)
            for mark, tense in settings.tenses.items()
            if f"{mark} " in word.properties
        )
        return next(shown, None)

    @property
    def has_subject(self) -> bool:
        """Whether it is a finite clause, for a grammar whose events have no properties."""
        for word in self.dependents:
            if word.link in ("subject", "filler"):
                return True
        inverted = self.verbs[-1].dependents if self.auxiliaries else ()
        return any(word.link == "complement" and word.kind == "noun" for word in inverted)

    @property
    def mood(self) -> str:
        settings = self._settings
        if shown := "".join(word.properties for word in self.verbs):
            moods = (mood for mark, mood in settings.moods.items() if f"{mark} " in shown)
            # The grammar gives a relative clause with "where" the force of a question.
            is_relative = self.marker or self.top.link not in (
                "",
                "complement",
                "subject",
                "filler",
                "apart",
            )
            is_reported = any(word in self._clauses.governors for word in self.chain)
            return "statement" if is_relative and not is_reported else next(moods, "statement")
        if self.top.parent:
            return "statement"
        if _ASKS.search(self._clauses.text):
            return "question"
        first = self.verbs[-1]
        is_bare = first.form in settings.commanding or first.form == first.lemma.lower()
        return "command" if is_bare and not self.has_subject else "statement"

    @property
    def host(self) -> "Clause | None":
        """The nearest clause that this one is a part of."""
        word = self.top.parent
        while word and not self._is_clausal(word):
            word = word.parent
        return self._clauses.at(word) if word else None

    def under(self, passed: frozenset[Word] = frozenset()) -> str | None:
        """Return what keeps the clause from being asserted.

        A verb such as "said" may modify the clause that it takes. It is not under itself, so the
        verbs that have been `passed` on the way here are ignored.
        """
        settings, passed = self._settings, passed | {self.head}
        for word in self.chain:
            for each in word.dependents:
                if each.lemma in settings.hedges or each.lemma in settings.conditions:
                    is_own = each.link != "conjunct" and not any(map(each.covers, passed))
                    is_own &= self._clauses.form_before(each) not in settings.concessives
                    is_own &= each.form not in settings.connectives
                    if is_own and each.kind != "verb" and not each.conjuncts:
                        return each.lemma
            if word.conjunction in settings.disjunctions and not self.is_negated:
                return word.conjunction
            governor = self._clauses.governors.get(word)
            if governor and governor not in passed:
                return self._under_predicate(governor, passed)
        above = self.top.parent
        if above is None or self.top.link == "apart":
            return None
        if self.top.link == "complement" and not self.marker:
            return self._under_predicate(above, passed)
        if self.marker:
            return self._under_marker(self.marker, passed)
        if self.is_infinitive:
            return self.auxiliaries[-1].form
        return self._under_modified(self.top, passed)

    def doubt(self, passed: frozenset[Word]) -> str | None:
        """Return whatever keeps the event from being known to happen."""
        negative = (w for w in self.dependents if w.link == "subject")
        if self.is_negated or any(map(self._clauses.is_negative_noun, negative)):
            return self.under(passed) or self._settings.negation
        return self.under(passed) or self.modal

    def _under_predicate(self, governor: Word, passed: frozenset[Word]) -> str | None:
        settings, outer = self._settings, self._clauses.at(governor)
        name = settings.be if governor.form in settings.copulas else governor.lemma or governor.form
        is_free_relative = any(word.link == "filler" for word in self.dependents)
        if is_mark(governor.form) or (name == settings.be and is_free_relative):
            return outer.under(passed)
        if name == settings.be:
            # In "the claim is that" and "the fact is that", the subject says how to take it.
            subject, is_clause = governor.arguments.get("ARG1", (None, True))
            name = subject.lemma if subject and not is_clause and subject.lemma else name
        if governor.kind == "other" or (
            governor.kind == "noun" and governor.tag in settings.name_tags
        ):
            return outer.under(passed)  # A quantifier or a name says nothing of the clause's truth.
        if self.tense and governor.kind != "noun" and self._has_result(governor):
            return outer.under(passed)
        if name not in settings.entailing or any(
            word.form in settings.interrogative_markers for word in self.chain
        ):
            return name
        if governor.kind == "noun":
            # "The way it works" asserts its clause, and "a way to do it" does not.
            return None if self.tense else name
        is_open = outer.mood != "statement" or outer.tense == "future"
        return name if is_open or outer.doubt(passed) else None

    def _has_result(self, governor: Word) -> bool:
        """Tell "so big that" and "so well made that", whose clause is no argument."""
        graded = (governor, *(w for w in governor.dependents if w.link == "modifier"))
        degrees = (w for own in graded for w in own.dependents if w.link == "specifier")
        if not any(word.form in self._settings.results for word in degrees):
            return False
        arguments = (own for own, _ in governor.arguments.values())
        return not any(own.covers(self.head) or self.top.covers(own) for own in arguments)

    def _under_marker(self, marker: Word, passed: frozenset[Word]) -> str | None:
        settings, name, host = self._settings, marker.lemma, self.host
        is_past = "past" in (self.tense, host and host.tense)
        if self.tense is None and marker.parent and marker.parent.kind == "noun":
            is_asserted = False  # As in "penalties for using it".
        elif name in settings.temporal:
            is_to_come = host and (host.tense == "future" or host.modal or host.mood == "command")
            is_asserted = is_past or not is_to_come
        else:
            is_listed = name in settings.asserting or name in settings.negating
            is_asserted = (is_listed and not self.is_infinitive) or is_mark(marker.form)
        return self._under_modified(marker, passed) if is_asserted else name

    def _under_modified(self, modifier: Word, passed: frozenset[Word]) -> str | None:
        """A modifier goes with its host. That of a noun is presupposed, unless the noun is an
        indefinite argument, as in "wants a car that flies".
        """
        modified, host = modifier.parent, self.host
        if modified and not self._is_clausal(modified) and modified.kind != "preposition":
            if self._clauses.phrases.is_set_off(modifier):
                return None
            opening = self._clauses.words[modified.first]
            if self._clauses.is_negative_noun(modified):
                return opening.form
            forms = {opening.form, *(w.form for w in modified.dependents if w.link == "specifier")}
            if forms & self._settings.definites or modified.tag in self._settings.name_tags:
                return None
            if not host or modified.parent not in host.chain:
                return None
            if modified.link == "complement" and host.head.lemma in self._settings.intensional:
                return host.head.lemma
        elif host and self.tense:
            return host.under(passed)
        return host.doubt(passed) if host else None

    def _is_clausal(self, word: Word) -> bool:
        while word.conjuncts:
            word = word.conjuncts[0]
        is_predicative = word.kind == "adjective" and word.link == "complement"
        is_auxiliary = not word.kind and (
            word.form in self._settings.auxiliaries or (word.is_negative and word.complement)
        )
        return is_predicative or word.kind == "verb" or bool(is_auxiliary)
