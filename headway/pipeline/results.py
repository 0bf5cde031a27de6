"""What parsing a sentence gives."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, Literal, get_args

from headway import _core

Status = Literal["parsed", "repaired", "fragments", "no_parse", "rejected"]

STATUSES: tuple[Status, ...] = get_args(Status)
ENDINGS = ("sentence", "non-sentential", "dead end")
STAGES = (
    "tokenizing",
    "tagging",
    "lattice",
    "supertagging",
    "enumeration",
    "forest",
    "disambiguation",
    "unification",
    "fallback",
)


@dataclass(frozen=True)
class Predicate:
    """A predicate's type, the word that it is the sense of, and that word's offsets.

    One that stands for a construction, and not for a word, has its type as its word.
    """

    type: str
    word: str
    start: int
    end: int


@dataclass(frozen=True)
class Relation:
    """`argument` has the role `role`, such as ARG1 or MOD, in `predicate`."""

    predicate: Predicate
    role: str
    argument: Predicate


@dataclass(frozen=True)
class Repair:
    """A constraint that default unification overrode.

    Under `rule`, over the characters from `start` to `end`, the value at `path` of the daughter
    that is not the head was `lost`, and `kept` holds in its place. `vertices` are the start and
    the end of that node in the derivation.
    """

    rule: str
    start: int
    end: int
    path: str
    kept: str
    lost: str
    vertices: tuple[int, int]

    def describe(self, text: str) -> str:
        """Put the repair in words, given the sentence."""
        clash = f"{self.kept} overrides {self.lost} at {self.path or 'the top'}"
        return f'{self.rule} over "{text[self.start : self.end]}": {clash}'


@dataclass(frozen=True)
class Analysis:
    """One analysis of a sentence. A higher score is better, among those of one sentence."""

    udf: str
    simplemrs: str
    score: float
    repairs: tuple[Repair, ...] = ()
    tree: str | None = None  # With category labels, if they were asked for.
    probability: float | None = None  # From the `forest` strategies.
    _formalism: str = field(default="hpsg", repr=False)

    @cached_property
    def derivation(self) -> Any:
        """The tree, as a `delphin.derivation.Derivation`."""
        from delphin import derivation

        return derivation.from_string(self.udf)

    @cached_property
    def mrs(self) -> Any:
        """The semantics, as a `delphin.mrs.MRS`."""
        from delphin.codecs import simplemrs

        return simplemrs.decode(self.simplemrs)

    @cached_property
    def dependencies(self) -> tuple[Relation, ...]:
        """A CCG's labelled dependencies, or the edges of an LTAG's derivation tree."""
        from headway.pipeline.notations import dependencies

        return () if self._formalism == "hpsg" else dependencies(self._formalism, self.udf)


@dataclass(frozen=True)
class Statistics:
    tokens: int = 0
    sequences: int = 0
    look_ups: int = 0
    misses: int = 0
    unknown_words: tuple[str, ...] = ()
    seconds: tuple[float, ...] = (0.0,) * len(STAGES)
    ending: str | None = None
    states: int = 0
    backtracks: int = 0


@dataclass(frozen=True)
class Result:
    """The answer for one sentence, with its analyses best first."""

    text: str
    status: Status
    error: str | None = None
    analyses: tuple[Analysis, ...] = ()
    _statistics: Statistics = field(default=Statistics(), repr=False, compare=False)

    @property
    def mrs(self) -> Any:
        """The best analysis's `delphin.mrs.MRS`, or None."""
        return self.analyses[0].mrs if self.analyses else None

    @property
    def derivation(self) -> Any:
        """The best analysis's `delphin.derivation.Derivation`, or None."""
        return self.analyses[0].derivation if self.analyses else None

    @property
    def relations(self) -> tuple[Relation, ...]:
        """The best analysis's predicate-argument relations."""
        from headway.pipeline.relations import relations

        return relations(self.mrs, self.text) if self.analyses else ()

    def _repr_html_(self) -> str:
        from headway.pipeline.drawing import STYLE, draw

        return f"<style>{STYLE}</style>{draw(self)}"

    def to_dict(self) -> dict[str, Any]:
        """Return the record that `-f jsonl` writes, less its `id`."""
        results = []
        for analysis in self.analyses:
            record = {
                "derivation": analysis.udf,
                "mrs": analysis.simplemrs,
                "score": analysis.score,
            }
            if analysis.probability is not None:
                record["probability"] = analysis.probability
            if analysis.repairs:
                record["repairs"] = [asdict(repair) for repair in analysis.repairs]
            results.append(record)
        return {"text": self.text, "status": self.status, "error": self.error, "results": results}


def to_result(text: str, outcome: _core.Outcome, formalism: str = "hpsg") -> Result:
    found = outcome.analyses
    analyses = tuple(
        Analysis(
            a.derivation,
            a.mrs,
            round(a.score, 4) + 0.0,
            tuple(Repair(*r) for r in a.repairs),
            _labelled(a, formalism),
            a.probability and float(f"{a.probability:.6g}"),
            formalism,
        )
        for a in found
    )
    statistics = Statistics(
        len(outcome.words),
        outcome.sequences,
        outcome.look_ups,
        outcome.misses,
        tuple(found[0].unknown_words) if found else (),
        tuple(outcome.seconds),
        ENDINGS[outcome.ending],
        outcome.states,
        outcome.backtracks,
    )
    return Result(text, STATUSES[outcome.status], outcome.error or None, analyses, statistics)


def _labelled(analysis: _core.Analysis, formalism: str) -> str | None:
    if formalism == "hpsg" or not analysis.tree:
        return analysis.tree or None
    from headway.pipeline.notations import labelled_tree

    return labelled_tree(formalism, analysis.derivation)
