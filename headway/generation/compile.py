"""Compiles what generation needs besides the grammar itself."""

import re
from collections import defaultdict
from pathlib import Path

from headway.approx.restrictor import top_types
from headway.generation.meanings import ancestors, normalized
from headway.generation.reverse_vpm import compile_reverse_vpm
from headway.generation.triggers import compile_triggers
from headway.grammar.expansion import Expansion
from headway.grammar.hierarchy import members
from headway.grammar.rules import Rule
from headway.grammar.tdl.config import MAX_INCLUDE_DEPTH, Config
from headway.grammar.tdl.faults import Faults
from headway.lexical.mapping.compile import compile_mapping
from headway.lexical.morphology import irregular_forms, spellings
from headway.lexical.regex import Regexes
from headway.lexical.text_rules import compile_text_rules
from headway.store import layout
from headway.store.file import Sections
from headway.store.packing import as_sections, pack, unpack
from headway.support.errors import GrammarError, Place


def generation_sections(
    grammar: Expansion, rules: list[Rule], regexes: Regexes, parsing: Sections
) -> Sections:
    """Return nothing for a grammar that cannot generate. That is no reason to refuse it."""
    skolem = grammar.features.get(
        grammar.config.value("generation-skolem-feature", "INSTLOC").upper()
    )
    if skolem is None:
        return {}
    parsing_faults, grammar.faults = grammar.faults, Faults()
    try:
        sections = _Compiler(
            grammar, rules, skolem, unpack(layout.Semantics, parsing["semantics"])
        ).run(regexes)
        grammar.faults.raise_any()
        return sections
    except GrammarError as error:
        parsing_faults.warn("generation", f"{error}; this model will not generate")
        return {}
    finally:
        grammar.faults = parsing_faults


