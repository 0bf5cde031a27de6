"""Compiles all that turns text into a lexical lattice."""

from collections import defaultdict

from headway.errors import GrammarError
from headway.grammar.expansion import Expansion
from headway.grammar.packing import Sections, Words, names, pack, table
from headway.grammar.rules import Rule
from headway.lexical.mapping import compile_mapping
from headway.lexical.morphology import compile_morphology
from headway.lexical.regex import Regexes, lower
from headway.lexical.repp import compile_repp


def lexical_sections(grammar: Expansion, rules: list[Rule]) -> Sections:
    regexes = Regexes()
    return {
        "repp": compile_repp(grammar.config, regexes),
        "tokens": _token_layout(grammar),
        "token-mapping": pack(compile_mapping(grammar, "token-mapping-rule", regexes)),
        "lexical-filtering": pack(compile_mapping(grammar, "lexical-filtering-rule", regexes)),
        "lemmas": _lemmas(grammar),
        "morphology": compile_morphology(grammar, rules),
        "chart-dependencies": _chart_dependencies(grammar),
        **_lexicon(grammar),
        **regexes.sections(),
    }


def _token_layout(grammar: Expansion) -> Words:
    if not grammar.config.enabled("token-mapping"):
        return pack(None)
    fields = ("form", "from", "to", "id", "postags", "posprobs", "lemma")
    paths = [grammar.setting_path(f"token-{field}-path") for field in fields]
    if not paths[0]:
        message = "token mapping needs a token-form-path that the grammar has"
        raise GrammarError(message, grammar.config.place("token-mapping"))
    return pack(grammar.setting_type("token-type", "token"), *paths)


def _lemmas(grammar: Expansion) -> Words:
    """Read lines of a tag, an ending and what replaces it, with tabs between."""
    rules = {}
    for line, place in grammar.config.listed_lines("token-lemmas"):
        match line.split("\t"):
            case [tag, ending, replacement] if ending[:1] != "^" or replacement[:1] == "^":
                rules[f"{tag} {ending}"] = replacement
            case _:
                raise GrammarError("expected: tag, ending, replacement", place)
    return pack(names(rules), names(rules.values()))


def _chart_dependencies(grammar: Expansion) -> Words:
    paths = grammar.setting_paths("chart-dependencies")
    if len(paths) % 2:
        message = "chart-dependencies takes pairs of paths"
        raise GrammarError(message, grammar.config.place("chart-dependencies"))
    return pack([pair for pair in zip(paths[::2], paths[1::2], strict=True) if all(pair)])


def _lexicon(grammar: Expansion) -> Sections:
    """Check every entry, and index the native ones by their last word."""
    natives, generics = grammar.instances["lex-entry"], grammar.instances["generic-lex-entry"]
    grammar.config.required("orth-path")
    orth = grammar.setting_path("orth-path")
    types, spellings = [], []
    by_last_word = defaultdict(list)
    words: dict[str, int] = {}
    for number, entry in enumerate(natives + generics):
        graph, definition = grammar.expand(entry), entry.definition
        types.append(grammar.core.type_at(graph, []))
        if number >= len(natives):
            continue
        paths = grammar.member_paths(graph, orth) or [orth]
        spelling = [grammar.string_at(graph, path) for path in paths]
        if None in spelling:
            message = f"{definition.name} has no spelling at {grammar.config.value('orth-path')}"
            raise GrammarError(message, definition.place)
        # ACE looks a word up with the doubled backslashes of its TDL string.
        written = (lower(str(word)).replace("\\", "\\\\") for word in spelling)
        spellings.append([words.setdefault(word, len(words)) for word in written])
        by_last_word[spellings[-1][-1]].append(number)
    has_tokens = grammar.config.enabled("token-mapping")
    return {
        "lexicon": pack(
            names(entry.definition.name for entry in natives + generics),
            types,
            table(entry.code for entry in natives + generics),
            grammar.setting_path("lexicon-tokens-path") if has_tokens else [],
            grammar.setting_path("lexicon-last-token-path"),
        ),
        "lexicon-index": pack(
            names(words), table(by_last_word[word] for word in words.values()), table(spellings)
        ),
    }
