"""Scores a parser against gold profiles, as Tables 3 to 5 of Matsuzaki et al. (2007) do."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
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
from headway.pipeline.results import STAGES, STATUSES, Result
from headway.treebank.acquisition.conversion import convert
from headway.treebank.profiles import read_gold
from headway.treebank.samples import Sample

_LENGTHS = (40, 100)
_TRIES = (1, 2, 5, 10, 20)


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
    profiles: Sequence[StrPath],
    strategy: str | None = None,
    preset: str | None = None,
    source: StrPath | None = None,
    jobs: int = 1,
    progress: bool = False,
) -> str:
    """Parse the text of every gold item, and return the tables.

    `source` is a model of the profiles' own grammar, by which they are converted for a model that
    was acquired. Items that do not convert are left out.
    """
    golds = [gold for profile in profiles for gold in read_gold(profile)]
    pairs = [(gold.text, gold.simplemrs) for gold in golds]
    if bool(source) != bool(grammar := model.store.facts.get("acquired from")):
        raise HeadwayError(
            f"this model was acquired from {grammar}; name a model of that with --source"
            if grammar
            else "--source is only for a model that was acquired"
        )
    if source:
        with Progress(progress).stage("Converting profiles") as stage:
            converted = convert(source, [Sample.of(g).encode() for g in golds], jobs, stage)
        pairs = [(g.text, mrs) for g, mrs in zip(golds, converted.mrss, strict=True) if mrs]
    if not pairs:
        raise HeadwayError("the profiles have no gold analyses")

    items = []
    with Progress(progress).stage("Parsing", len(pairs)) as stage:
        texts = (text for text, _ in pairs)
        results = Parser(model).pipe(texts, jobs=jobs, strategy=strategy, preset=preset)
        for (_, gold), result in zip(pairs, results, strict=True):
            best = result.analyses[0].simplemrs if result.analyses else ""
            items.append(_Item(_Semantics(gold), _Semantics(best), result))
            stage.advance()
    return "\n\n".join(table(items) for table in (_accuracy, _statuses, _sequences, _times))


def _accuracy(items: list[_Item]) -> str:
    rows: list[tuple[str, ...]] = [("Sentences", "Items", "LP", "LR", "LF", "EDM", "Mean ms")]
    for limit in (*_LENGTHS, None):
        chosen = [i for i in items if limit is None or i.result._statistics.tokens <= limit]
        scored = [item for item in chosen if item.gold.graph is not None]
        both = sum((item.gold.tuples & item.test.tuples).total() for item in scored)
        given = sum(item.test.tuples.total() for item in scored)
        wanted = sum(item.gold.tuples.total() for item in scored)
        graphs = [i.gold.graph for i in scored], [i.test.graph for i in scored]
        figures = [both / max(total, 1) for total in (given, wanted, (given + wanted) / 2)]
        figures.append(edm.compute(*graphs, 1, 1, 0, 0, 0)[2])
        seconds = sum(sum(item.result._statistics.seconds) for item in chosen)
        rows.append(
            (
                f"up to {limit} tokens" if limit else "all",
                str(len(chosen)),
                *(f"{100 * figure:.2f}" for figure in figures),
                f"{1000 * seconds / max(len(chosen), 1):.1f}",
            )
        )
    title = "Accuracy: labelled predicate-argument relations, and EDM over names and arguments"
    return _table(title, rows)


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
