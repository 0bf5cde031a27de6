"""Damages gold sentences by program, and measures how much of their meaning the parser keeps.

    python benchmarks/damage.py ERG_MODEL PROFILE... [--most N]

A sentence is scored by the share of its gold relations that are found, as triples of a predicate,
a role and a predicate. Quantifiers are left out, since an article may be what was damaged.
"""

import argparse
import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from delphin.codecs import simplemrs

import headway
from headway.semantics.relations import Relation, relations
from headway.treebank.profiles import Gold, read_gold

SWAPS = {
    "a": "an",
    "an": "a",
    "is": "are",
    "are": "is",
    "was": "were",
    "were": "was",
    "has": "have",
}
# Each changes the first match of a pattern.
DAMAGE = {
    "a for an": (r"(?<= )an?(?= [a-z])", lambda match: SWAPS[match[0]]),
    "agreement": (r"(?<= )(is|are|was|were|has)(?= )", lambda match: SWAPS[match[0]]),
    "no article": (r"(?<= )an? (?=[a-z])", lambda _: ""),
    "doubled word": (r"(?<= )(the|of|to) ", lambda match: 2 * match[0]),
    "no copula": (r"(?<= )(is|are) (?=\w+ing )", lambda _: ""),
}


def triples(found: Iterable[Relation]) -> Counter[tuple[str, str, str]]:
    return Counter((r.predicate.type, r.role, r.argument.type) for r in found if r.role != "BV")


def recall(parser: headway.Parser, pairs: list[tuple[str, Gold]]) -> str:
    found, wanted, repaired = 0, 0, 0
    for text, gold in pairs:
        result, right = (
            parser.parse(text),
            triples(relations(simplemrs.decode(gold.simplemrs), gold.text)),
        )
        found += (triples(result.relations) & right).total()
        wanted += right.total()
        repaired += result.status == "repaired"
    return f"{found / wanted:.1%} found, {repaired / len(pairs):.0%} repaired"


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model")
    options.add_argument("profiles", nargs="+", type=Path)
    options.add_argument("--most", type=int, default=100, help="sentences of each kind")
    args = options.parse_args()
    parser = headway.load(args.model)
    golds = [gold for profile in args.profiles for gold in read_gold(profile)]
    for name, (pattern, change) in DAMAGE.items():
        chosen = list(islice((gold for gold in golds if re.search(pattern, gold.text)), args.most))
        damaged = [(re.sub(pattern, change, gold.text, count=1), gold) for gold in chosen]
        whole = recall(parser, [(gold.text, gold) for gold in chosen])
        print(
            f"{name}, {len(chosen)} sentences: {recall(parser, damaged)}; undamaged {whole}",
            flush=True,
        )


if __name__ == "__main__":
    main()
