"""CCG categories, in CCGbank's notation and as names that TDL can hold."""

import re
from functools import cache
from typing import NamedTuple


class Atom(NamedTuple):
    name: str
    feature: str = ""

    def __str__(self) -> str:
        return f"{self.name}[{self.feature}]" if self.feature else self.name


class Functor(NamedTuple):
    result: "Category"
    slash: str
    argument: "Category"

    def __str__(self) -> str:
        parts = (self.result, self.argument)
        return self.slash.join(
            f"({part})" if isinstance(part, Functor) else str(part) for part in parts
        )


class Conjunct(NamedTuple):
    """A category that has its conjunction, and lacks the conjunct before that."""

    category: "Category"

    def __str__(self) -> str:
        return f"{self.category}[conj]"


Category = Atom | Functor | Conjunct

FORWARD, BACKWARD = "/", "\\"
S, N, NP, CONJ = Atom("S"), Atom("N"), Atom("NP"), Atom("conj")
PUNCTUATION = frozenset(map(Atom, [",", ".", ";", ":", "LRB", "RRB", "LQU", "RQU"]))

_MAX_LENGTH = 300
_TOKEN = re.compile(r"([A-Z]+|conj|[,.;:])(?:\[([a-z]+|X)\])?|(.)", re.DOTALL)
_WORDS = {",": "comma", ".": "period", ";": "semicolon", ":": "colon", "conj": "conj"}
_SIGNS = str.maketrans("()/\\[", "{}+~*", "]")


@cache
def category(text: str) -> Category:
    """Read a category such as `(S[dcl]\\NP)/NP`. Slashes group to the left."""
    if len(text) > _MAX_LENGTH:
        raise ValueError(f"a category has over {_MAX_LENGTH} characters")
    if text.endswith("[conj]") and "[conj]" not in text[:-6]:
        return Conjunct(category(text.removesuffix("[conj]")))
    tokens = [("", "", "end"), *reversed(_TOKEN.findall(text))]

    def operand() -> Category:
        name, feature, sign = tokens.pop()
        if name and feature != "conj":
            return Atom(name, "" if feature == "X" else feature)
        if sign != "(":
            raise ValueError(f"{text} is not a category")
        return functor(")")

    def functor(closing: str) -> Category:
        found = operand()
        while (sign := tokens.pop()[2]) in (FORWARD, BACKWARD):
            found = Functor(found, sign, operand())
        if sign != closing:
            raise ValueError(f"{text} is not a category")
        return found

    return functor("end")


@cache
def to_name(given: Category) -> str:
    """For example `{s*dcl~np}+np`."""
    return re.sub("[,.;:]", lambda mark: _WORDS[mark[0]], str(given)).translate(_SIGNS).lower()


@cache
def from_name(name: str) -> Category:
    marks = {word: mark for mark, word in _WORDS.items()}
    text = re.sub(
        r"(\*?)([a-z]+)", lambda m: f"[{m[2]}]" if m[1] else marks.get(m[2], m[2].upper()), name
    )
    return category(text.translate(str.maketrans("{}+~", "()/\\")))


def bare(given: Category) -> Category:
    """Take the features off."""
    if isinstance(given, Conjunct):
        return bare(given.category)
    if isinstance(given, Atom):
        return Atom(given.name)
    return Functor(bare(given.result), given.slash, bare(given.argument))


def target(given: Category) -> Atom:
    """Return what is left once all the arguments are found."""
    return given if isinstance(given, Atom) else target(given[0])


def is_modifier(given: Category) -> bool:
    """With features, `S[dcl]/S[dcl]` is a verb. CCGbank keeps them on modifiers of adjectives."""
    return (
        isinstance(given, Functor)
        and given.result == given.argument
        and target(given).feature in ("", "adj")
    )


def is_determiner(given: Category) -> bool:
    return isinstance(given, Functor) and bare(given) == Functor(NP, FORWARD, N)
