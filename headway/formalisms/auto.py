"""CCGbank's AUTO format, as its `AUTO.readme` and appendix D.2 of its manual describe it."""

import re
from collections.abc import Iterator
from functools import reduce
from pathlib import Path

from headway.formalisms.categories import Category, Conjunct, Functor, category, to_name
from headway.formalisms.ccg import UNKNOWN, category_of
from headway.formalisms.combinators import OWN, Marked, Rule, lexical
from headway.formalisms.derivations import Derivation, Leaf, Phrase, template_name
from headway.support.errors import HeadwayError, Place
from headway.support.files import open_binary, read_lines

_MAX_DEPTH = 300
_ESCAPES = {"(": "-LRB-", ")": "-RRB-", "{": "-LCB-", "}": "-RCB-", "<": "-LAB-", ">": "-RAB-"}
_ESCAPED = re.compile("|".join([*_ESCAPES.values(), r"\\[/*]"]))
_UNESCAPES = {escape: sign for sign, escape in _ESCAPES.items()} | {"\\/": "/", "\\*": "*"}
_NODE = re.compile(
    r"\(<T (?P<mother>\S+) (?P<head>[01]) (?P<count>[12])> *"
    r"|\(<L (?P<category>\S+) (?P<tag>\S+) \S+ (?P<word>\S+) \S+?> ?\) *"
    r"|\) *"
)


def read_auto(path: Path, encoding: str | None = None) -> Iterator[tuple[str, Derivation]]:
    """Yield identifiers and trees. Offsets are those in the words, joined by spaces."""
    identifier = None
    with open_binary(path) as file:
        for text, place, error in read_lines(file, path, encoding):
            if error:
                raise HeadwayError(error)
            if not (text := " ".join(text.split())) or text.startswith("#"):
                continue
            if text.startswith("ID="):
                identifier = text.split()[0][3:]
                continue
            yield identifier or str(place.line), _tree(text, place)
            identifier = None


def _tree(line: str, place: Place) -> Derivation:
    open_nodes: list[tuple[re.Match[str], list[Derivation]]] = []
    at = offset = 0
    try:
        while node := _NODE.match(line, at):
            if node["mother"]:
                if len(open_nodes) == _MAX_DEPTH:
                    raise ValueError(f"the tree is over {_MAX_DEPTH} nodes deep")
                open_nodes.append((node, []))
                at = node.end()
                continue
            if node["word"]:
                form = _ESCAPED.sub(lambda match: _UNESCAPES[match[0]], node["word"])
                template = template_name(to_name(_category(node["category"])), False)
                tree: Derivation = Leaf(template, form, node["tag"], offset, offset + len(form))
                offset += len(form) + 1
            elif open_nodes:
                tree = _phrase(*open_nodes.pop())
            else:
                break
            at = node.end()
            if not open_nodes:
                if at < len(line):
                    raise ValueError("there is more after the end of the tree")
                return tree
            open_nodes[-1][1].append(tree)
        raise ValueError(
            "the tree is not closed"
            if at == len(line)
            else "expected (<T category head daughters> or (<L category tag tag word category>)"
        )
    except ValueError as error:
        raise HeadwayError(f"at character {at + 1}: {error}", place) from None


def _category(text: str) -> Category:
    # CCGbank itself has this slip.
    return category(text[:-1] if text == r"((S[b]\NP)/NP)/" else text)


def _phrase(node: re.Match[str], daughters: list[Derivation]) -> Phrase:
    if len(daughters) != int(node["count"]):
        raise ValueError(f"{node['mother']} has {len(daughters)} daughters, not {node['count']}")
    head = min(int(node["head"]), len(daughters) - 1)
    rule = Rule(_category(node["mother"]), tuple(map(category_of, daughters)), head)
    return Phrase(rule.name, tuple(daughters))


def write_auto(fragments: list[Derivation]) -> str:
    """Write a tree. The format has no fragments, so nodes of the category X join them."""
    return reduce(lambda a, b: f"(<T {UNKNOWN} 0 2> {a} {b} )", map(_write, fragments))


def _write(tree: Derivation) -> str:
    own = category_of(tree)
    if isinstance(tree, Phrase):
        daughters = " ".join(map(_write, tree.daughters))
        return f"(<T {own} {Rule.named(tree.rule).head} {len(tree.daughters)}> {daughters} )"
    tag, word = (
        "_".join(text.split()).translate(str.maketrans(_ESCAPES)) for text in (tree.tag, tree.form)
    )
    return f"(<L {own} {tag} {tag} {word} {_indexed(own, lexical(own), is_top=True)}>)"


def _indexed(own: Category, marked: Marked, is_top: bool = False) -> str:
    """Write the predicate-argument category. Parts that the word itself heads have no index."""
    if isinstance(own, Conjunct):
        return str(own)
    text = str(own)
    if isinstance(own, Functor):
        text = own.slash.join(map(_indexed, (own.result, own.argument), marked.parts))
        text = text if is_top else f"({text})"
    return text if marked.variable == OWN else f"{text}_{marked.variable}"
