"""Splits the loss of accuracy by stage, by giving the parser gold results of its first stages.

python benchmarks/stages.py MODEL PROFILE [--every N]
"""

import argparse
from dataclasses import replace
from typing import Any

from delphin import edm
from delphin.codecs import simplemrs

import headway
from headway.models.model import Model
from headway.semantics.relations import dependencies
from headway.treebank.profiles import Gold, gold_items, read_gold


def f1(golds: list[Any], results: list[headway.Result]) -> float:
    graphs = [
        dependencies(r.mrs, predicate_modifiers=True) if r.analyses else None for r in results
    ]
    pairs = [pair for pair in zip(golds, graphs, strict=True) if pair[0] is not None]
    return 100 * edm.compute(*zip(*pairs, strict=True), 1, 1, 0, 0, 0)[2]


def with_gold_tokens(gold: Gold, certainty: float) -> headway.Sentence:
    """Give the stored tags that much of their probability. Only at 1 are they obeyed."""
    tokens = (
        headway.Token(form, a, b, tuple((tag, certainty * p) for tag, p in tags if certainty))
        for form, a, b, tags in gold.words()
    )
    return headway.Sentence(gold.text, tuple(tokens))


def with_gold_supertags(model: Model, gold: Gold) -> headway.Sentence:
    items = gold_items(model.core, gold.tree()[1])
    supertags = (headway.Supertag(a, b, entry, tuple(rules), 0) for a, b, entry, rules in items)
    return replace(with_gold_tokens(gold, 1), supertags=tuple(supertags))


def supertag_accuracy(model: Model, golds: list[Gold]) -> dict[str, float]:
    """A supertag is right if its span, its lexical type and its lexical rules are."""

    def supertags(items: list[Any]) -> set[tuple[Any, ...]]:
        return {(a, b, model.core.type_of(entry), *rules) for a, b, entry, rules in items}

    greedy, guided = (headway.Parser(model)._options(strategy=s) for s in ("greedy", "guided"))
    greedy.trace = guided.trace = True
    stages = ("maxent", "maxent, after the filter", "default tagger", "after parsing")
    right, total = dict.fromkeys(stages, 0), 0
    with model.worker() as worker:
        for gold in golds:
            wanted = supertags(gold_items(model.core, gold.tree()[1]))
            trace = [items for items, _ in worker.parse(greedy, gold.text).trace] or [[]]
            outcome = worker.parse(guided, gold.text)
            tagged = outcome.trace[0][0] if outcome.trace else []
            found = trace[0], trace[:2][-1], tagged, outcome.chosen or tagged
            for stage, items in zip(right, found, strict=True):
                right[stage] += len(wanted & supertags(items))
            total += len(wanted)
    return {stage: round(100 * count / total, 2) for stage, count in right.items()}


def main() -> None:
    arguments = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    arguments.add_argument("model")
    arguments.add_argument("profile")
    arguments.add_argument("--every", type=int, default=1)
    args = arguments.parse_args()
    model, golds = Model.open(args.model), list(read_gold(args.profile))[:: args.every]
    parser = headway.Parser(model)
    graphs = [dependencies(simplemrs.decode(g.simplemrs), predicate_modifiers=True) for g in golds]

    print(len(golds), "sentences; supertag accuracy:", supertag_accuracy(model, golds))
    for name, inputs in {
        "raw text": [gold.text for gold in golds],
        "gold tokens": [with_gold_tokens(gold, 0) for gold in golds],
        "gold tokens, POS as clues": [with_gold_tokens(gold, 0.9) for gold in golds],
        "gold tokens, POS obeyed": [with_gold_tokens(gold, 1) for gold in golds],
        "gold supertags": [with_gold_supertags(model, gold) for gold in golds],
    }.items():
        print(f"{name}: {f1(graphs, list(parser.pipe(inputs))):.2f}", flush=True)
    best = [
        max(
            (replace(r, analyses=(a,)) for a in r.analyses),
            key=lambda one: f1([graph], [one]) if graph else 0,
            default=r,
        )
        for graph, r in zip(graphs, parser.pipe((gold.text for gold in golds), n=10), strict=True)
    ]
    print(f"raw text, best of the top 10: {f1(graphs, best):.2f}")


if __name__ == "__main__":
    main()
