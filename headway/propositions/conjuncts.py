"""Distributes a proposition over the conjuncts of an argument, where it stays true."""

from headway.propositions.clauses import Clauses
from headway.propositions.phrases import Phrase
from headway.propositions.words import Word

# A phrase, and whether it negates its proposition.
Member = tuple[Phrase | None, bool]


def members(word: Word, predicate: Word, clauses: Clauses, is_under_negation: bool) -> list[Member]:
    """Return the conjuncts of a noun phrase, or else the phrase itself.

    "A and B" says something of each, but "not A and B" does not. With "or" it is the other way.
    """
    settings = clauses.settings
    shared = [
        each
        for each in word.dependents
        if each.link not in ("conjunct", "marker", "punctuation")
        and not (each.covers(predicate) or clauses.phrases.is_aside(each))
    ]
    is_negative = word.conjunction in settings.negative_conjunctions
    if is_under_negation or any(each.form in settings.negative_determiners for each in shared):
        distributes = is_negative or word.conjunction in settings.disjunctions
    else:
        distributes = is_negative or word.conjunction in settings.conjunctions
    # "A writer and a teacher, Kim" is one person.
    is_renamed = any(each.link == "apposition" for each in word.dependents)
    if not distributes or is_renamed or any(each.form not in settings.articles for each in shared):
        return [whole(word, predicate, clauses)]
    found = [
        (phrase, negates or is_negative)
        for conjunct in word.conjuncts
        for phrase, negates in members(conjunct, predicate, clauses, is_under_negation)
    ]
    if shared and not word.conjuncts[0].conjuncts:
        found[0] = clauses.phrases.around(word.conjuncts[0], predicate, word.first), found[0][1]
    return found


def whole(word: Word, predicate: Word, clauses: Clauses) -> Member:
    # A negative noun does not negate its own relative clause.
    is_negative = clauses.is_negative_noun(word) and not word.covers(predicate)
    is_negative |= word.conjunction in clauses.settings.negative_conjunctions
    return clauses.phrases.around(word, predicate), is_negative
