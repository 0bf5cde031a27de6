"""Treebanks in CCGbank's AUTO format, as converted samples."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from headway.formalisms.auto import read_auto
from headway.formalisms.derivations import Derivation, Leaf, leaves
from headway.sentences import Word
from headway.support.errors import HeadwayError, Place
from headway.support.files import open_binary, read_lines
from headway.training.samples import Sample
from headway.treebank.udf import Node


class AutoFile(NamedTuple):
    path: Path
    encoding: str | None = None

    @classmethod
    def find(cls, path: Path, encoding: str | None) -> "list[AutoFile]":
        """Return the file itself, or the `.auto` files below a folder."""
        found = [path] if path.is_file() else sorted(path.rglob("*.auto"))
        if not found:
            raise HeadwayError("there is no AUTO file here", Place(path))
        return [cls(file, encoding) for file in found]

    def samples(self) -> Iterator[tuple[str, Sample]]:
        """Yield each tree with its identifier."""
        is_empty = True
        for identifier, tree in read_auto(self.path, self.encoding):
            fringe = leaves(tree)
            words: list[Word] = [
                (leaf.form, leaf.start, leaf.end, [(leaf.tag, 1.0)]) for leaf in fringe
            ]
            text = " ".join(word[0] for word in words)
            is_empty = False
            yield identifier, Sample(text, words, None, list(_nodes(tree, fringe)))
        if is_empty:
            raise HeadwayError("this file has no trees", Place(self.path))


def are_auto_files(paths: Sequence[Path], encoding: str | None) -> bool:
    """Tell them from Penn-style trees, by the first of some files and folders."""
    for path in paths[:1]:
        if path.is_dir() or path.suffix == ".auto":
            return path.suffix == ".auto" or any(path.rglob("*.auto"))
        with open_binary(path) as file:
            return any("(<" in line.text for line in islice(read_lines(file, path, encoding), 30))
    return False


def fingerprint(files: Sequence[AutoFile]) -> bytes:
    return repr([(f, f.path.stat().st_size, f.path.stat().st_mtime_ns) for f in files]).encode()


def _nodes(tree: Derivation, words: list[Leaf]) -> Iterator[Node]:
    if isinstance(tree, Leaf):
        at = words.index(tree)
        lemma = tree.form if tree.tag.startswith("NNP") else tree.form.lower()
        yield Node(tree.template, 0, at, at + 1, tree.start, tree.end, lemma)
        return
    for daughter in tree.daughters:
        yield from _nodes(daughter, words)
    yield Node(tree.rule, len(tree.daughters), 0, 0)
