"""Restrictors: what a sign loses on becoming a symbol. Whatever they delete, they are sound."""

from headway.grammar.expansion import Expansion
from headway.grammar.hierarchy import members
from headway.grammar.rules import Rule
from headway.store import layout
from headway.store.file import Sections
from headway.store.packing import pack
from headway.support.errors import GrammarError

# What grammars in the DELPH-IN mould record but seldom test: the pieces of an MRS, tokens, and
# the operands of finished computations, which would otherwise pile up for ever.
_DEFAULT = (
    "RELS HCONS ICONS C-CONT LKEYS LTOP GTOP LBL INSTLOC ICONS-KEY CLAUSE-KEY TOKENS RNAME "
    "APPEND OR AND RESULT-BOOL OTHER-BOOL"
)


def restrictor_sections(grammar: Expansion, rules: list[Rule]) -> Sections:
    for name in grammar.config.values("cfg-restrictor"):
        if name.upper() not in grammar.features:
            message = f"cfg-restrictor names {name}, which is no feature of the grammar"
            raise GrammarError(message, grammar.config.place("cfg-restrictor"))
    packing = grammar.setting_features("parsing-packing-restrictor", "RELS HCONS ICONS")
    tops = top_types(grammar, rules)
    coarser = packing + grammar.setting_features("cfg-restrictor", _DEFAULT)
    return {
        "packing-restrictor": pack(layout.Restrictor(deleted=packing, top_types=tops)),
        "cfg-restrictor": pack(layout.Restrictor(deleted=coarser, top_types=tops)),
    }


def top_types(grammar: Expansion, rules: list[Rule], setting: str = "parsing-roots") -> list[int]:
    """Map each type to its most general ancestor that every daughter and root takes the same way.

    A sign's own type mostly tells which rule or entry made it, which would keep equal signs apart.
    """
    hierarchy, core = grammar.hierarchy, grammar.core
    roots = [grammar.expand(root) for root in grammar.instances[setting]]
    slots = {core.type_at(rule.graph, path) for rule in rules for path in rule.daughters}
    slots |= {core.type_at(root, []) for root in roots}
    demanded = [slot for slot in slots if slot is not None and slot < len(hierarchy)]

    def treatment(number: int) -> tuple[int, ...]:
        below = hierarchy.below[number]
        common = (below & hierarchy.below[slot] for slot in demanded)
        return tuple(-1 if bits == below else (bits & -bits).bit_length() for bits in common)

    tops = list(range(len(hierarchy)))
    treatments = [treatment(number) for number in tops]
    for number in range(len(hierarchy)):
        if -1 in treatments[number]:
            ancestors = members(hierarchy.above[number])
            tops[number] = next(a for a in ancestors if treatments[a] == treatments[number])
    return tops
