"""Compiles the settings that say where a sign keeps its MRS, what repairs leave, and idioms."""

from headway.grammar.expansion import Expansion
from headway.grammar.tdl.config import Config
from headway.semantics.vpm import compile_vpm
from headway.store import layout
from headway.store.file import Sections
from headway.store.packing import NONE, as_sections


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
    hook = config.value("hook-path", "HOOK")
    semantics = layout.Semantics(
        top=below("mrs-ltop-path", f"{hook} LTOP"),
        index=below("mrs-index-path", f"{hook} INDEX"),
        rels=rels,
        hcons=below("mrs-hcons-list", "HCONS"),
        icons=below("mrs-icons-list", "ICONS") if config.enabled("enable-icons") else [],
        lexical_rels=grammar.setting_path("lex-rels-path") or rels,
        rule_rels=grammar.setting_path("rule-rels-path", "C-CONT RELS"),
        pred=pred,
        label=label,
        intrinsic=grammar.features.get("ARG0"),
        cfrom=spans[0],
        cto=spans[1],
        harg=grammar.features.get("HARG"),
        larg=grammar.features.get("LARG"),
        icons_left=feature("icons-left", "IC-LEFT" if "IC-LEFT" in grammar.features else "IARG1"),
        icons_right=feature(
            "icons-right", "IC-RIGHT" if "IC-RIGHT" in grammar.features else "IARG2"
        ),
        hidden_roles=hidden,
        invents_top=config.enabled("invent-ltop", "yes"),
        omits_unbound_roles=config.enabled("mrs-omit-unbound-roles"),
        top_constraint=_top_constraint(config),
    )
    sections = as_sections(semantics, compile_vpm(grammar))
    return sections | _repair_sections(grammar) | _idiom_sections(grammar, pred)


def _top_constraint(config: Config) -> layout.TopConstraint:
    name = config.value("top-hcons-type", "qeq")
    if name.upper() not in layout.TopConstraint.__members__:
        message = f"top-hcons-type is {name}, which is not qeq, leq or none; taking it as none"
        config.faults.warn("setting", message, config.place("top-hcons-type"))
    return layout.TopConstraint.__members__.get(name.upper(), layout.TopConstraint.NONE)


def _repair_sections(grammar: Expansion) -> Sections:
    quantifier = grammar.config.value("repair-quantifier")
    negations = grammar.setting_predicates("negation-predicates")
    if not quantifier and not negations:
        return {}
    return as_sections(layout.RepairSemantics(quantifier=quantifier, negations=negations))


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
    return as_sections(
        layout.Idioms(
            non_idiom_root=root, predicates=sorted(idiomatic), rels=rels, hcons=hcons, rules=rules
        )
    )
