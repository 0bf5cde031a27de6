"""What a grammar's rules, predicates and function words mean for propositions.

A TOML file gives any of these, under the same names. The defaults are DELPH-IN's conventions.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from headway.support.settings_files import PATTERNS

Words = frozenset[str]

LINKS = (
    "subject",
    "complement",
    "specifier",
    "filler",
    "punctuation",
    "marker",  # A conjunction, before its conjunct.
    "conjunct",
    "apposition",
    "adjunct",  # An apposition if it joins two nouns, and otherwise a modifier.
    "apart",  # No part of what its head says, as a vocative or the number of a list item.
)
KINDS = ("verb", "adjective", "noun", "preposition", "negation")


@dataclass(frozen=True)
class Settings:
    # Regular expressions. The first that is found in a name decides.
    links: Mapping[str, str] = field(  # Of phrase rules. Any other rule attaches a modifier.
        default_factory=lambda: {"subject": "subj", "complement": "comp", "specifier": "spec"},
        metadata=PATTERNS | {"keys": LINKS},
    )
    kinds: Mapping[str, str] = field(  # Of predicates.
        default_factory=lambda: {
            "verb": "^_[^_]+_v(_|$)",
            "adjective": "^_[^_]+_a(_|$)",
            "noun": "^_[^_]+_n(_|$)|^named$|^pron$",
            "preposition": "^_[^_]+_[px](_|$)",
            "negation": "^_?neg(_|$)",
        },
        metadata=PATTERNS | {"keys": KINDS},
    )
    # Of a verb's predicate, or of one of its lexical rules.
    passive: str = field(default="passive", metadata=PATTERNS)

    # What the properties of a variable show, as SimpleMRS writes them.
    tenses: Mapping[str, str] = field(
        default_factory=lambda: {
            "TENSE: past": "past",
            "TENSE: pres": "present",
            "TENSE: fut": "future",
        }
    )
    moods: Mapping[str, str] = field(
        default_factory=lambda: {"SF: ques": "question", "SF: comm": "command"}
    )
    unspoken: Words = frozenset()  # Such as the subject of a command.

    # What the POS tag of a token shows. Tense is read from it only where events have no properties.
    tag_tenses: Mapping[str, str] = field(default_factory=dict)
    singular_verb_tags: Words = frozenset()
    singular_noun_tags: Words = frozenset()
    name_tags: Words = frozenset()
    number_tags: Words = frozenset()

    # Forms of words, in lower case.
    auxiliaries: Words = frozenset()
    copulas: Words = frozenset()
    be: str = "be"  # The predicate of a copula and of an apposition.
    negation: str = "not"  # The lemma of plain negation.
    singulars: Words = frozenset()  # Singular verbs whose tag does not show it.
    commanding: Words = frozenset()  # Auxiliaries that can begin a command.
    future: Words = frozenset()
    infinitive_markers: Words = frozenset()
    agent_markers: Words = frozenset()
    interrogative_markers: Words = frozenset()
    expletives: Words = frozenset()
    existentials: Words = frozenset()
    reflexives: Words = frozenset()
    relative_words: Words = frozenset()
    connectives: Words = frozenset()  # They tie a sentence to its neighbours, and are left out.
    articles: Words = frozenset()  # Conjuncts that share nothing else are still distributed.
    definites: Words = frozenset()
    negators: Words = frozenset()
    after_false_negator: Words = frozenset()  # As "only" in "not only".
    negative_determiners: Words = frozenset()
    negative_pronouns: Words = frozenset()
    conjunctions: Words = frozenset()  # What is true of their whole is true of each conjunct.
    disjunctions: Words = frozenset()
    negative_conjunctions: Words = frozenset()
    excluding: Words = frozenset()  # Conjunctions that negate their last conjunct.
    concessives: Words = frozenset()  # Before a condition, as in "even if", they assert its host.
    results: Words = frozenset()  # Degree words whose clause is asserted, as in "so big that".
    reciprocals: Words = frozenset()
    comitatives: Words = frozenset()  # With one, as in "met with Kim", a subject is no group.

    # Lemmas.
    modals: Words = frozenset()
    modals_with_marker: Words = frozenset()  # As "have" in "have to".
    entailing: Words = frozenset()  # If these hold, so does the clause that they take.
    intensional: Words = frozenset()  # Their object need not exist.
    hedges: Words = frozenset()  # Modifiers that keep their clause from being asserted.
    conditions: Words = frozenset()  # Neither of the clauses that these join is asserted.
    asserting: Words = frozenset()  # Other prepositions do not assert the clause that they take.
    temporal: Words = frozenset()  # These assert it unless it is still to come.
    negating: Words = frozenset()
    controlling: Words = frozenset()  # Their clause has the subject of the one that they modify.
    collective_subjects: Words = frozenset()  # Said of a group, unless they have an object.
    collective_always: Words = frozenset()  # Said of a group even with an object.
    collective_objects: Words = frozenset()
