"""Scores a parser against a treebank. An HPSG gets Tables 3 to 5 of Matsuzaki et al. (2007)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from headway.acquisition.auto_files import AutoFile
from headway.acquisition.conversion import Source, convert
from headway.acquisition.penn.brackets import TreeFile
from headway.acquisition.penn.rules import Rules
from headway.evaluation.dependency_scores import ccg_scores, ltag_scores
from headway.formalisms.derivations import Derivation
from headway.models.model import Model
from headway.output.reports import BatchReport
from headway.parser import Parser, Settings
from headway.results import Result
from headway.semantics.comparison import Semantics, edm_score
from headway.sentences import Sentence, Token
from headway.support.errors import HeadwayError
from headway.support.files import StrPath
from headway.support.progress import Progress
from headway.training.samples import Sample
from headway.treebank.profiles import ProfileLike, read_gold, warn_and_skip
from headway.treebank.udf import read_udf, shape

_LENGTHS = (40, 100)
_LTAG_MODELS = ["forest-syntax", "forest-independent", "forest"]


@dataclass(frozen=True)
class _Item:
    gold: Semantics
    test: Semantics
    result: Result
    is_exact: bool | None  # None where there is no gold derivation to compare with.


class Reference(NamedTuple):
    """A sentence with its gold analysis: an MRS for an HPSG, and otherwise a derivation."""

    id: str
    sentence: Sentence
    gold: str | Derivation
    udf: str = ""  # Its derivation, where that is in the model's own grammar.


def references(
    model: Model,
    profiles: Sequence[ProfileLike],
    source: StrPath | None = None,
    jobs: int = 1,
    progress: bool = False,
) -> list[Reference]:
    """Read the gold items of profiles.

    `source` is a model of the profiles' own grammar, by which they are converted for a model that
    was acquired. Items that do not convert are left out.
    """
    golds = [gold for profile in profiles for gold in read_gold(profile, warn_and_skip)]
    if bool(source) != bool(grammar := model.store.facts.get("acquired from")):
        raise HeadwayError(
            f"this model was acquired from {grammar}; name the profiles' grammar with --source"
            if grammar
            else "--source is only for a model that was acquired"
        )
    if not source:
        return [Reference(gold.id, gold.sentence(), gold.simplemrs, gold.udf) for gold in golds]
    samples = [Sample.of(gold).encode() for gold in golds]
    return _converted(model, source, [gold.id for gold in golds], samples, jobs, progress)


def tree_references(
    model: Model, files: Sequence[TreeFile], jobs: int = 1, progress: bool = False
) -> list[Reference]:
    """Convert Penn-style trees as the model's own were. Each is given as plain text."""
    trees = [tree for file in files for tree in file.trees()]
    names, texts = [str(place) for place, _ in trees], [text.encode() for _, text in trees]
    rules = Rules(**model.store.facts["tree rules"])
    return _converted(model, rules, names, texts, jobs, progress)


def _converted(
    model: Model, source: Source, names: list[str], samples: list[bytes], jobs: int, progress: bool
) -> list[Reference]:
    with Progress(progress).stage("Converting the treebank") as stage:
        converted = convert(source, model.formalism, samples, jobs, stage)
    found = []
    for at, data in enumerate(converted.samples):
        if data:
            sample = Sample.decode(data)
            gold = converted.mrss[at] if model.formalism == "hpsg" else sample.derivation()
            found.append(Reference(names[at], Sentence(sample.text), gold))
    return found


def auto_references(files: Sequence[AutoFile]) -> list[Reference]:
    """These keep their tokens, but not their tags."""
    return [
        Reference(name, Sentence(s.text, tuple(Token(*w[:3]) for w in s.words)), s.derivation())
        for file in files
        for name, s in file.samples()
    ]


def evaluate(
    model: Model, golds: list[Reference], settings: Settings, jobs: int = 1, progress: bool = False
) -> dict[str, Any]:
    """Parse every sentence, and return the figures of a report."""
    if not golds:
        raise HeadwayError("the profiles have no gold analyses")
    chosen = settings.get("strategy")
    is_ltag = model.formalism == "ltag"
    accuracy, notes = [], []
    for strategy in _LTAG_MODELS if is_ltag and not chosen else [chosen or model.strategy]:
        results, report = [], BatchReport()
        with Progress(progress).stage(f"Parsing with {strategy}", len(golds)) as stage:
            sentences = (gold.sentence for gold in golds)
            parsed = Parser(model).pipe(sentences, jobs=jobs, **settings | {"strategy": strategy})
            for gold, result in zip(golds, parsed, strict=True):
                results.append((gold, result))
                report.add(gold.id, result)
                stage.advance()
        if model.formalism == "hpsg":
            items = [
                _Item(Semantics(str(gold.gold)), _best(result), result, _is_exact(gold.udf, result))
                for gold, result in results
            ]
            notes += _notes(items)
            accuracy += [_accuracy(items, limit) for limit in (*_LENGTHS, None)]
        else:
            trees = ((g.gold, result) for g, result in results if not isinstance(g.gold, str))
            accuracy.append(
                {"strategy": strategy, **(ltag_scores if is_ltag else ccg_scores)(trees)}
            )
    return {"accuracy": accuracy, "notes": notes, **report.figures()}


def _is_exact(udf: str, result: Result) -> bool | None:
    """Tell whether the best analysis has just the gold rules and entries."""
    try:
        wanted = shape(read_udf(udf, False)[1])
    except ValueError:
        return None
    return bool(result.analyses) and shape(read_udf(result.analyses[0].udf, False)[1]) == wanted


def _notes(items: list[_Item]) -> list[dict[str, str]]:
    """Say which items the measures over relations leave out."""
    unreadable = sum(item.gold.graph is None for item in items)
    reasons = {
        "their gold MRS is missing or unreadable": unreadable,
        "their gold MRS has no character offsets, by which relations are matched": sum(
            item.gold.graph is not None and not item.gold.has_offsets for item in items
        ),
    }
    return [
        {"note": f"LP, LR, LF and EDM leave out {count:,} of {len(items):,} items: {reason}."}
        for reason, count in reasons.items()
        if count
    ]


def _best(result: Result) -> Semantics:
    return Semantics(result.analyses[0].simplemrs if result.analyses else "")


def _accuracy(items: list[_Item], limit: int | None) -> dict[str, Any]:
    chosen = [i for i in items if limit is None or i.result.statistics.tokens <= limit]
    scored = [item for item in chosen if item.gold.is_comparable]
    both = sum((item.gold.tuples & item.test.tuples).total() for item in scored)
    given = sum(item.test.tuples.total() for item in scored)
    wanted = sum(item.gold.tuples.total() for item in scored)
    shares = {
        "LP": both / max(given, 1),
        "LR": both / max(wanted, 1),
        "LF": 2 * both / max(given + wanted, 1),
        "EDM": edm_score((item.gold, item.test) for item in scored),
    }
    exact = [item.is_exact for item in chosen if item.is_exact is not None]
    seconds = sum(sum(item.result.statistics.seconds) for item in chosen)
    return {
        "tokens": f"up to {limit}" if limit else "all",
        "sentences": len(chosen),
        **{name: round(100.0 * share, 2) if scored else None for name, share in shares.items()},
        "mean_ms": round(1000 * seconds / max(len(chosen), 1), 2),
        "exact": round(100 * sum(exact) / len(exact), 2) if exact else None,
    }
