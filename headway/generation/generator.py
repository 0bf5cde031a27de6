"""The stages of generating from one MRS, in order."""

import math
import re
from typing import Any, Literal, NamedTuple

from headway import _core
from headway.generation.lookup import Lookup, Seed
from headway.generation.meanings import Meaning
from headway.generation.pieces import Piece, in_order
from headway.generation.ranking import passes
from headway.generation.ranking.language import LanguageModel
from headway.generation.reading import read_mrs
from headway.generation.request import Request
from headway.generation.reverse_vpm import ReverseVpm
from headway.generation.spelling import Node, Speller
from headway.lexical.text_rules import TextRules
from headway.store import layout
from headway.store.file import Store
from headway.store.packing import unpack
from headway.support.errors import HeadwayError

Status = Literal["generated", "approximate", "no_result", "rejected"]

# The language model chooses among so many trees, of those that cost at most this above the best.
_RERANKED, _MARGIN = 8, 2.0
_JUDGED, _JUDGES_MARGIN = 5, 4.0  # The same for a pretrained one, in sentences.
# What a wording costs that the grammar's settings avoid, and how many are then asked for.
_AVOIDED_COST, _INSTEAD_OF_AVOIDED = 8.0, 3
# Several trees may have one sentence, so this many are asked for for each result after the first.
_TREES_FOR_A_RESULT = 4
_MOST_TREES = 100_000  # And the most sentences.
_USUAL_SPELLINGS = 64  # Of one tree, where not all results are asked for.


class Sentence(NamedTuple):
    text: str
    udf: str
    score: float
    simplemrs: str | None
    # How often it uses what the grammar does not offer for this meaning, such as a stutter.
    liberties: int = 0


class Answer(NamedTuple):
    status: Status
    error: str | None = None
    sentences: tuple[Sentence, ...] = ()
    size: int = 0  # The count of the input's relations.
    edges: int = 0


