"""Makes sentences with constructions that a treebank has too few of, such as tag questions.

A grammar's `variations.toml` has a frame for each: a tree in post-order, whose slots are filled
with phrases of real trees. The sentences seldom make sense, and need not be grammatical.
"""

import random
import re
import tomllib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from headway.teaching.trees import Tree, joined, with_capital, with_mark, word_sample
from headway.teaching.variations import Variations
from headway.training.samples import Sample
from headway.treebank.udf import Node

_LONGEST_FILLER = 7  # In entries.


class Constructions:
    def __init__(
        self,
        settings: Path,
        samples: Iterable[Sample],
        type_of: Callable[[str], str | None],
    ) -> None:
        """The slots' fillers come from the `samples`. `type_of` gives an entry's lexical type."""
        self._settings = tomllib.loads(settings.read_text(encoding="utf-8"))
        self._random, self._type_of = random.Random(0), type_of
        self._variations = Variations(settings)
        self._fillers: dict[str, list[Sample]] = {name: [] for name in self._settings["slots"]}
        for sample in samples:
            self._collect(sample)

    def sentences(self, seed: int) -> Iterator[Sample]:
        """Yield sentences without end, from those frames whose slots all have fillers."""
        self._random.seed(seed)
        empty = {f"<{name}>" for name, fillers in self._fillers.items() if not fillers}
        frames = [f for f in self._settings["frames"] if empty.isdisjoint(re.split(r"[\s|]", f))]
        while frames:
            stack: list[Sample] = []
            self._build(self._random.choice(frames), stack)
            yield with_capital(*stack)

    def _collect(self, sample: Sample) -> None:
        for mother in (tree for tree in Tree.of(sample.nodes).walk() if tree.daughters):
            for name, slot in self._settings["slots"].items():
                if not re.match(slot["mother"], mother.node.name):
                    continue
                daughter = self._variations.without_modifiers(mother.daughters[slot["daughter"]])
                sister = mother.daughters[-1 - slot["daughter"]]
                fits = (
                    len(daughter.leaves()) <= _LONGEST_FILLER
                    and re.fullmatch(slot["is"], self._names(daughter))
                    and re.match(slot.get("sister", ""), self._names(sister))
                )
                if fits and (filler := self._variations.excerpt(sample, daughter)):
                    self._fillers[name].append(filler)

    def _names(self, tree: Tree) -> str:
        nodes = (each.node for each in tree.walk())
        return " ".join(
            n.name if n.daughters else f"{n.name}:{self._type_of(n.name)}" for n in nodes
        )

    def _build(self, frame: str, stack: list[Sample]) -> None:
        """Take the steps of a frame. A step with bars in it is a choice."""
        for step in (self._random.choice(steps.split("|")) for steps in frame.split()):
            rule, _, arity = step.rpartition("/")
            if step.startswith("<"):
                stack.append(self._random.choice(self._fillers[step[1:-1]]))
            elif step in self._settings["phrases"]:
                self._build(self._random.choice(self._settings["phrases"][step]), stack)
            elif arity == "1":
                stack[-1] = stack[-1]._replace(nodes=[*stack[-1].nodes, Node(rule, 1, 0, 0)])
            elif arity == "2":
                stack[-2:] = [joined(rule, stack[-2], stack[-1])]
            elif step[0].isalpha():
                stack.append(word_sample(*self._settings["words"][step]))
            else:
                mark = word_sample(*self._settings["words"][step])
                stack[-1] = with_mark(stack[-1], mark, self._settings["mark-rule"])
