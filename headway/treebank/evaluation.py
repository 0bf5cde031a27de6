"""Scores a parser against gold profiles, as Tables 3 to 5 of Matsuzaki et al. (2007) do."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from delphin import edm, eds
from delphin.codecs import simplemrs
from delphin.exceptions import PyDelphinException

from headway.errors import HeadwayError
from headway.files import StrPath
from headway.pipeline.parser import Parser
from headway.pipeline.progress import Progress
from headway.pipeline.results import STAGES, STATUSES, Result
from headway.treebank.profiles import read_gold

_LENGTHS = (40, 100)
_TRIES = (1, 2, 5, 10, 20)


@dataclass(frozen=True)
class _Item:
    gold: Any
    test: Any
    result: Result


def evaluate(
    parser: Parser,
    profiles: Sequence[StrPath],
    strategy: str | None = None,
    jobs: int = 1,
    progress: bool = False,
) -> str:
    """Parse the text of every gold item, and return the tables."""
    golds = [gold for profile in profiles for gold in read_gold(profile)]
    if not golds:
        raise HeadwayError("the profiles have no gold analyses")
    items = []
    with Progress(progress).stage("Parsing", len(golds)) as stage:
        results = parser.pipe((gold.text for gold in golds), jobs=jobs, strategy=strategy)
        for gold, result in zip(golds, results, strict=True):
            best = result.analyses[0].simplemrs if result.analyses else ""
            items.append(_Item(_graph(gold.simplemrs), _graph(best), result))
            stage.advance()
    return "\n\n".join(table(items) for table in (_accuracy, _statuses, _sequences, _times))


def _graph(text: str) -> Any:
    """Return the dependency graph of an MRS, or None if there is none."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return eds.from_mrs(simplemrs.decode(text), predicate_modifiers=True)
        except (PyDelphinException, LookupError, ValueError, StopIteration):
            return None


def _accuracy(items: list[_Item]) -> str:
    rows = [("Sentences", "Items", "Precision", "Recall", "F1", "Mean ms")]
    for limit in (*_LENGTHS, None):
        chosen = [i for i in items if limit is None or i.result._statistics.tokens <= limit]
        scored = [item for item in chosen if item.gold is not None]
        figures = edm.compute([i.gold for i in scored], [i.test for i in scored], 1, 1, 0, 0, 0)
        seconds = sum(sum(item.result._statistics.seconds) for item in chosen)
        rows.append(
            (
                f"up to {limit} tokens" if limit else "all",
                str(len(chosen)),
                *(f"{100 * figure:.2f}" for figure in figures),
                f"{1000 * seconds / max(len(chosen), 1):.1f}",
            )
        )
    return _table("Accuracy (EDM over predicate names and arguments)", rows)


def _statuses(items: list[_Item]) -> str:
    counts = Counter(item.result.status for item in items)
    rows = [(s, str(counts[s]), f"{100 * counts[s] / len(items):.2f}") for s in STATUSES]
    return _table("Status", [("Status", "Items", "%"), *rows])


def _sequences(items: list[_Item]) -> str:
    results = (item.result for item in items if item.result.status == "parsed")
    tries = [result._statistics.sequences for result in results if result._statistics.sequences]
    rows = [
        (f"up to {limit}", f"{100 * sum(count <= limit for count in tries) / len(items):.2f}")
        for limit in sorted({*_TRIES, max(tries, default=1)})
    ]
    return _table("Supertag sequences tried until a parse", [("Sequences", "Cumulative %"), *rows])


def _times(items: list[_Item]) -> str:
    totals = [
        sum(times) for times in zip(*(i.result._statistics.seconds for i in items), strict=True)
    ]
    whole = sum(totals) or 1
    rows = [
        (stage, f"{1000 * seconds / len(items):.2f}", f"{100 * seconds / whole:.1f}")
        for stage, seconds in zip((*STAGES, "total"), (*totals, sum(totals)), strict=True)
    ]
    return _table("Time by stage", [("Stage", "Mean ms", "%"), *rows])


def _table(title: str, rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])
        for first, *rest in rows
    )
    return "\n  ".join([title, *lines])
