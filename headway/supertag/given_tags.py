"""Makes the supertags agree with POS tags that the user gave.

The taggers take a tag as one more clue, which other clues may outweigh. Here a supertag pays for
how much rarer the given tag is with it than its usual tag, in the treebank.
"""

import math
from array import array
from collections import Counter
from collections.abc import Sequence

from headway.store import layout
from headway.store.file import Section
from headway.store.packing import pack, unpack

# A tag that a supertag never had counts as this share of its usual one.
_NEVER = 1e-3
_WEIGHT = 4.0
_LEAST_USES = 5


def supertag_name(lexical_type: str, rules: Sequence[str]) -> str:
    return " ".join([lexical_type, *rules])


def pack_tag_shares(counts: dict[str, Counter[str]]) -> Section:
    """`counts` has the tags of the words that had each supertag."""
    shares = {
        f"{name}\t{tag}": count / max(tags.values())
        for name, tags in sorted(counts.items())
        if tags.total() >= _LEAST_USES
        for tag, count in sorted(tags.items())
    }
    return pack(layout.TagShares(pairs=shares, shares=array("f", shares.values()).tobytes()))


class TagCosts:
    def __init__(self, section: Section) -> None:
        stored = unpack(layout.TagShares, section)
        self._shares: dict[str, dict[str, float]] = {}
        for pair, share in zip(stored.pairs, array("f", bytes(stored.shares)), strict=True):
            name, _, tag = pair.partition("\t")
            self._shares.setdefault(name, {})[tag] = share
        self._tags = {tag for shares in self._shares.values() for tag in shares}

    def __call__(self, supertag: str, tag: str) -> float:
        """A tag from another tag set costs nothing. A rare supertag pays half of the most."""
        if tag not in self._tags:
            return 0.0
        shares = self._shares.get(supertag)
        return -_WEIGHT * math.log(max(shares.get(tag, 0), _NEVER) if shares else _NEVER**0.5)
