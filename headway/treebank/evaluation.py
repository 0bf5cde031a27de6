"""Scores a parser against gold profiles, as Tables 3 to 5 of Matsuzaki et al. (2007) do."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any

from delphin import edm
from delphin.codecs import simplemrs
from delphin.exceptions import PyDelphinException

from headway.errors import HeadwayError
from headway.files import StrPath
from headway.pipeline.model import Model
from headway.pipeline.parser import Parser
from headway.pipeline.progress import Progress
from headway.pipeline.relations import dependencies, relations
from headway.pipeline.reports import BatchReport
from headway.pipeline.results import Result
from headway.treebank.acquisition.conversion import convert
from headway.treebank.profiles import ProfileLike, read_gold
from headway.treebank.samples import Sample

_LENGTHS = (40, 100)


@dataclass
class _Semantics:
    text: str

    @cached_property
    def mrs(self) -> Any:
        try:
            return simplemrs.decode(self.text)
        except (PyDelphinException, StopIteration):
            return None

    @cached_property
    def graph(self) -> Any:
        return None if self.mrs is None else dependencies(self.mrs, predicate_modifiers=True)

    @cached_property
    def tuples(self) -> Counter[tuple[object, ...]]:
        """The relations, with words told apart by their place and not by their lemma."""
        found = () if self.mrs is None else relations(self.mrs, "")
        return Counter(
            (r.predicate.type, r.predicate.start, r.role, r.argument.start) for r in found
        )


@dataclass(frozen=True)
class _Item:
    gold: _Semantics
    test: _Semantics
    result: Result


def evaluate(
    model: Model,
    profiles: Sequence[ProfileLike],
    strategy: str | None = None,
    preset: str | None = None,
    source: StrPath | None = None,
    jobs: int = 1,
    progress: bool = False,
) -> dict[str, Any]:
    """Parse the text of every gold item, and return the figures of a report.

    `source` is a model of the profiles' own grammar, by which they are converted for a model that
    was acquired. Items that do not convert are left out.
    """
    golds = [gold for profile in profiles for gold in read_gold(profile)]
    pairs = [(gold, gold.simplemrs) for gold in golds]
    if bool(source) != bool(grammar := model.store.facts.get("acquired from")):
        raise HeadwayError(
            f"this model was acquired from {grammar}; name a model of that with --source"
            if grammar
            else "--source is only for a model that was acquired"
        )
    if source:
        with Progress(progress).stage("Converting profiles") as stage:
            converted = convert(source, [Sample.of(g).encode() for g in golds], jobs, stage)
        pairs = [(g, mrs) for g, mrs in zip(golds, converted.mrss, strict=True) if mrs]
    if not pairs:
        raise HeadwayError("the profiles have no gold analyses")

    items, report = [], BatchReport()
    with Progress(progress).stage("Parsing", len(pairs)) as stage:
        texts = (gold.text for gold, _ in pairs)
        results = Parser(model).pipe(texts, jobs=jobs, strategy=strategy, preset=preset)
        for (gold, wanted), result in zip(pairs, results, strict=True):
            best = result.analyses[0].simplemrs if result.analyses else ""
            items.append(_Item(_Semantics(wanted), _Semantics(best), result))
            report.add(gold.id, result)
            stage.advance()
    return {
        "accuracy": [_accuracy(items, limit) for limit in (*_LENGTHS, None)],
        **report.figures(),
    }


def _accuracy(items: list[_Item], limit: int | None) -> dict[str, Any]:
    chosen = [i for i in items if limit is None or i.result._statistics.tokens <= limit]
    scored = [item for item in chosen if item.gold.graph is not None]
    both = sum((item.gold.tuples & item.test.tuples).total() for item in scored)
    given = sum(item.test.tuples.total() for item in scored)
    wanted = sum(item.gold.tuples.total() for item in scored)
    graphs = [item.gold.graph for item in scored], [item.test.graph for item in scored]
    shares = {
        "LP": both / max(given, 1),
        "LR": both / max(wanted, 1),
        "LF": 2 * both / max(given + wanted, 1),
        "EDM": edm.compute(*graphs, 1, 1, 0, 0, 0)[2],
    }
    seconds = sum(sum(item.result._statistics.seconds) for item in chosen)
    return {
        "tokens": f"up to {limit}" if limit else "all",
        "sentences": len(chosen),
        **{name: round(100.0 * share, 2) for name, share in shares.items()},
        "mean_ms": round(1000 * seconds / max(len(chosen), 1), 2),
    }


def tables(figures: dict[str, Any]) -> str:
    """Lay the main figures out as text."""
    total = figures["accuracy"][-1]["sentences"]
    counts = accumulate(row["sentences"] for row in figures["sequences"])
    sequences = [
        {"up_to": row["tried"], "cumulative_%": 100 * count / total}
        for row, count in zip(figures["sequences"], counts, strict=True)
    ]
    titled = {
        "Accuracy: labelled relations, and EDM over names and arguments": figures["accuracy"],
        "Status": [row | {"%": 100 * row["sentences"] / total} for row in figures["status"]],
        "Forests or supertag sequences tried until a parse": sequences,
        "Time by stage": figures["stages"],
    }
    return "\n\n".join(_table(title, rows) for title, rows in titled.items() if rows)


def _table(title: str, rows: list[dict[str, Any]]) -> str:
    cells = [[key.replace("_", " ") for key in rows[0]]]
    cells += [
        [f"{v:.2f}" if isinstance(v, float) else str(v) for v in row.values()] for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = (
        "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])
        for first, *rest in cells
    )
    return "\n  ".join([title, *lines])
