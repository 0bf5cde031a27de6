"""Gold items, cut down to what training needs."""

import json
import random
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import joblib

from headway.formalisms.derivations import Derivation, Leaf, Phrase
from headway.sentences import Word
from headway.store.file import Sections, Store
from headway.support.errors import HeadwayError
from headway.support.files import open_binary, read_lines
from headway.support.progress import Stage
from headway.support.version import VERSION
from headway.training.checkpoints import Checkpoints, from_sections, to_sections
from headway.treebank.profiles import Gold, Profile, ProfileLike, read_gold, warn_and_skip
from headway.treebank.udf import Node

_FAULTS_SHOWN = 10


class Sample(NamedTuple):
    """Samples are kept encoded, which takes a tenth of the memory."""

    text: str
    words: list[Word]
    root: str | None
    nodes: list[Node]

    @classmethod
    def of(cls, gold: Gold) -> "Sample":
        return cls(gold.text, gold.words(), *gold.tree(with_tokens=False))

    def without_tags(self) -> "Sample":
        """Users' text comes without tags. The words of a lattice keep theirs."""
        return self._replace(words=[(*w[:3], []) if len(w) == 4 else w for w in self.words])

    def encode(self) -> bytes:
        return json.dumps(self).encode()

    @classmethod
    def decode(cls, data: bytes) -> "Sample":
        text, words, root, nodes = json.loads(data)
        return cls(text, words, root, [Node(*node) for node in nodes])

    def derivation(self) -> Derivation:
        """Return the tree of a sample that was converted to a CCG or an LTAG."""
        stack: list[Derivation] = []
        for node in self.nodes:
            if node.daughters:
                stack[-node.daughters :] = [Phrase(node.name, tuple(stack[-node.daughters :]))]
            else:
                stack.append(Leaf(node.name, node.form, "X", node.cfrom, node.cto))
        return stack[0]


class Trees(NamedTuple):
    """Some encoded samples, each with its example for a scorer.

    A sample is empty where the example has a distribution over trees, and not just one.
    """

    samples: list[bytes]
    lattices: list[bytes]

    @classmethod
    def joined(cls, *parts: "Trees") -> "Trees":
        return cls(*([each for part in own for each in part] for own in zip(*parts, strict=True)))

    def some(self, most: int, seed: int = 0) -> "Trees":
        """Return a random choice of them, in their order."""
        count = len(self.lattices)
        chosen = sorted(random.Random(seed).sample(range(count), min(most, count)))
        return Trees(*([own[at] for at in chosen] for own in self))

    def every(self, step: int) -> "Trees":
        return Trees(self.samples[::step], self.lattices[::step])


def read_samples(
    checkpoints: Checkpoints,
    name: str,
    profiles: Sequence[ProfileLike],
    jobs: int,
    version: int | str = 1,
) -> list[bytes]:
    def read(stage: Stage) -> Sections:
        samples, skipped = [], 0
        tasks = map(joblib.delayed(_read), profiles)
        for part, faults in joblib.Parallel(jobs, return_as="generator")(tasks):
            samples += part
            for fault in faults[: max(0, _FAULTS_SHOWN - skipped)]:
                warn_and_skip(fault)
            skipped += len(faults)
            stage.advance()
        stage.say(f"{len(samples):,} items" + f", and {skipped:,} unreadable" * bool(skipped))
        return to_sections(samples)

    return from_sections(checkpoints.stage(name, len(profiles), read, version)) if profiles else []


def _read(profile: ProfileLike) -> tuple[list[bytes], list[HeadwayError]]:
    """This runs in another process, so faults are returned for the caller to report."""
    samples, faults = [], list[HeadwayError]()
    for gold in read_gold(profile, faults.append):
        try:
            samples.append(Sample.of(gold).encode())
        except HeadwayError as error:
            faults.append(error)
    return samples, faults


def fingerprint(model: Store, *groups: Sequence[ProfileLike]) -> Iterator[bytes]:
    """Yield what changes when a model's grammar or a profile does."""
    yield repr((VERSION, list(map(len, groups)))).encode()
    yield from (part.words.tobytes() for _, part in sorted(model.without_weights().items()))
    for profile in (
        part for group in groups for whole in group for part in Profile.of(whole).parts()
    ):
        for path in sorted(profile.path.iterdir()):
            yield repr(
                (str(path), profile.encoding, path.stat().st_size, path.stat().st_mtime_ns)
            ).encode()


def lines_of(path: Path) -> list[str]:
    with open_binary(path) as file:
        return [line.text for line in read_lines(file, path)]
