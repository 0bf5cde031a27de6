"""Compiles the settings that tell the parser's features where to look in a sign."""

from headway.grammar.expansion import Expansion
from headway.grammar.packing import Sections, pack

_CATEGORY = ["SYNSEM LOCAL CAT HEAD"]
_VALENCE = [
    *(f"SYNSEM LOCAL CAT VAL {valence}" for valence in ("SUBJ", "SPR", "COMPS")),
    "SYNSEM LOCAL CAT VAL COMPS FIRST LOCAL CAT HEAD",
    "SYNSEM NON-LOCAL SLASH LIST",
]


def guide_sections(grammar: Expansion) -> Sections:
    category = grammar.setting_paths("category-paths", _CATEGORY)
    valence = grammar.setting_paths("valence-paths", _VALENCE)
    return {"guide-paths": pack(list(filter(None, category)), list(filter(None, valence)))}
