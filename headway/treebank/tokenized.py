"""Reads sentences that come already tokenized: as tagged words, or in the YY format."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from headway.sentences import Sentence, Token
from headway.support.errors import HeadwayError
from headway.support.text import STRING, quoted, unescape

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
# An identifier, two vertices, perhaps characters, paths, a form and perhaps its surface, the place
# of inflection, rules, and perhaps tags.
_YY_TOKEN = re.compile(
    rf"""\s*\(\s*-?\d+\s*,\s*(?P<first>\d{{1,9}})\s*,\s*(?P<last>\d{{1,9}})\s*,\s*
    (?:<\s*(?P<start>-?\d{{1,9}})\s*:\s*(?P<end>-?\d{{1,9}})\s*>\s*,\s*)?
    -?\d+(?:\s+-?\d+)*\s*,\s*(?P<form>{STRING})\s*(?P<surface>{STRING})?\s*,\s*-?\d+\s*,
    (?P<rules>(?:\s*{STRING})+)\s*(?:,(?P<tags>(?:(?:\s*{STRING})+\s*{_NUMBER})*)\s*)?\)\s*""",
    re.VERBOSE,
)
_NO_RULE = "null"
# A token is put at its offset in the text unless that would leave a longer gap than this.
_WIDEST_GAP = 1000


def from_tagged(line: str) -> Sentence:
    """Read tokens such as `Spring/NN has/VBZ come/VBN`. The text is their forms, with spaces."""
    tokens, start = [], 0
    for field in line.split():
        form, _, tag = field.rpartition("/")
        if not (form and tag):
            raise HeadwayError(f"expected word/TAG, not {field!r}")
        tokens.append(Token(form, start, start + len(form), ((tag, 1.0),)))
        start += len(form) + 1
    return Sentence(" ".join(token.form for token in tokens), tuple(tokens))


def from_yy(line: str, with_rules: bool | None = None) -> Sentence:
    """Read YY tokens, which may have alternatives. The text is their forms, put at their offsets.

    `with_rules` takes each form as a stem with the spelling rules that the token names, as ACE's
    --yy-rules does. By default that is so just if some token names a rule.
    """
    matches, at = [], len(line) - len(line.lstrip())
    while at < len(line):
        if not (match := _YY_TOKEN.match(line, at)):
            example = '(1, 0, 1, <0:3>, 1, "Kim", 0, "null")'
            raise HeadwayError(f"expected YY tokens such as {example}, not {line[at : at + 40]!r}")
        matches.append(match)
        at = match.end()
    matches.sort(key=lambda match: int(match["first"]))
    rules = [tuple(r for r in _strings(m["rules"]) if r.lower() != _NO_RULE) for m in matches]
    has_rules = any(rules) if with_rules is None else with_rules

    text, tokens = "", []
    offsets: dict[int, int] = {}  # In the text, of each vertex that has a word there.
    reached = int(matches[0]["first"]) if matches else 0
    for match, own_rules in zip(matches, rules, strict=True):
        (form,), vertices = _strings(match["form"]), (int(match["first"]), int(match["last"]))
        (surface,) = _strings(match["surface"] or match["form"])
        start = int(match["start"] or offsets.setdefault(vertices[0], len(text) + bool(text)))
        end = int(match["end"] or start + len(surface))
        tokens.append(
            Token(
                form,
                start,
                end,
                _tags(match["tags"] or ""),
                vertices,
                own_rules if has_rules else None,
            )
        )
        if vertices[0] >= reached:
            is_in_place = len(text) <= start < len(text) + _WIDEST_GAP
            text = text.ljust(start) + surface if is_in_place else f"{text} {surface}"
            reached = vertices[1]
    return Sentence(text, _connected(tokens))


def to_yy(tokens: Sequence[Token]) -> str:
    def written(number: int, token: Token) -> str:
        first, last = token.vertices or (number, number + 1)
        rules = " ".join(map(quoted, token.rules or [_NO_RULE]))
        tags = " ".join(f"{quoted(tag)} {share:.4f}" for tag, share in token.tags)
        fields = [number + 1, first, last, f"<{token.start}:{token.end}>", 1, quoted(token.form)]
        return f"({', '.join(map(str, [*fields, 0, rules, *[tags] * bool(tags)]))})"

    return " ".join(written(number, token) for number, token in enumerate(tokens))


def _strings(text: str) -> list[str]:
    return [unescape(string[1:-1]) for string in re.findall(STRING, text)]


def _tags(text: str) -> tuple[tuple[str, float], ...]:
    """Taggers also write percentages and counts, and a negative number is a log probability.

    A word with clitics may have several tags before one number. The first is the word's own.
    """
    pairs = re.findall(rf"({STRING})(?:\s*{STRING})*\s*({_NUMBER})", text)
    weights = [min(float(number), 1e300) for _, number in pairs]
    total = sum(weights) if max(weights, default=0) > 1 else 1
    return tuple(
        (unescape(tag[1:-1]), math.exp(weight) if weight < 0 else weight / max(total, weight))
        for (tag, _), weight in zip(pairs, weights, strict=True)
    )


def _connected(tokens: list[Token]) -> tuple[Token, ...]:
    """Check that a path leads through the tokens. If they are in a row, they need no vertices."""
    spans = [token.vertices for token in tokens if token.vertices]
    if all(before[1] == after[0] for before, after in pairwise(spans)):
        return tuple(replace(token, vertices=None) for token in tokens)
    reached = {spans[0][0]}
    for first, last in spans:
        if first in reached:
            reached.add(last)
    if max(reached) < max(last for _, last in spans):
        raise HeadwayError(f"the tokens leave a gap after vertex {max(reached)}")
    return tuple(tokens)
