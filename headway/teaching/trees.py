"""Cuts and joins the trees of samples, keeping their words and offsets in step."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from headway.sentences import Word
from headway.training.samples import Sample
from headway.treebank.udf import Node


class Tree(NamedTuple):
    node: Node
    daughters: list["Tree"]

    @classmethod
    def of(cls, nodes: list[Node]) -> "Tree":
        stack: list[Tree] = []
        for node in nodes:
            first = len(stack) - node.daughters
            stack[first:] = [cls(node, stack[first:])]
        return stack[0]

    def walk(self) -> Iterator["Tree"]:
        """Yield the subtrees in post-order."""
        for daughter in self.daughters:
            yield from daughter.walk()
        yield self

    def leaves(self) -> list[Node]:
        return [tree.node for tree in self.walk() if not tree.daughters]

    def under(self, rule: str, *sisters: "Tree") -> "Tree":
        return Tree(Node(rule, 1 + len(sisters), self.node.start, self.node.end), [self, *sisters])


def capitalized(form: str) -> str:
    return (
        form[:1].upper() + form[1:] if form[:1].isalpha() and form not in ("n’t", "n't") else form
    )


def at_last_word(tree: Tree, change: Callable[[Tree], Tree]) -> Tree:
    if len(tree.leaves()) == 1:
        return change(tree)
    return Tree(tree.node, [*tree.daughters[:-1], at_last_word(tree.daughters[-1], change)])


def changed(sample: Sample, tree: Tree, spell: Callable[[int, str], str]) -> Sample | None:
    """Return the tree with the words that it still has, or None if nothing has changed."""
    spans = [(leaf.cfrom, leaf.cto) for leaf in tree.leaves()]
    kept = [w for w in sample.words if any(start < w[2] and w[1] < end for start, end in spans)]
    forms = [spell(at, word[0]) for at, word in enumerate(kept)]
    if not forms or forms == [word[0] for word in sample.words]:
        return None
    # The gaps close. No space comes before a mark that had none, or between words that had none.
    words, moved, ends = list[Word](), {-1: -1}, {word[2] for word in sample.words}
    for at, (form, (_, start, end, tags, *_)) in enumerate(zip(forms, kept, strict=True)):
        is_attached = start == kept[at - 1][2] or (start in ends and not form[0].isalnum())
        shift = (words[-1][2] + (not is_attached) if words else 0) - start
        moved |= {offset: offset + shift for offset in range(start, end + 1)}
        words.append((form, start + shift, end + shift, tags))
    nodes = (each.node for each in tree.walk())
    return Sample("", words, None, [_moved(node, lambda at: moved.get(at, -1)) for node in nodes])


def joined(rule: str, left: Sample, right: Sample, space: int = 1) -> Sample:
    shift = left.words[-1][2] + space
    words: list[Word] = [(w[0], w[1] + shift, w[2] + shift, w[3]) for w in right.words]
    nodes = [*left.nodes, *(_moved(node, lambda at: at + shift) for node in right.nodes)]
    return Sample("", left.words + words, None, [*nodes, Node(rule, 2, 0, 0)])


def _moved(node: Node, move: Callable[[int], int]) -> Node:
    return node if node.daughters else node._replace(cfrom=move(node.cfrom), cto=move(node.cto))


def word_sample(entry: str, form: str, tag: str) -> Sample:
    leaf = Node(entry, 0, 0, 1, 0, len(form), form)
    return Sample("", [(form, 0, len(form), [(tag, 1.0)])], None, [leaf])


def with_mark(phrase: Sample, mark: Sample, rule: str) -> Sample:
    """Attach a mark to the last word of a phrase."""
    both = joined("", phrase, mark, space=0)
    tree, leaf = Tree.of(both.nodes).daughters
    marked = at_last_word(tree, lambda word: word.under(rule, leaf))
    return both._replace(nodes=[each.node for each in marked.walk()])


def with_capital(sample: Sample) -> Sample:
    first, *rest = sample.words
    return sample._replace(words=[(capitalized(first[0]), *first[1:4]), *rest])
