"""Compares the strategies, on the ERG and on the built-in grammar, in Markdown tables.

    python benchmarks/compare.py SHARED ERG_MODEL [--every N]

The ERG's model must have been trained with `--strategy all`. Each row starts with empty caches.
"""

import argparse
import sys
import time
import warnings
from collections import Counter
from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from math import log
from pathlib import Path
from typing import Any

from headway import Parser, Result, _core
from headway.models.model import Model
from headway.pipeline import strategies
from headway.results import STAGES

# The chart parser, over ever more of the likeliest supertags. It prunes no step, so it needs far
# more work than a guided pass is given.
SUPERTAGGED = "chart, supertagged"
SUPERTAGGED_PASSES = [_core.Pass(beta=log(beta), work=20_000_000) for beta in (3, 30, 300)]
# Labelled F and milliseconds on the Penn Treebank's section 23. For CuteForce they are bracket F1
# and milliseconds on Wikipedia, and for the forest models exact dependencies on section 22.
PAPERS = {
    "greedy": "86.7, 30 ms",
    SUPERTAGGED: "86.8, 183 ms",
    "det": "77.0, 127 ms",
    "det+du": "85.8, 252 ms",
    "back": "80.7, 568 ms",
    "back+du": "85.9, 270 ms",
    "best-first": "84.8, 544 ms",
    "best-first+du": "86.5, 550 ms",
    "cuteforce": "82, 15 ms",
    "cuteforce-cfg": "85, 15 ms",
    "cuteforce-unify": "92, 1,600 ms",
    "beam": "85.5, 100 ms",
    "forest": "79.6",
    "forest-independent": "79.2",
    "forest-syntax": "73.4",
}
CUTEFORCE = {
    "cuteforce": (99, 82, 36),
    "cuteforce-cfg": (79, 85, 45),
    "cuteforce-unify": (52, 92, 70),
}


def load_scorer(shared: Path) -> Any:
    spec = spec_from_file_location("score", shared / "tools/score.py")
    assert spec and spec.loader
    scorer = module_from_spec(spec)
    spec.loader.exec_module(scorer)
    # Every row has the same gold analyses, and many of the same answers.
    scorer.read_semantics, scorer.constituents = map(
        cache, (scorer.read_semantics, scorer.constituents)
    )
    return scorer


def run(model: str | None, name: str, golds: list[Any]) -> tuple[list[Result], float]:
    """Return the results, and the milliseconds of processor time for each."""
    parser = Parser(Model.open(model))
    options = parser._options(strategy="guided" if name == SUPERTAGGED else name)
    if name == SUPERTAGGED:
        options.method, options.passes = _core.Method.CHART, SUPERTAGGED_PASSES
    start = time.process_time()
    results = [parser._continue(options, gold.text, [])[0] for gold in golds]
    return results, 1000 * (time.process_time() - start) / len(golds)


def row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{c:.1f}" if isinstance(c, float) else str(c) for c in cells) + " |",
        flush=True,
    )


def header(*cells: str) -> None:
    row(*cells)
    print("|---" * len(cells) + "|")


def compare(scorer: Any, erg: str, golds: list[Any]) -> None:
    header(
        *("Grammar", "Strategy", "EDM", "Links", "Whole trees %", "Dead ends", "Non-sentential"),
        *("States", "Backtracks", "ms", "Paper, on other data"),
    )
    names = [SUPERTAGGED if name == "chart" else name for name in strategies.STRATEGIES]
    for grammar, model in (("ERG", erg), ("Built-in", None)):
        for name in names:
            results, milliseconds = run(model, name, golds)
            scores = scorer.score(golds, [result.to_dict() for result in results])
            counts = [result.statistics for result in results]
            endings = Counter(count.ending for count in counts)
            row(
                *(grammar, name if name == SUPERTAGGED else f"`{name}`"),
                *(scores["edm_na"] if model else "", scores["links"]),
                100 - 100 * endings["dead end"] / len(golds),
                *(endings["dead end"], endings["non-sentential"]),
                round(sum(count.states for count in counts) / len(golds)) or "",
                sum(count.backtracks for count in counts) or "",
                *(milliseconds, PAPERS.get(name, "")),
            )


def cuteforce(scorer: Any, erg: str, golds: list[Any]) -> None:
    """As in the paper, a mode is scored on the sentences that it covers."""
    header(
        "Mode",
        "Coverage %",
        "Bracket F1",
        "Exact %",
        "Parser ms",
        "With its input ms",
        "Paper, on other data",
    )
    for name, paper in CUTEFORCE.items():
        results, _ = run(erg, name, golds)
        covered = [
            (g, r) for g, r in zip(golds, results, strict=True) if r.statistics.ending != "dead end"
        ]
        scores = scorer.score([g for g, _ in covered], [r.to_dict() for _, r in covered])
        stages = zip(*(result.statistics.seconds for result in results), strict=True)
        times = dict(zip(STAGES, (1000 * sum(s) / len(golds) for s in stages), strict=True))
        row(
            *(f"`{name}`", 100 * len(covered) / len(golds), scores["brackets"], scores["exact"]),
            *(times["disambiguation"], sum(times.values()) - times["unification"]),
            "{}%, F1 {}, {}% exact".format(*paper),
        )


def main() -> None:
    arguments = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    arguments.add_argument("shared", type=Path)
    arguments.add_argument("erg")
    arguments.add_argument("--every", type=int, default=4, help="of wsj21; default: 4")
    args = arguments.parse_args()
    warnings.simplefilter("ignore")
    sys.setrecursionlimit(10_000)
    scorer, test = load_scorer(args.shared), args.shared / "redwoods/test"
    compare(scorer, args.erg, list(scorer.read_gold(test / "wsj21"))[:: args.every])
    print()
    cuteforce(scorer, args.erg, list(scorer.read_gold(test / "ws213")))


if __name__ == "__main__":
    main()
