"""What a grammar's rules, predicates and function words mean for propositions.

A TOML file gives any of these, under the same names. The defaults are DELPH-IN's conventions.
"""

import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from headway.support.artifacts import artifacts
from headway.support.errors import HeadwayError, Place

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
        default_factory=lambda: {"subject": "subj", "complement": "comp", "specifier": "spec"}
    )
    kinds: Mapping[str, str] = field(  # Of predicates.
        default_factory=lambda: {
            "verb": "^_[^_]+_v(_|$)",
            "adjective": "^_[^_]+_a(_|$)",
            "noun": "^_[^_]+_n(_|$)|^named$|^pron$",
            "preposition": "^_[^_]+_[px](_|$)",
            "negation": "^_?neg(_|$)",
        }
    )
    passive: str = "passive"  # Of a verb's predicate, or of one of its lexical rules.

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

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Settings":
        lists = {name: Words(value) for name, value in given.items() if isinstance(value, list)}
        values: dict[str, Any] = {**given, **lists}
        return cls(**values)


def read_settings(path: Path) -> dict[str, Any]:
    """Check a file, and return its settings as plain data. It may `include` another file."""
    given = _load(path)
    given.pop("telltale", None)
    included = given.pop("include", None)
    defaults = Settings()
    for name, value in given.items():
        if name not in (known.name for known in fields(Settings)):
            raise HeadwayError(f"there is no setting {name}", Place(path))
        if fault := _fault(name, value, getattr(defaults, name)):
            raise HeadwayError(f"{name} {fault}", Place(path))
    if included is None:
        return given
    other = path.parent / str(included)
    if "include" in _load(other):
        raise HeadwayError("an included file cannot include another", Place(other))
    return read_settings(other) | given


def shipped_settings(rules: Collection[str]) -> dict[str, Any]:
    """Return those for the grammar that has these phrase rules, or else none."""
    for path in sorted(artifacts().glob("*/propositions.toml")):
        if _load(path)["telltale"] in rules:
            return read_settings(path)
    return {}


def _load(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise HeadwayError(str(getattr(error, "strerror", None) or error), Place(path)) from None


def _fault(name: str, value: Any, default: Any) -> str | None:
    if isinstance(default, str):
        kind, members = "a string", [value]
    elif isinstance(default, dict):
        kind, members = "a table of strings", [*value.values()] if type(value) is dict else [None]
    else:
        kind, members = "a list of strings", value if type(value) is list else [None]
    if not all(isinstance(each, str) for each in members):
        return f"must be {kind}"
    keys = {"links": LINKS, "kinds": KINDS}.get(name)
    if keys and not value.keys() <= set(keys):
        return f"may have only {', '.join(keys)}"
    for pattern in members if keys or name == "passive" else ():
        try:
            re.compile(pattern)
        except re.error as error:
            return f"has a bad regular expression, {pattern}: {error}"
    return None
