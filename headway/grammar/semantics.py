"""Compiles the settings that say where a sign keeps its MRS, and the idiom rules."""

from headway.grammar.expansion import Expansion
from headway.grammar.packing import NONE, Sections, pack
from headway.grammar.vpm import compile_vpm


def semantic_sections(grammar: Expansion) -> Sections:
    config = grammar.config
    base = config.value("semantics-path", "SYNSEM LOCAL CONT").split()

    def below(key: str, default: str) -> list[int]:
        # A difference list is read as a whole, so that its end is known.
        steps = config.value(key, default).removesuffix(" LIST").split()
        return grammar.path([*base, *steps]) or [NONE]

    def feature(key: str, default: str) -> int | None:
        return grammar.features.get(config.value(key, default).upper())

    pred, label = feature("mrs-pred", "PRED"), feature("mrs-label", "LBL")
    spans = [grammar.features.get("CFROM"), grammar.features.get("CTO")]
    unlisted = [*grammar.setting_features("mrs-deleted-roles"), *spans]
    hidden = [role for role in unlisted if role is not None]
    rels = below("mrs-rels-list", "RELS")
    sections = {
        "vpm": compile_vpm(grammar),
        "semantics": pack(
            below("mrs-ltop-path", "HOOK LTOP"),
            below("mrs-index-path", "HOOK INDEX"),
            rels,
            below("mrs-hcons-list", "HCONS"),
            below("mrs-icons-list", "ICONS") if config.enabled("enable-icons") else [],
            grammar.setting_path("lex-rels-path") or rels,
            grammar.setting_path("rule-rels-path", "C-CONT RELS"),
            (
                pred,
                label,
                grammar.features.get("ARG0"),
                *spans,
                grammar.features.get("HARG"),
                grammar.features.get("LARG"),
            ),
            (feature("icons-left", "IARG1"), feature("icons-right", "IARG2")),
            hidden,
            config.enabled("invent-ltop", "yes"),
            config.enabled("mrs-omit-unbound-roles"),
        ),
    }
    return sections | _idiom_sections(grammar, pred)


def _idiom_sections(grammar: Expansion, pred: int | None) -> Sections:
    """A predicate is idiomatic if it is a surface one with the suffix, and an idiom names it."""
    rels, hcons = (grammar.path(["INPUT", name]) or [] for name in ("RELS", "HCONS"))
    if not (grammar.instances["non-idiom-root"] and rels and pred is not None):
        return {}
    rules = [grammar.expand(rule) for rule in grammar.instances["idiom-rule"]]
    suffix = grammar.config.value("idiom-predicate-suffix", "_i_rel")
    idiomatic = set()
    for rule in rules:
        for relation in grammar.member_paths(rule, rels + (grammar.path(["LIST"]) or [])):
            number = grammar.core.type_at(rule, [*relation, pred])
            name = "" if number is None else grammar.type_name(number).strip('"')
            if number is not None and name.startswith("_") and name.endswith(suffix):
                idiomatic.add(number)
    root = grammar.expand(grammar.instances["non-idiom-root"][0])
    return {"idioms": pack(root, sorted(idiomatic), rels, hcons, rules)}
