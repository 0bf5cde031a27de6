"""What parsing a sentence gives."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Literal, cast, get_args

from headway import _core
from headway.guide.confidence import Confidence
from headway.propositions.extraction import Proposition
from headway.semantics.relations import Relation, relations
from headway.sentences import Located, Location, Sentence

Status = Literal["parsed", "repaired", "fragments", "no_parse", "rejected"]

STATUSES: tuple[Status, ...] = get_args(Status)
Cause = Literal["input", "lexicon", "filter", "chart", "unification", "search", "lookahead"]
ENDINGS = {
    _core.Ending.SENTENCE: "sentence",
    _core.Ending.PHRASE: "non-sentential",
    _core.Ending.DEAD_END: "dead end",
}
# Reads the propositions of a text, its derivation and its MRS.
Extract = Callable[[str, str, str], tuple[Proposition, ...]]
STAGES = tuple(_core.STAGES)
_SHOWN = 50  # Characters of the text, in a result's `repr`.


@dataclass(frozen=True)
class Repair:
    """A constraint that default unification overrode, or an entry that a word was lent.

    Under `rule`, over the characters from `start` to `end`, the value at `path` of the daughter
    that is not the head was `lost`, and `kept` holds in its place. If those are the same type,
    what was lost is that the value is shared with another path. `vertices` are the start and
    the end of that node in the derivation.

    If `rule` is "lexicon", the word there lacked the entry that it needs. One of the lexical type
    `kept` stands in for its own, of the type `lost`.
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
        if self.rule == "lexicon":
            return (
                f'"{text[self.start : self.end]}" is taken as {self.kept}, and not as {self.lost}'
            )
        where = self.path or "the top"
        clash = f"{self.kept} overrides {self.lost} at {where}"
        if self.kept == self.lost:
            clash = f"the value at {where} cannot be shared"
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
    confidence: float | None = None  # That it is exactly right, from 0 to 1, if the model can say.

    def __repr__(self) -> str:
        sure = "" if self.confidence is None else f", confidence {self.confidence}"
        repairs = _count(len(self.repairs), "repair", "repairs")
        return f"<Analysis: score {self.score}{sure}, {repairs}>"

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the cached PyDelphin objects. Some of them cannot be unpickled."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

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
        from headway.formalisms.notations import dependencies

        return () if self._formalism == "hpsg" else dependencies(self._formalism, self.udf)


@dataclass(frozen=True)
class Statistics:
    """What parsing a sentence took. It is for diagnosis, and differs from run to run."""

    tokens: int = 0
    sequences: int = 0
    look_ups: int = 0
    misses: int = 0
    unknown_words: tuple[str, ...] = ()
    seconds: tuple[float, ...] = (0.0,) * len(STAGES)
    ending: str | None = None
    states: int = 0
    backtracks: int = 0
    edges: int = 0
    # With `trace=True`: the tokens before token mapping, and after it with their vertices.
    words: tuple[tuple[str, int, int, list[tuple[str, float]]], ...] = ()
    lattice: tuple[tuple[int, int, int, int, str], ...] = ()


@dataclass(frozen=True)
class Result(Located):
    """The answer for one sentence, with its analyses best first.

    `error` says in words why there is no analysis, and `cause` says it as a code.

    >>> result = headway.load().parse("Prices rose.")
    >>> result.status, [(r.predicate.word, r.role, r.argument.word) for r in result.relations]
    ('parsed', [('rise', 'ARG1', 'price')])
    """

    text: str
    status: Status
    error: str | None = None
    analyses: tuple[Analysis, ...] = ()
    statistics: Statistics = field(default=Statistics(), repr=False, compare=False)
    cause: Cause | None = field(default=None, repr=False, compare=False)
    _place: Location = field(default=Location(), repr=False, compare=False)
    _extract: Extract | None = field(default=None, repr=False, compare=False)

    def __repr__(self) -> str:
        text = self.text if len(self.text) <= _SHOWN else f"{self.text[: _SHOWN - 1]}…"
        analyses = _count(len(self.analyses), "analysis", "analyses")
        return f"<Result {text!r}: {self.status}, {analyses}>"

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
        return relations(self.mrs, self.text) if self.analyses else ()

    @cached_property
    def propositions(self) -> tuple[Proposition, ...]:
        """Who did what, by the best analysis."""
        if not (self.analyses and self._extract):
            return ()
        return self._extract(self.text, self.analyses[0].udf, self.analyses[0].simplemrs)

    def _repr_html_(self) -> str:
        from headway.drawing.analyses import STYLE, draw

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
            if analysis.confidence is not None:
                record["confidence"] = analysis.confidence
            if analysis.repairs:
                record["repairs"] = [vars(repair).copy() for repair in analysis.repairs]
            results.append(record)
        whole = {"text": self.text, "status": self.status, "error": self.error, "results": results}
        return whole | self._place.to_dict()


def to_result(
    given: str | Sentence,
    outcome: _core.Outcome,
    extract: Extract | None = None,
    formalism: str = "hpsg",
    trace: bool = False,
    confidence: Confidence | None = None,
) -> Result:
    sentence, found = Sentence(given) if isinstance(given, str) else given, outcome.analyses
    analyses = tuple(
        Analysis(
            a.derivation,
            a.mrs,
            round(a.score, 4) + 0.0,
            tuple(Repair(*r) for r in a.repairs),
            _labelled(a, formalism),
            a.probability and float(f"{a.probability:.6g}"),
            formalism,
            share,
        )
        for a, share in zip(
            found, confidence(found) if confidence else [None] * len(found), strict=True
        )
    )
    statistics = Statistics(
        outcome.word_count,
        outcome.sequences,
        outcome.look_ups,
        outcome.misses,
        tuple(found[0].unknown_words) if found else (),
        tuple(outcome.seconds),
        ENDINGS[outcome.ending],
        outcome.states,
        outcome.backtracks,
        outcome.edges,
        tuple(outcome.words) if trace else (),
        tuple(outcome.tokens),
    )
    status = cast(Status, outcome.status.name.lower())
    cause = (
        None if outcome.cause == _core.Cause.NOTHING else cast(Cause, outcome.cause.name.lower())
    )
    text, error = sentence.text, outcome.error or None
    return Result(text, status, error, analyses, statistics, cause, sentence._place, extract)


def _count(number: int, one: str, many: str) -> str:
    return f"{number} {one if number == 1 else many}"


def _labelled(analysis: _core.Analysis, formalism: str) -> str | None:
    if formalism == "hpsg" or not analysis.tree:
        return analysis.tree or None
    from headway.formalisms.notations import labelled_tree

    return labelled_tree(formalism, analysis.derivation)
