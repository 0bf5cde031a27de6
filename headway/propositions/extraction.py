"""Makes a proposition of each verb, predicative phrase and apposition of an analysis."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product
from typing import Any

from headway.propositions.arguments import Arguments
from headway.propositions.clauses import Clause, Clauses
from headway.propositions.conjuncts import Member, members, whole
from headway.propositions.phrases import Phrase, is_mark
from headway.propositions.settings import Settings
from headway.propositions.words import Word, WordReader
from headway.support.settings_files import settings_of

# For one predicate. Where its conjuncts would give more, they stay together.
MOST_PROPOSITIONS = 16


@dataclass(frozen=True)
class Proposition:
    """Who did what. docs/extraction.md says what each field holds.

    >>> found = headway.load().parse("The plan was not approved by the board.").propositions[0]
    >>> found.predicate, found.subject.text, found.object.text, found.negated, found.passive
    ('approve', 'the board', 'The plan', True, True)
    """

    predicate: str
    words: str
    subject: Phrase | None
    object: Phrase | None
    others: tuple[Phrase, ...] = ()
    negated: bool = False
    passive: bool = False
    tense: str | None = None
    modal: str | None = None
    mood: str = "statement"
    under: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as `extract` writes them, with the text of each phrase."""
        return vars(self) | {
            "subject": self.subject and self.subject.text,
            "object": self.object and self.object.text,
            "others": [phrase.text for phrase in self.others],
        }


def extract(reader: WordReader, text: str, udf: str, simplemrs: str) -> tuple[Proposition, ...]:
    """Return the propositions in the order of their predicates."""
    words = reader.read(text, udf, simplemrs)
    clauses = Clauses(text, words, reader.settings)
    for word in words:
        if word.link == "adjunct" and _is_apposition(word, clauses):
            word.link = "apposition"
    # All the arguments are found first, since they tell which clause is under which predicate.
    found = {
        word: Arguments(clauses.at(word), clauses)
        for word in words
        if (word.kind == "verb" and _makes_a_clause(word, clauses))
        or (word.link in ("complement", "conjunct") and _is_predicative(word, clauses))
    }
    propositions: list[Proposition] = []
    for word in words:
        if word in found:
            propositions += _of_clause(found[word], clauses)
        appositive = word.parent if word.link == "marker" and word.parent else word
        if appositive.link == "apposition" and appositive.index == word.index:
            propositions += _of_apposition(appositive, clauses)
    clauses.release()
    # Hashing a proposition is slow, and two are seldom alike even in their words.
    may_repeat = len({each.words for each in propositions}) < len(propositions)
    return tuple(dict.fromkeys(propositions) if may_repeat else propositions)


def _makes_a_clause(verb: Word, clauses: Clauses) -> bool:
    """A participle before its noun does not, as in "rising prices" and "computer-generated"."""
    if is_mark(verb.form) or clauses.modal(verb):
        return False
    top = clauses.at(verb).top
    if top.link != "modifier" or not (above := top.parent):
        return True
    while above.conjuncts:
        above = above.conjuncts[0]
    before = clauses.words[verb.index - 1]
    is_hyphenated = before.form.endswith("-") and before.end == verb.start
    return not (is_hyphenated or (top.index < above.index and above.kind in ("noun", "adjective")))


def _is_predicative(word: Word, clauses: Clauses) -> bool:
    if word.kind in ("", "verb"):
        return False
    phrase = word
    while phrase.link == "conjunct" and phrase.parent:
        phrase = phrase.parent
    above = phrase.parent
    if not above or above.kind or above.form not in clauses.settings.copulas:
        return False
    return above.complement is phrase and not clauses.is_negator(word)


def _is_apposition(word: Word, clauses: Clauses) -> bool:
    """Two names in a row are mostly a town and its country, and two numbers a date."""
    above, settings = word.parent, clauses.settings
    if not (above and above.kind == word.kind == "noun" and above.index < word.index):
        return False
    tags = settings.name_tags | settings.number_tags
    is_bare = word.tag in tags and all(each.link != "specifier" for each in word.dependents)
    return clauses.phrases.is_set_off(word) and not (is_bare and above.tag in tags)


def _of_clause(arguments: Arguments, clauses: Clauses) -> Iterator[Proposition]:
    clause, settings = arguments.clause, clauses.settings
    head, tense, mood = clause.head, clause.tense, clause.mood
    if not (arguments.subject or arguments.object or tense or mood == "command"):
        return
    is_copular = head.kind != "verb" or head.form in settings.copulas
    particles = [word.form for word in arguments.particles]
    predicate = " ".join([settings.be if is_copular else head.lemma, *particles])
    shown = [head] * (head.kind == "verb") + clause.auxiliaries + arguments.particles
    shown += [w for w in clause.dependents if not w.kind and w.form in settings.existentials]
    for negator in clause.negators:
        inside = clauses.words[negator.first : negator.last + 1] if negator.link != "marker" else []
        shown += [word for word in inside if word.link != "punctuation"]
    words, other_words = clauses.phrases.joined(shown), arguments.other_words()
    others, modal, under = arguments.others(other_words), clause.modal, clause.under()
    is_negated = clause.is_negated or any(
        _is_negative_other(word, clause, clauses) for word in other_words
    )
    for (subject, negates), (object, also) in _pairs(arguments, is_negated, others, clauses):
        yield Proposition(
            predicate,
            words,
            subject,
            object,
            others,
            is_negated or negates or also,
            arguments.is_passive,
            None if mood == "command" else tense,
            modal,
            mood,
            under,
        )


