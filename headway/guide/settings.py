"""Compiles the settings that tell the parser's features where to look in a sign."""

from headway.grammar.expansion import Expansion
from headway.store import layout
from headway.store.file import Sections
from headway.store.packing import as_sections

_CATEGORY = ["SYNSEM LOCAL CAT HEAD"]
_VALENCE = [
    *(f"SYNSEM LOCAL CAT VAL {valence}" for valence in ("SUBJ", "SPR", "COMPS")),
    "SYNSEM LOCAL CAT VAL COMPS FIRST LOCAL CAT HEAD",
    "SYNSEM NON-LOCAL SLASH LIST",
]


def guide_sections(grammar: Expansion) -> Sections:
    category = grammar.setting_paths("category-paths", _CATEGORY)
    valence = grammar.setting_paths("valence-paths", _VALENCE)
    return as_sections(
        layout.GuidePaths(
            category=list(filter(None, category)), valence=list(filter(None, valence))
        )
    )