class _Compiler:
    def __init__(
        self, grammar: Expansion, rules: list[Rule], skolem: int, semantics: layout.Semantics
    ) -> None:
        self.grammar, self.config, self.rules = grammar, grammar.config, rules
        self.skolem, self.semantics = skolem, semantics
        self.natives = grammar.instances["lex-entry"]
        entries = self.natives + grammar.instances["generic-lex-entry"]
        self.entry_count = len(entries)
        self.entries = {entry.definition.name: number for number, entry in enumerate(entries)}
        self.rule_numbers = {rule.definition.name: number for number, rule in enumerate(rules)}
        self.rels = (
            grammar.setting_path("lex-rels-path")
            or grammar.path(
                [*self.config.value("semantics-path", "SYNSEM LOCAL CONT").split(), "RELS"]
            )
            or []
        )
        self.semi: dict[str, list[str]] = {}
        for path in self.config.files("semantic-interface-2016"):
            _read_semi(self.config, path, self.config.place("semantic-interface-2016"), self.semi)

    def run(self, regexes: Regexes) -> Sections:
        grammar = self.grammar
        deleted = grammar.setting_features("generation-packing-restrictor", "RELS HCONS ICONS")
        deleted += grammar.path(self.config.value("rule-rels-path", "C-CONT").split()[:1]) or []
        # A beam keeps few edges, so it cannot leave to unpacking what would tell them apart.
        kept = grammar.setting_features("generation-kept-features")
        deferring = [f for f in deleted if f not in kept] + grammar.setting_features(
            "generation-deferred-features"
        )
        tops = top_types(grammar, self.rules, "generation-roots")
        return as_sections(self._chart_settings(), self._index(), self._realization()) | {
            "generation-restrictor": pack(layout.Restrictor(deleted=deleted, top_types=tops)),
            "deferring-restrictor": pack(layout.Restrictor(deleted=deferring, top_types=tops)),
            "post-generation-mapping": pack(
                compile_mapping(grammar, "post-generation-mapping-rule", regexes)
            ),
        }

    def _known(self, numbers: dict[str, int], names: list[str]) -> list[int]:
        return [numbers[name.lower()] for name in names if name.lower() in numbers]

    def _listed(self, numbers: dict[str, int], key: str) -> list[int]:
        paths = (
            path
            for path in self.config.files(key)
            if self.config.has_file(path, self.config.place(key))
        )
        lines = (
            line for path in paths for line, _ in self.config.lines(path, self.config.place(key))
        )
        return self._known(
            numbers, [name for line in lines for name in line.partition(";")[0].split()]
        )

    def _chart_settings(self) -> layout.Generation:
        grammar, config = self.grammar, self.config

        def beside(rels: list[int], feature: str) -> list[int]:
            own = grammar.path([feature])
            return rels[:-1] + own if rels and own else []

        rule_rels = grammar.setting_path("rule-rels-path", "C-CONT RELS")
        tag = [
            *config.values("lexicon-tokens-path"),
            "FIRST",
            *config.values("token-postags-path"),
            "FIRST",
        ]
        marks = (
            self._known(self.entries, group.split()) for group in config.values("generation-marks")
        )
        return layout.Generation(
            skolem=self.skolem,
            carg=grammar.features.get("CARG"),
            orth=grammar.setting_path("orth-path"),
            token_tag=grammar.path(tag) or [],
            lexical_hcons=beside(self.rels, "HCONS"),
            rule_hcons=beside(rule_rels, "HCONS"),
            lexical_icons=beside(self.rels, "ICONS"),
            rule_icons=beside(rule_rels, "ICONS"),
            roots=[
                layout.NamedGraph(name=root.definition.name, graph=grammar.expand(root))
                for root in grammar.instances["generation-roots"]
            ],
            opening_rules=self._known(self.rule_numbers, config.values("generation-opening-rules")),
            closing_rules=self._known(self.rule_numbers, config.values("generation-closing-rules")),
            marks=[layout.Mark(opening=m[0] if m[1:] else None, closing=m[-1]) for m in marks if m],
        )

    def _index(self) -> layout.SemanticIndex:
        """List each entry under its most telling relation. Look-up matches the rest."""
        grammar, hierarchy = self.grammar, self.grammar.hierarchy
        carg, listed = grammar.path(["CARG"]), grammar.path(["LIST"]) or []
        by_key: dict[str, list[int]] = defaultdict(list)
        by_type: dict[int, list[int]] = defaultdict(list)
        for number, entry in enumerate(self.natives if self.semantics.pred is not None else ()):
            graph = grammar.expand(entry)
            relations = grammar.member_paths(graph, self.rels + listed) or grammar.member_paths(
                graph, self.rels
            )
            constants = (
                [grammar.string_at(graph, path + carg) for path in relations] if carg else []
            )
            types = [
                grammar.core.type_at(graph, [*path, self.semantics.pred or 0]) or 0
                for path in relations
            ]
            if any(constants):
                by_key[f'"{next(filter(None, constants))}'].append(number)
            elif types:
                # Strings come after all types, and a type after its supertypes.
                by_type[max(types)].append(number)
            else:
                by_key[""].append(number)
        for type_, entries in by_type.items():
            name = normalized(grammar.type_name(type_).strip('"'))
            related = (
                members(hierarchy.above[type_] | hierarchy.below[type_])
                if type_ < len(hierarchy)
                else ()
            )
            names = {
                name,
                *ancestors(self.semi, name),
                *(normalized(hierarchy.names[t]) for t in related),
            }
            for key in sorted(key for key in names if not key.startswith("glbtype")):
                by_key[key] += entries
        return layout.SemanticIndex(keys=by_key, entries=by_key.values())

    def _affix(self, number: int, rule: Rule) -> layout.Affix:
        patterns = dict.fromkeys(spellings(rule.definition, self.grammar.source.letter_sets))
        return layout.Affix(
            rule=number,
            is_prefix=rule.definition.affix == "prefix",
            before=[before for before, _ in patterns],
            after=[after for _, after in patterns],
        )

    def _realization(self) -> layout.Realization:
        grammar, config = self.grammar, self.config
        sorts, properties = compile_reverse_vpm(grammar)
        predicates = {
            name: at
            for at, name in enumerate(
                dict.fromkeys([*self.semi, *(p for ps in self.semi.values() for p in ps)])
            )
        }
        affixes = [
            self._affix(n, rule) for n, rule in enumerate(self.rules) if rule.definition.affix
        ]
        irregular = [
            layout.IrregularForm(stem=stem, rule=self.rule_numbers[rule], form=form)
            for form, rule, stem, _ in irregular_forms(grammar, quietly=True)
            if rule in self.rule_numbers
        ]
        by_letter = (
            group.lower().split() for group in config.values("generic-les-by-part-of-speech")
        )
        return layout.Realization(
            sorts=sorts,
            properties=properties,
            predicates=predicates,
            predicate_parents=(
                [predicates[p] for p in self.semi.get(name, ())] for name in predicates
            ),
            **compile_triggers(grammar, self.entries, self.skolem)._asdict(),
            ignored_entries=self._listed(self.entries, "generation-ignore-lexemes"),
            ignored_rules=self._listed(self.rule_numbers, "generation-ignore-rules"),
            generics=range(len(self.natives), self.entry_count),
            name_generics=self._known(
                self.entries, config.values("generic-les-for-semantic-index")
            ),
            parts_of_speech=[f"{pair[1]} {pair[0]}" for pair in by_letter if len(pair) == 2],
            favours=[
                layout.Favour(
                    name=g[0].upper(),
                    value=g[1].lower(),
                    rules=self._known(self.rule_numbers, g[2:]),
                )
                for g in map(str.split, config.values("generation-favoured-rules"))
                if g[2:]
            ],
            affixes=affixes,
            irregular_forms=irregular,
            spelling_families=(
                [number for name, number in self.rule_numbers.items() if name.startswith(prefix)]
                for prefix in map(str.lower, config.values("generation-spelling-families"))
            ),
            text_rules=compile_text_rules(config.listed_lines("generation-text-rules")),
        )


def _read_semi(
    config: Config, path: Path, named_at: Place, parents: dict[str, list[str]], depth: int = 0
) -> None:
    """Read only the hierarchy of a SEM-I's predicates. PyDelphin's reader takes seconds."""
    section = ""
    for line, place in config.lines(path, named_at) if config.has_file(path, named_at) else ():
        if (match := re.match(r"include:\s*(\S+)", line)) and depth < MAX_INCLUDE_DEPTH:
            _read_semi(config, path.parent / match[1], place, parents, depth + 1)
        elif match := re.match(r"(\w+):\s*$", line):
            section = match[1]
        elif section == "predicates" and (
            match := re.match(r"\s*([^\s;]+)\s+<\s+([^:;]+?)\s*(?:\.\s*$|:)", line)
        ):
            parents.setdefault(normalized(match[1]), []).extend(
                normalized(p.strip()) for p in match[2].split("&")
            )
