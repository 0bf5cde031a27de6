"""Chooses a model's root conditions."""

from collections.abc import Sequence

from headway.store import layout
from headway.store.file import Section, Sections
from headway.store.packing import pack, unpack
from headway.support.errors import HeadwayError


def choose_roots(sections: Sections, names: Sequence[str]) -> Section:
    """Return the section that lists the given roots, in the order they are tried."""
    known = [name.removeprefix("root/") for name in sorted(sections) if name.startswith("root/")]
    wanted = [name.lower() for name in names]
    for name in wanted or ["without a name"]:
        if name not in known:
            raise HeadwayError(f"there is no root {name}; the grammar has {', '.join(known)}")
    graphs = (unpack(layout.OfferedRoot, sections[f"root/{name}"]).graph for name in wanted)
    roots = [layout.NamedGraph(name=n, graph=g) for n, g in zip(wanted, graphs, strict=True)]
    return pack(layout.Roots(roots=roots))
