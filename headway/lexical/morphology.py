"""Compiles spelling rules and irregular forms, for `morphology.h`."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from math import prod

from headway.grammar.expansion import Expansion
from headway.grammar.rules import Rule
from headway.grammar.tdl.syntax import Definition
from headway.lexical.regex import lower
from headway.store import layout
from headway.store.packing import pack
from headway.support.errors import GrammarError, Place

_MAX_SPELLINGS = 200_000


def compile_morphology(grammar: Expansion, rules: list[Rule]) -> layout.Morphology:
    """Spell out every affix with its letter sets, so that analysis is a few look-ups."""
    # What a word, an ending or a beginning comes from: pairs of a rule and the text before it.
    sources: dict[str, dict[str, list[tuple[int, str]]]] = {
        kind: defaultdict(list) for kind in ("word", "suffix", "prefix")
    }
    for number, rule in enumerate(rules):
        for before, after in spellings(rule.definition, grammar.source.letter_sets):
            sources[str(rule.definition.affix)][after].append((number, before))
    numbers = {rule.definition.name: n for n, rule in enumerate(rules) if rule.lexical}
    irregular, unknown = defaultdict(list), set()
    for form, name, stem, place in irregular_forms(grammar):
        if name in numbers:
            sources["word"][lower(form)].append((numbers[name], stem))
            irregular[stem].append(numbers[name])
        elif name not in unknown:
            unknown.add(name)
            message = f"the grammar has no lexical rule {name}, so its irregular forms are ignored"
            grammar.faults.warn("irregular rule", message, place)

    return layout.Morphology(
        words=_table(sources["word"]),
        suffixes=_table(sources["suffix"]),
        prefixes=_table(sources["prefix"]),
        irregular_stems=irregular,
        irregular_rules=irregular.values(),
        max_rules=grammar.config.number("ortho-max-rules", 7),
    )


def _table(sources: dict[str, list[tuple[int, str]]]) -> layout.SpellingTable:
    def row(pairs: list[tuple[int, str]]) -> bytes:
        distinct = [layout.SpellingSource(rule=n, text=text) for n, text in dict.fromkeys(pairs)]
        return pack(layout.SpellingSources(sources=distinct)).words.tobytes()

    return layout.SpellingTable(
        longest=max(map(len, sources), default=0), results=sources, rows=map(row, sources.values())
    )


def spellings(rule: Definition, letter_sets: dict[str, str]) -> Iterator[tuple[str, str]]:
    """Yield what each pattern rewrites. A letter set stands for one letter throughout a pattern."""
    for pattern in rule.patterns:
        sides = [[] if side == "*" else re.findall(r"\\.|[!?].|.", side) for side in pattern]
        variables = [v for v in dict.fromkeys(sides[0] + sides[1]) if v in letter_sets]
        for symbol in sides[0] + sides[1]:
            if len(symbol) == 2 and symbol[0] == "!" and symbol not in letter_sets:
                raise GrammarError(
                    f"{rule.name} uses the undefined letter set {symbol}", rule.place
                )
        choices = [dict.fromkeys(lower(letter_sets[variable])) for variable in variables]
        if prod(map(len, choices)) > _MAX_SPELLINGS:
            message = f"a pattern of {rule.name} has over {_MAX_SPELLINGS} spellings"
            raise GrammarError(message, rule.place)
        for letters in product(*choices):
            values = dict(zip(variables, letters, strict=True))
            before, after = (
                lower("".join(values.get(s) or s.removeprefix("\\") for s in side))
                for side in sides
            )
            yield before, after


def irregular_forms(
    grammar: Expansion, quietly: bool = False
) -> Iterator[tuple[str, str, str, Place]]:
    """Yield each form, in its own case, with its rule and its stem.

    ACE finds `irregs.tab` without being told.
    """
    config = grammar.config
    named_at, suffix = config.place("irregular-forms"), config.value("irregular-form-rule-suffix")
    beside = config.files("grammar-top")[0].with_name("irregs.tab")
    usual = [path for path in (beside, config.path.parent / "../irregs.tab") if path.is_file()]
    for path in config.files("irregular-forms") or usual[:1]:
        for line, place in (
            config.lines(path, named_at)
            if (path.exists() if quietly else config.has_file(path, named_at))
            else ()
        ):
            # The LKB reads the whole table as one string, so it is usually in quotes.
            match [] if line.lstrip().startswith('"') else line.partition(";")[0].split():
                case [form, rule, stem, *_]:
                    yield form, lower(rule + suffix), lower(stem), place
                case [_, *_] if not quietly:
                    message = "expected: form, rule, stem; this line is ignored"
                    grammar.faults.warn("irregular line", message, place)
