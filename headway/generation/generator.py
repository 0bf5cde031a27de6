"""The stages of generating from one MRS, in order."""

from typing import Any, Literal, NamedTuple

from headway import _core
from headway._core import GenerationPass as Pass
from headway.generation.lookup import Lookup, Seed
from headway.generation.meanings import Meaning
from headway.generation.pieces import Piece, in_order
from headway.generation.reading import read_mrs
from headway.generation.reverse_vpm import ReverseVpm
from headway.generation.spelling import Node, Speller
from headway.lexical.text_rules import TextRules
from headway.store import layout
from headway.store.file import Sections
from headway.store.packing import unpack
from headway.support.errors import HeadwayError

Status = Literal["generated", "approximate", "no_result", "rejected"]

_EXHAUSTIVE = (Pass(work=150_000_000),)
_RANKED = (
    Pass(
        priority=13,
        daughter=10,
        cell=12,
        cell_signs=10,
        wordings=2,
        tries=50,
        open_variables=4,
        work=2_000_000,
    ),
    Pass(
        priority=20,
        daughter=13,
        cell=18,
        cell_signs=24,
        wordings=1,
        tries=200,
        open_variables=6,
        spare=9,
        work=4_500_000,
    ),
)
# Several trees may have one sentence, so this many are asked for for each result after the first.
_TREES_FOR_A_RESULT = 4
_MOST_TREES = 100_000  # And the most sentences.
_USUAL_SPELLINGS = 64  # Of one tree, where not all results are asked for.


class Sentence(NamedTuple):
    text: str
    udf: str
    score: float
    simplemrs: str | None


class Answer(NamedTuple):
    status: Status
    error: str | None = None
    sentences: tuple[Sentence, ...] = ()
    size: int = 0  # The count of the input's relations.
    edges: int = 0


class Generator:
    """Threads may share one. Each call is given a worker of its own."""

    def __init__(self, sections: Sections, model: _core.Model, worker: _core.Worker) -> None:
        stored = unpack(layout.Realization, sections["realization"])
        self.core = _core.Generator(model)
        self._semantics = unpack(layout.Semantics, sections["semantics"])
        self._vpm = ReverseVpm(stored, unpack(layout.Vpm, sections["vpm"]), self.core.find_type)
        self._spellers = {is_ranked: Speller(stored, is_ranked) for is_ranked in (False, True)}
        self._text_rules, self._rule_names = TextRules(stored.text_rules), self.core.rule_names()
        marks = unpack(layout.Generation, sections["generation"]).marks
        self._lookup = Lookup(stored, self.core, worker, adds_marks=bool(marks))
        entries = (
            entry for mark in marks for entry in (mark.opening, mark.closing) if entry is not None
        )
        self._marks = {entry: self.core.describe(worker, False, entry).words for entry in entries}
        self._is_trained = "weights/generation" in sections

    def generate(
        self, worker: _core.Worker, given: Any, n: int, strict: bool, seconds: float
    ) -> Answer:
        """With no weights, or when all results are asked for, the search is exhaustive."""
        is_ranked = self._is_trained and n > 0
        try:
            meaning = Meaning(read_mrs(given), self.core, self._vpm, self._semantics)
            seeds = self._lookup.seeds(
                meaning, worker, self._spellers[is_ranked], is_ranked, strict
            )
            answer = self._search(worker, meaning, seeds, n, is_ranked, strict, seconds)
        except (HeadwayError, _core.LimitError) as error:
            return Answer("rejected", str(error))
        return answer._replace(size=len(meaning.relations))

    def _search(
        self,
        worker: _core.Worker,
        meaning: Meaning,
        seeds: list[Seed],
        n: int,
        is_ranked: bool,
        strict: bool,
        seconds: float,
    ) -> Answer:
        lacking = [part.predicate for part in meaning.relations if not part.is_required]
        gaps = {"entry for": lacking, "property": meaning.ignored}
        gap = "; ".join(f"the grammar has no {k} {_listed(own)}" for k, own in gaps.items() if own)
        if gap and strict:
            return Answer("no_result", gap)
        trees = (
            1 + _TREES_FOR_A_RESULT * (n - 1) if is_ranked else _MOST_TREES if n == 0 else 50 * n
        )
        found = self.core.generate(
            worker,
            meaning.record(),
            [seed[:-1] for seed in seeds],
            _RANKED if is_ranked else _EXHAUSTIVE,
            min(trees, _MOST_TREES),
            strict,
            seconds,
        )
        sentences: dict[str, Sentence] = {}
        trees_found = found.sentences or ([found.nearest] if found.nearest and not strict else [])
        if found.nearest and not found.sentences:
            gap = "; ".join(filter(None, [gap, "no sentence expresses all the properties"]))
        is_cut_short = found.is_cut_short or len(trees_found) >= _MOST_TREES
        for tree in trees_found:
            # One more than is wanted shows whether there are more.
            most = max(n, _USUAL_SPELLINGS) if n else max(_MOST_TREES - len(sentences), 0)
            spellings = self._spell(tree, seeds, self._spellers[is_ranked], most + 1)
            is_cut_short |= len(spellings) > most
            for node in spellings[:most]:
                if len(sentences) == n > 0:
                    break
                text = self._text(worker, node, is_ranked)
                # A short list has no room for sentences that differ only in their punctuation.
                sentences.setdefault(
                    "".join(filter(str.isalnum, text)) if is_ranked else text,
                    Sentence(
                        text, f"({tree.root} {node.udf()})", round(-tree.cost, 4) + 0.0, tree.mrs
                    ),
                )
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
                tuple(sentences.values()),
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
                stack.append([Node(self.core.entry_name(number), [], words)])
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


def _listed(predicates: list[str]) -> str:
    return ", ".join(dict.fromkeys(predicates))
