"""Damages gold sentences by program, and measures how much of their meaning the parser keeps.

    python benchmarks/damage.py ERG_MODEL PROFILE... [--most N] [--learn]

A sentence is scored by the share of its gold relations that are found, as triples of a predicate,
a role and a predicate. Quantifiers are left out, since an article may be what was damaged.

`--learn` searches for the prices of overrides that keep the most, one feature at a time, starting
from the model's own. It prints them as the setting `override-costs`.
"""

import argparse
import re
from array import array
from collections import Counter
from collections.abc import Iterable
from functools import cache
from itertools import groupby, islice
from pathlib import Path
from typing import NamedTuple

from delphin.codecs import simplemrs

import headway
from headway.models.model import Model
from headway.semantics.relations import Predicate, relations
from headway.store import layout
from headway.store.file import Store
from headway.store.packing import as_sections, unpack
from headway.treebank.profiles import Gold, read_gold

SWAPS = {
    **{"a": "an", "an": "a", "is": "are", "are": "is", "was": "were", "were": "was"},
    **{"has": "have", "he": "him", "they": "them", "we": "us", "she": "her"},
}
# Each changes the first match of a pattern.
DAMAGE = {
    "a for an": (r"(?<= )an?(?= [a-z])", lambda match: SWAPS[match[0]]),
    "agreement": (r"(?<= )(is|are|was|were|has)(?= )", lambda match: SWAPS[match[0]]),
    "case": (r"(?<= )(he|she|they|we)(?= )", lambda match: SWAPS[match[0]]),
    "no article": (r"(?<= )an? (?=[a-z])", lambda _: ""),
    "doubled word": (r"(?<= )(the|of|to) ", lambda match: 2 * match[0]),
    "no copula": (r"(?<= )(is|are) (?=\w+ing )", lambda _: ""),
    # The lexicon has no passive of this verb.
    "other verb": (
        r"(?:(?<= was )|(?<= were )|(?<= is )|(?<= be ))\w+ed(?= )",
        lambda _: "arrived",
    ),
}
PRICES = (0, 0.5, 2, 6, 12)
# So many of the features that are overridden most often are priced, besides those with a price.
FEATURES = 12
LEAST_GAIN = 4  # In relations. A price stays as it is for less.


class Case(NamedTuple):
    text: str
    gold: Gold
    other_verb: int | None = None  # Where a verb starts whose name does not count.

    def found(self, result: headway.Result) -> int:
        mrs = result.analyses[0].simplemrs
        return (triples(mrs, self.text, self.other_verb) & self.wanted()).total()

    def wanted(self) -> Counter[tuple[str, str, str]]:
        return triples(self.gold.simplemrs, self.gold.text, self.other_verb)


@cache
def triples(mrs: str, text: str, other_verb: int | None) -> Counter[tuple[str, str, str]]:
    def name(predicate: Predicate) -> str:
        return "" if predicate.start == other_verb and "_v_" in predicate.type else predicate.type

    found = relations(simplemrs.decode(mrs), text)
    return Counter((name(r.predicate), r.role, name(r.argument)) for r in found if r.role != "BV")


def damaged(kind: str, golds: Iterable[Gold]) -> Iterable[Case]:
    pattern, change = DAMAGE[kind]
    for gold in golds:
        if match := re.search(pattern, gold.text):
            text = re.sub(pattern, change, gold.text, count=1)
            yield Case(text, gold, match.start() if kind == "other verb" else None)


def recall(parser: headway.Parser, cases: list[Case]) -> str:
    results = list(parser.pipe([case.text for case in cases]))
    found = sum(map(Case.found, cases, results)) / sum(case.wanted().total() for case in cases)
    repaired = sum(result.status == "repaired" for result in results) / len(cases)
    return f"{found:.1%} found, {repaired:.0%} repaired"


def learn(store: Store, cases: list[Case]) -> dict[str, float]:
    names = list(unpack(layout.Types, store.sections["types"]).feature_names)
    given = unpack(layout.OverrideCosts, store.sections["override-costs"])
    features = (names[number] for number in array("I", bytes(given.features)))
    prices = dict(zip(features, array("f", bytes(given.costs)), strict=True))

    def parse(tried: dict[str, float], chosen: list[Case]) -> list[headway.Result]:
        section = layout.OverrideCosts(
            features=list(map(names.index, tried)), costs=array("f", tried.values()).tobytes()
        )
        model = Model(Store(store.facts, store.sections | as_sections(section)))
        return list(headway.Parser(model).pipe([case.text for case in chosen]))

    def score(tried: dict[str, float]) -> int:
        return sum(map(Case.found, cases, parse(tried, cases)))

    results = parse(prices, cases)
    cases = [case for case, r in zip(cases, results, strict=True) if r.status != "parsed"]
    paths = (repair.path for r in results for repair in r.analyses[0].repairs if repair.path)
    overridden = Counter(path.rpartition(".")[2] for path in paths).most_common(FEATURES)
    best = score(prices)
    print(f"{best} of {sum(case.wanted().total() for case in cases)} relations", flush=True)
    for feature in dict.fromkeys([*dict(overridden), *prices]):
        scores = {price: score(prices | {feature: price}) for price in PRICES}
        price = max(scores, key=scores.__getitem__)
        if scores[price] >= best + LEAST_GAIN:
            best, prices[feature] = scores[price], price
        print(feature, scores, flush=True)
    return prices


def main() -> None:
    options = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    options.add_argument("model")
    options.add_argument("profiles", nargs="+", type=Path)
    options.add_argument("--most", type=int, default=100, help="sentences of each kind")
    options.add_argument("--learn", action="store_true")
    args = options.parse_args()
    golds = [gold for profile in args.profiles for gold in read_gold(profile)]
    kinds = {kind: list(islice(damaged(kind, golds), args.most)) for kind in DAMAGE}
    if args.learn:
        prices = learn(Store.open(args.model), [case for own in kinds.values() for case in own])
        for price, features in groupby(sorted(prices, key=prices.get), prices.get):
            print(f'"{price:g} {" ".join(features)}"')
        return
    parser = headway.load(args.model)
    for kind, cases in kinds.items():
        whole = recall(parser, [case._replace(text=case.gold.text) for case in cases])
        print(
            f"{kind}, {len(cases)} sentences: {recall(parser, cases)}; undamaged {whole}",
            flush=True,
        )


if __name__ == "__main__":
    main()
