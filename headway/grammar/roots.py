"""Chooses a model's root conditions."""

from collections.abc import Sequence

from headway.errors import HeadwayError
from headway.grammar.packing import Sections, Words, pack


def choose_roots(sections: Sections, names: Sequence[str]) -> Words:
    """Return the section that lists the given roots, in the order they are tried."""
    known = [name.removeprefix("root/") for name in sorted(sections) if name.startswith("root/")]
    wanted = [name.lower() for name in names]
    for name in wanted or ["without a name"]:
        if name not in known:
            raise HeadwayError(f"there is no root {name}; the grammar has {', '.join(known)}")
    return pack([(name, sections[f"root/{name}"].tobytes()) for name in wanted])
