"""A treebanker's decisions, and the rows of the table `decision` in which FFTB keeps them."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from headway._requests import SpanConstraint
from headway.treebank.udf import read_udf

# The values of d-state for yes and no: where the treebanker said so, and where that followed.
MADE, INFERRED = ("1", "2"), ("3", "4")
# The values of d-type.
_LEXICAL_TYPE, _RULE, _CONSTITUENT, _WHOLE_CHAIN = "2", "3", "6", "7"


class Chain(NamedTuple):
    """The rules over one span of a tree from the top down, and for a word its lexical type."""

    names: tuple[str, ...]
    entry: str = ""


Chains = Mapping[tuple[int, int], Chain]


class Decision(NamedTuple):
    """That a span has a whole chain, or has one name in its chain, or is a constituent; or not."""

    start: int
    end: int
    names: tuple[str, ...] = ()
    is_whole_chain: bool = False
    holds: bool = True

    def __str__(self) -> str:
        key = "@".join(self.names) or "a constituent"
        return f"{'not ' * (not self.holds)}{key} over {self.start}–{self.end}"

    def negated(self) -> "Decision":
        return self._replace(holds=not self.holds)

    def constraint(self) -> SpanConstraint:
        return SpanConstraint(*self, self.start, self.end)

    def fits(self, chains: Chains) -> bool:
        """Say whether a tree meets it."""
        chain = chains.get((self.start, self.end))
        if chain and self.is_whole_chain:
            by_entry = (*chain.names[:-1], chain.entry)
            return (self.names in (chain.names, by_entry)) == self.holds
        return bool(chain and set(self.names) <= {*chain.names, chain.entry}) == self.holds

    @classmethod
    def from_row(cls, row: Mapping[str, str], states: tuple[str, str]) -> "Decision | None":
        """Return None for a row in another state, or one that is about labels or semantics."""
        state, kind, key = row["d-state"], row["d-type"], row["d-key"].lower()
        is_known = kind in (_LEXICAL_TYPE, _RULE, _CONSTITUENT, _WHOLE_CHAIN)
        has_span = row["d-start"].isdecimal() and row["d-end"].isdecimal()
        if state not in states or not is_known or not has_span:
            return None
        names = () if kind == _CONSTITUENT else tuple(key.split("@"))
        is_whole = kind == _WHOLE_CHAIN or len(names) > 1
        return cls(int(row["d-start"]), int(row["d-end"]), names, is_whole, state == states[0])

    def to_row(self, states: tuple[str, str], is_rule: Callable[[str], bool]) -> dict[str, object]:
        kind = _WHOLE_CHAIN if self.is_whole_chain else _CONSTITUENT
        if self.names and not self.is_whole_chain:
            kind = _RULE if is_rule(self.names[0]) else _LEXICAL_TYPE
        return {
            "d-state": states[not self.holds],
            "d-type": kind,
            "d-key": "@".join(self.names),
            "d-start": self.start,
            "d-end": self.end,
        }


def chains_of(udf: str, type_of: Callable[[str], str | None]) -> Chains:
    """Return the chain over each span of a derivation."""
    found: dict[tuple[int, int], Chain] = {}
    for node in read_udf(udf, with_tokens=False)[1]:
        span = node.start, node.end
        if node.daughters == 0:
            found[span] = Chain((type_of(node.name) or node.name,), node.name)
        else:
            below = found.get(span, Chain(()))
            found[span] = below._replace(names=(node.name, *below.names))
    return found


def fixing(chains: Chains) -> Sequence[Decision]:
    """Return the decisions that leave just one tree."""
    wholes = [Decision(*span, chain.names, True) for span, chain in chains.items()]
    return wholes + [Decision(*span, (c.entry,)) for span, c in chains.items() if c.entry]
