"""Compiles all that turns text into a lexical lattice."""

from collections import defaultdict

from headway.grammar.description import Description
from headway.grammar.expansion import Expansion
from headway.grammar.rules import Rule
from headway.lexical.mapping.compile import compile_mapping
from headway.lexical.morphology import compile_morphology
from headway.lexical.regex import Regexes, lower
from headway.lexical.repp import compile_repp
from headway.lexical.text_rules import compile_text_rules, needles_of
from headway.store import layout
from headway.store.file import Sections
from headway.store.packing import as_sections, pack
from headway.support.errors import GrammarError


def lexical_sections(grammar: Expansion, rules: list[Rule], regexes: Regexes) -> Sections:
    preprocessor = compile_repp(grammar.config, regexes)
    mappings = {
        name: pack(compile_mapping(grammar, f"{name}-rule", regexes))
        for name in ("token-mapping", "lexical-filtering")
    }
    if lines := grammar.config.listed_lines("text-rules"):
        text_rules = compile_text_rules(lines)
        mappings |= as_sections(text_rules, needles_of(text_rules))
    return mappings | as_sections(
        preprocessor,
        _token_layout(grammar),
        _lemmas(grammar),
        compile_morphology(grammar, rules),
        _chart_dependencies(grammar),
        *_lexicon(grammar),
    )


def _token_layout(grammar: Expansion) -> layout.Tokens:
    if not grammar.config.enabled("token-mapping"):
        return layout.Tokens(type=None)

    def path(field: str) -> list[int]:
        return grammar.setting_path(f"token-{field}-path")

    if not path("form"):
        message = "token mapping needs a token-form-path that the grammar has"
        raise GrammarError(message, grammar.config.place("token-mapping"))
    paths = layout.TokenPaths(
        form=path("form"),
        cfrom=path("from"),
        cto=path("to"),
        id=path("id"),
        tags=path("postags"),
        probabilities=path("posprobs"),
        lemma=path("lemma"),
    )
    return layout.Tokens(type=grammar.setting_type("token-type", "token"), paths=paths)


def _lemmas(grammar: Expansion) -> layout.Lemmas:
    """Read lines of a tag, an ending and what replaces it, with tabs between."""
    rules = {}
    for line, place in grammar.config.listed_lines("token-lemmas"):
        match line.split("\t"):
            case [tag, ending, replacement] if ending[:1] != "^" or replacement[:1] == "^":
                rules[f"{tag} {ending}"] = replacement
            case _:
                raise GrammarError("expected: tag, ending, replacement", place)
    return layout.Lemmas(endings=rules, replacements=rules.values())


def _chart_dependencies(grammar: Expansion) -> layout.ChartDependencies:
    paths = grammar.setting_paths("chart-dependencies")
    pairs = zip(paths[::2], paths[1::2], strict=True)
    return layout.ChartDependencies(
        dependencies=[layout.ChartDependency(needs=a, provides=b) for a, b in pairs if a and b]
    )


def _lexicon(grammar: Expansion) -> tuple[layout.Lexicon, layout.LexiconIndex]:
    """Check every entry, and index the native ones by their last word."""
    orth = grammar.setting_path("orth-path")
    types, spellings = [], []
    by_last_word = defaultdict(list)
    words: dict[str, int] = {}
    natives: list[Description] = []
    generics: list[Description] = []
    for status, kept in (("lex-entry", natives), ("generic-lex-entry", generics)):
        for entry in grammar.instances[status]:
            with grammar.faults.of_entry():
                graph = grammar.expand(entry)
                if kept is natives:
                    spelling = _spelling(grammar, entry, graph, orth)
                    spellings.append([words.setdefault(word, len(words)) for word in spelling])
                    by_last_word[spellings[-1][-1]].append(len(natives))
                types.append(grammar.core.type_at(graph, []) or 0)
                kept.append(entry)
        grammar.instances[status] = kept
    has_tokens = grammar.config.enabled("token-mapping")
    lexicon = layout.Lexicon(
        names=(entry.definition.name for entry in natives + generics),
        types=types,
        descriptions=(entry.code for entry in natives + generics),
        tokens_path=grammar.setting_path("lexicon-tokens-path") if has_tokens else [],
        last_token_path=grammar.setting_path("lexicon-last-token-path"),
    )
    index = layout.LexiconIndex(
        words=words,
        entries_by_last_word=(by_last_word[word] for word in words.values()),
        entry_words=spellings,
    )
    return lexicon, index


def _spelling(grammar: Expansion, entry: Description, graph: bytes, orth: list[int]) -> list[str]:
    words = [grammar.string_at(graph, path) for path in grammar.member_paths(graph, orth) or [orth]]
    if None in words:
        message = f"{entry.definition.name} has no spelling at {grammar.config.value('orth-path')}"
        raise GrammarError(message, entry.definition.place)
    # ACE looks a word up with the doubled backslashes of its TDL string.
    return [lower(str(word)).replace("\\", "\\\\") for word in words]