def _is_negative_other(word: Word, clause: Clause, clauses: Clauses) -> bool:
    """ "To nobody" and "at no time did" negate a clause. "For no reason" after it does not."""
    inner = word.complement if word.kind in ("preposition", "") else word
    if not inner or inner.kind == "verb" or not clauses.is_negative_noun(inner):
        return False
    is_inverted = word.link == "filler" and not any(w.link == "subject" for w in clause.dependents)
    is_pronoun = inner.form in clauses.settings.negative_pronouns
    return word.link == "complement" or is_inverted or (is_pronoun and inner is word)


def _pairs(
    arguments: Arguments, is_negated: bool, others: tuple[Phrase, ...], clauses: Clauses
) -> list[tuple[Member, Member]]:
    """List each subject with each object."""
    clause, settings = arguments.clause, clauses.settings
    head, ends = clause.head, (arguments.subject, arguments.object)
    wholes = [whole(end, head, clauses) if isinstance(end, Word) else (end, False) for end in ends]
    if not any(isinstance(end, Word) and end.conjuncts for end in ends):
        return [(wholes[0], wholes[1])]
    beside = [phrase.text.lower() for phrase in (*others, wholes[1][0]) if phrase]
    is_reciprocal = any(text.endswith(tuple(settings.reciprocals)) for text in beside)
    surface = int(arguments.is_passive)  # Which of the two the verb agrees with.
    is_negated |= wholes[surface][1]
    lists = [[each] for each in wholes]
    for at, end in enumerate(ends):
        if isinstance(end, Word) and not (is_reciprocal or _is_group(at, arguments, clauses)):
            lists[at] = members(end, head, clauses, is_negated and at != surface)
    pairs = list(product(lists[0], lists[1]))
    return pairs if len(pairs) <= MOST_PROPOSITIONS else [(wholes[0], wholes[1])]


def _is_group(at: int, arguments: Arguments, clauses: Clauses) -> bool:
    """Tell whether the conjuncts of the subject, at 0, or of the object, at 1, act as one."""
    clause, settings = arguments.clause, clauses.settings
    head, coordination = clause.head, (arguments.subject, arguments.object)[at]
    finite = clause.verbs[-1]
    is_singular = finite.tag in settings.singular_verb_tags or finite.form in settings.singulars
    if at == arguments.is_passive and is_singular and isinstance(coordination, Word):
        # "Procter and Gamble is" names one thing.
        return coordination.conjunction in settings.conjunctions and coordination.link == "subject"
    if at == 1:
        return head.lemma in settings.collective_objects
    said = arguments.object
    if isinstance(said, Word) and head.form in settings.copulas:
        return said.lemma in settings.collective_subjects or said.tag in settings.singular_noun_tags
    is_alone = not isinstance(said, Word) and not any(
        word.form in settings.comitatives for word in clause.dependents
    )
    return head.lemma in settings.collective_always or (
        is_alone and head.lemma in settings.collective_subjects
    )


def _of_apposition(second: Word, clauses: Clauses) -> Iterator[Proposition]:
    """A name is the subject, whichever side it is on."""
    first, settings, phrases = second.parent, clauses.settings, clauses.phrases
    if first is None or clauses.words[second.first].form in settings.negators:
        return
    if second.form in settings.reflexives or is_mark(second.form):
        return
    ends = [phrases.around(first, second), phrases.around(second, first)]
    # In brackets, a number is mostly a citation or the name of a figure.
    if phrases.is_bracketed(second) and any(map(str.isdigit, ends[1].text)):
        return
    if second.tag in settings.name_tags and first.tag not in settings.name_tags:
        ends.reverse()
    yield Proposition(settings.be, settings.be, ends[0], ends[1])


class Extractor:
    """Reads the propositions of one grammar's analyses. Its settings are read when first needed."""

    def __init__(self, heads: Mapping[str, int], own: Mapping[str, Any] | None) -> None:
        """`heads` has the head daughter of each phrase rule, and `own` any stored settings."""
        self._heads, self._own = heads, own

    def __call__(self, text: str, udf: str, simplemrs: str) -> tuple[Proposition, ...]:
        return extract(self._reader, text, udf, simplemrs)

    def __reduce__(self) -> tuple[Any, ...]:
        return _shared, (self._described,)

    @cached_property
    def _described(self) -> str:
        return json.dumps([self._heads, self._own])

    @cached_property
    def _reader(self) -> WordReader:
        settings = settings_of(Settings, self._own, "propositions.toml", self._heads)
        return WordReader(settings, self._heads)


# Every result that comes from another process brings its extractor.
@lru_cache(maxsize=4)
def _shared(described: str) -> Extractor:
    return Extractor(*json.loads(described))