class Generator:
    """Threads may share one. Each call is given a worker of its own."""

    def __init__(self, store: Store, model: _core.Model, worker: _core.Worker) -> None:
        sections = store.sections
        self._avoided = list(map(re.compile, store.facts.get("avoided wordings", [])))
        stored = unpack(layout.Realization, sections["realization"])
        self.core = _core.Generator(model)
        self._semantics = unpack(layout.Semantics, sections["semantics"])
        self._vpm = ReverseVpm(stored, unpack(layout.Vpm, sections["vpm"]), self.core.find_type)
        self._spellers = {is_ranked: Speller(stored, is_ranked) for is_ranked in (False, True)}
        self._text_rules, self._rule_names = TextRules(stored.text_rules), self.core.rule_names()
        settings = unpack(layout.Generation, sections["generation"])
        marks, self._roots = settings.marks, {root.name for root in settings.roots}
        self._is_trained = "weights/generation" in sections
        weights = layout.GenerationWeights(slots=b"")
        if self._is_trained:
            weights = unpack(layout.GenerationWeights, sections["weights/generation"])
        self._passes = passes.WITH_NETWORK if weights.chooser.keys else passes.WITH_COUNTS
        self._language = LanguageModel(weights.language) if weights.language.keys else None
        usual_case = {word.lower(): word for word in weights.language.cased_words}
        self._lookup = Lookup(stored, self.core, worker, bool(marks), usual_case)
        entries = (
            entry for mark in marks for entry in (mark.opening, mark.closing) if entry is not None
        )
        self._marks = {entry: self.core.describe(worker, False, entry).words for entry in entries}

    def generate(self, worker: _core.Worker, given: Any, request: Request) -> Answer:
        answer = self.candidates(worker, given, request)
        if request.n == 1 and any(self._is_avoided(own) for own in answer.sentences):
            answer = self.candidates(worker, given, request._replace(n=_INSTEAD_OF_AVOIDED))
        sentences = list(answer.sentences)
        if request.n > 0 and any(avoided := list(map(self._is_avoided, sentences))):
            sentences = _reranked(sentences, [_AVOIDED_COST * own for own in avoided])
        if self._language and request.n > 0 and len(sentences) > 1:
            sentences = _reranked(sentences, [self._language.cost(own.text) for own in sentences])
        if request.judge and request.n > 0 and len(sentences) > 1:
            best, rest = sentences[:_JUDGED], sentences[_JUDGED:]
            costs = request.judge([own.text for own in best])
            # The others keep their places, as if each were as unlikely as the worst of those.
            sentences = _reranked(best + rest, costs + [max(costs)] * len(rest))
        # The treebank has taught which liberties are needed. No list is filled up with more.
        sentences = [own for own in sentences if own.liberties <= sentences[0].liberties]
        return answer._replace(sentences=tuple(sentences[: request.n or None]))

    def _is_avoided(self, sentence: Sentence) -> bool:
        return any(pattern.search(sentence.text) for pattern in self._avoided)

    def candidates(self, worker: _core.Worker, given: Any, request: Request) -> Answer:
        """Return the sentences that the language model chooses among, by their trees' costs.

        With no weights, or when all results are asked for, the search is exhaustive.
        """
        is_ranked = self._is_trained and request.n > 0
        try:
            meaning, seeds = self.prepare(worker, given, is_ranked, request.strict)
            answer = self._search(worker, meaning, seeds, is_ranked, request)
        except (HeadwayError, _core.LimitError) as error:
            return Answer("rejected", str(error))
        if answer.status != "generated" and (lacking := self._lookup.lacking(meaning)):
            hint = f"trigger rules ask for entries that the lexicon lacks: {_listed(lacking[:3])}"
            answer = answer._replace(error=f"{answer.error}; {hint}")
        return answer._replace(size=len(meaning.relations))

    def prepare(
        self, worker: _core.Worker, given: Any, is_ranked: bool, strict: bool
    ) -> tuple[Meaning, list[Seed]]:
        meaning = Meaning(read_mrs(given), self.core, self._vpm, self._semantics)
        speller = self._spellers[is_ranked]
        return meaning, self._lookup.seeds(meaning, worker, speller, is_ranked, strict)

    def _options(self, is_ranked: bool, request: Request) -> _core.GenerationOptions:
        n = min(request.n, _MOST_TREES)
        trees = min(1 + _TREES_FOR_A_RESULT * (n - 1) if is_ranked else 50 * n, _MOST_TREES)
        spare = _RERANKED - 1 if is_ranked and (self._language or request.judge) else 0
        margin = _JUDGES_MARGIN if request.judge else _MARGIN
        ranked = passes.PERSISTENT if request.persists else self._passes
        return _core.GenerationOptions(
            passes=ranked if is_ranked else passes.EXHAUSTIVE,
            is_ranked=is_ranked,
            results=(trees or _MOST_TREES) + spare,
            enough=2 * n - 1 if is_ranked else trees or _MOST_TREES,
            margin=margin if is_ranked and n == 1 else math.inf,
            needs_properties=request.needs_properties,
            seconds=min(request.seconds or 0, 1e6),
        )

    def _sentences(
        self,
        worker: _core.Worker,
        trees: list[_core.Realization],
        seeds: list[Seed],
        is_ranked: bool,
        n: int,
    ) -> tuple[list[Sentence], bool]:
        """Spell the trees. Also return whether that gave all of their sentences."""
        sentences: dict[str, Sentence] = {}
        is_whole = len(trees) < _MOST_TREES
        for tree in trees:
            # One more than is wanted shows whether there are more.
            most = max(n, _USUAL_SPELLINGS) if n else max(_MOST_TREES - len(sentences), 0)
            spellings = self._spell(tree, seeds, self._spellers[is_ranked], most + 1)
            is_whole &= len(spellings) <= most
            for node in spellings[: n or most]:
                text = self._text(worker, node, is_ranked)
                # A short list has no room for sentences that differ only in case or punctuation.
                key = "".join(filter(str.isalnum, text.lower())) if is_ranked else text
                if key not in sentences:
                    udf = f"({tree.root} {node.udf()})"
                    used = (seeds[seed] for _, _, seed in tree.nodes if seed < len(seeds))
                    liberties = sum(seed.is_spare or seed.is_ignored for seed in used)
                    liberties += is_ranked and tree.root not in self._roots
                    score = round(-tree.cost, 4) + 0.0
                    sentences[key] = Sentence(text, udf, score, tree.mrs, liberties)
        return list(sentences.values()), is_whole

    def _search(
        self,
        worker: _core.Worker,
        meaning: Meaning,
        seeds: list[Seed],
        is_ranked: bool,
        request: Request,
    ) -> Answer:
        n, strict = request.n, request.strict
        lacking = [part.predicate for part in meaning.relations if not part.is_required]
        gaps = {"entry for": lacking, "property": meaning.ignored}
        gap = "; ".join(f"the grammar has no {k} {_listed(own)}" for k, own in gaps.items() if own)
        if gap and strict:
            return Answer("no_result", gap)
        options = self._options(is_ranked, request)
        found = self.core.generate(worker, meaning.record(), seeds, options, strict)
        trees_found = found.sentences or ([found.nearest] if found.nearest and not strict else [])
        if found.nearest and not found.sentences:
            gap = "; ".join(filter(None, [gap, "no sentence expresses all the properties"]))
        sentences, is_whole = self._sentences(worker, trees_found, seeds, is_ranked, n)
        is_cut_short = found.is_cut_short or not is_whole
        has_words = any(part.word for part in meaning.relations if not part.is_required)
        if sentences and not has_words:
            more = (
                "the search was cut short, so there may be more results"
                if is_cut_short and n == 0
                else None
            )
            return Answer(
                "approximate" if gap else "generated",
                "; ".join(filter(None, [gap, more])) or None,
                tuple(sentences),
                edges=found.edges,
            )

        pieces = [self._piece(meaning, tree, seeds) for tree in trees_found[:1] or found.pieces]
        largest = pieces[0].parts if pieces else []
        outside = [
            p.predicate
            for p in meaning.relations
            if p.is_required and all(p is not q for q in largest)
        ]
        reasons = [gap, "the work or the time ran out" if found.is_cut_short else None]
        if outside and not found.nearest:
            reasons.append(f"no tree covers {_listed(outside)} with the rest")
        elif not (sentences or found.nearest):
            reasons.append("no tree with all the relations is a sentence with just that meaning")
        error = "; ".join(filter(None, reasons))
        if strict:
            return Answer("no_result", error, edges=found.edges)
        return self._joined(worker, meaning, pieces, error)._replace(edges=found.edges)

    def _joined(
        self, worker: _core.Worker, meaning: Meaning, pieces: list[Piece], error: str
    ) -> Answer:
        """A relation that is in no piece stands as its bare word, if it names one."""
        covered = {id(part) for piece in pieces for part in piece.parts}
        for part in (part for part in meaning.relations if id(part) not in covered):
            word = part.word
            pieces.append(Piece([part], Node("unknown_word", [], [word]) if word else None))
        whole = Node(
            "fragments", [piece.tree for piece in in_order(meaning, pieces) if piece.tree], []
        )
        if not whole.daughters:
            return Answer("no_result", error)
        sentence = Sentence(self._text(worker, whole, tidies=True), whole.udf(), 0.0, None)
        return Answer(
            "approximate", error + "; pieces were joined" * (len(whole.daughters) > 1), (sentence,)
        )

    def _piece(self, meaning: Meaning, tree: _core.Realization, seeds: list[Seed]) -> Piece:
        used = (seeds[seed] for _, _, seed in tree.nodes if seed < len(seeds))
        parts = [meaning.parts[part] for seed in used for part, _, _ in seed.relations]
        return Piece(
            parts,
            self._spell(tree, seeds, self._spellers[True], _USUAL_SPELLINGS, is_lenient=True)[0],
        )

    def _spell(
        self,
        tree: _core.Realization,
        seeds: list[Seed],
        speller: Speller,
        most: int,
        is_lenient: bool = False,
    ) -> list[Node]:
        """Return up to `most` ways to spell a tree. `is_lenient` skips a rule that does not fit."""
        stack: list[list[Node]] = []
        for number, daughters, seed in tree.nodes:
            if daughters == 0:
                # The seeds past the given ones are punctuation marks.
                words = seeds[seed].words if seed < len(seeds) else self._marks[number]
                is_generic = seed < len(seeds) and seeds[seed].is_generic
                is_name = is_generic or "".join(words[-1:])[:1].isupper()
                stack.append([Node(self.core.entry_name(number), [], words, is_name)])
            else:
                ways = speller.trees(self._rule_names[number], number, stack[-daughters:], most)
                stack[-daughters:] = [ways or (stack[-1] if is_lenient else [])]
        return stack[0]

    def _text(self, worker: _core.Worker, tree: Node, tidies: bool) -> str:
        items = tree.items()
        words = self.core.map_words(worker, items)
        text = " ".join([word for item in items for word in item] if words is None else words)
        if tidies:
            text = self._text_rules.prepare(text).text
        # As in ACE, a sentence starts with a capital unless the grammar's own rules say how.
        return text[:1].upper() + text[1:] if words is None or tidies else text


def _reranked(sentences: list[Sentence], costs: list[float]) -> list[Sentence]:
    """Take further costs off the scores, and sort by those."""
    pairs = zip(sentences, costs, strict=True)
    rescored = (own._replace(score=round(own.score - cost, 4) + 0.0) for own, cost in pairs)
    return sorted(rescored, key=lambda own: -own.score)


def _listed(predicates: list[str]) -> str:
    return ", ".join(dict.fromkeys(predicates))
