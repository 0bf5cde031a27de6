"""How a grammar's semantics shows what can be changed.

A TOML file may give any of these, under the same names. The defaults are DELPH-IN's conventions.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from headway.support.settings_files import PATTERNS

TENSES = ("past", "present", "future")
MOODS = ("statement", "question", "command")
VOICES = ("active", "passive")
NUMBERS = ("singular", "plural")


def _table(keys: tuple[str, ...], *values: str) -> Mapping[str, str]:
    table = dict(zip(keys, values, strict=True))
    return field(default_factory=table.copy, metadata={"keys": keys})


@dataclass(frozen=True)
class Settings:
    # Properties of variables, each with its values.
    tense: str = "TENSE"
    tenses: Mapping[str, str] = _table(TENSES, "past", "pres", "fut")
    untensed: str = "untensed"
    command_tense: str = "pres"
    mood: str = "SF"
    moods: Mapping[str, str] = _table(MOODS, "prop", "ques", "comm")
    with_aspect: str = "+"  # The value of a property such as PROG.
    without_aspect: str = "-"
    number: str = "NUM"
    numbers: Mapping[str, str] = _table(NUMBERS, "sg", "pl")

    # Regular expressions for predicates.
    verbs: str = field(default="^_[^_]+_v(_|$)", metadata=PATTERNS)
    modals: str = field(default="_v_q?modal", metadata=PATTERNS)
    modal_auxiliaries: str = field(default="_v_modal$", metadata=PATTERNS)  # They have no future.
    conjunctions: str = field(default="^_[^_]+_c(_|$)", metadata=PATTERNS)
    # Adverbs and subordinating conjunctions, whose first argument is the main clause.
    operators: str = field(default="^_[^_]+_[ax](_|$)", metadata=PATTERNS)
    # Those of the operators that may take over their verb's tense. Others are then adjectives.
    adverbs: str = field(default="_x(_|$)", metadata=PATTERNS)
    # Verbs that take the negation themselves, so that their modifiers are outside it.
    auxiliaries: str = field(default="_v_modal$", metadata=PATTERNS)

    negation: str = "neg"
    apposition: str = "appos"
    politeness: str = "polite"  # That of "please".
    negative_adverbs: frozenset[str] = frozenset()
    negative_quantifiers: frozenset[str] = frozenset()
    question_quantifiers: frozenset[str] = frozenset()
    modals_over_negation: frozenset[str] = frozenset()  # As in "must not", and unlike "cannot".
    modals_without_past: frozenset[str] = frozenset()
    past_modals: Mapping[str, str] = field(default_factory=dict)  # Each with its present.
    verbs_without_passive: frozenset[str] = frozenset()
    verbs_without_command: frozenset[str] = frozenset()
    unchangeable: frozenset[str] = frozenset()  # Such as the verb that a colon stands for.

    # The individual constraint that makes an argument the subject. With none, there is no passive.
    passive: str = ""
    # The subject of a command, with its properties when it is unspoken and when it is spoken.
    pronoun: str = "pron"
    pronoun_quantifier: str = "pronoun_q"
    unspoken_addressee: Mapping[str, str] = field(default_factory=dict)
    addressee: Mapping[str, str] = field(default_factory=dict)
