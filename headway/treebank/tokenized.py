"""Reads sentences that come already tokenized: as tagged words, or in the YY format."""

import re

from headway.sentences import Sentence, Token
from headway.support.errors import HeadwayError
from headway.support.text import unescape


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


def from_yy(line: str) -> Sentence:
    """Read YY tokens that form one path. The text is their forms, put at their offsets."""
    from delphin.tokens import YYTokenLattice

    try:
        given = sorted(YYTokenLattice.from_string(line).tokens, key=lambda token: token.start)
    except (ValueError, IndexError) as error:
        raise HeadwayError(f"these are not YY tokens: {error}") from None
    # PyDelphin passes over a token that it cannot read.
    if len(given) != re.sub(r'"(?:[^"\\]|\\.)*"', "", line).count("(") or bool(given) != bool(
        line.strip()
    ):
        raise HeadwayError('expected YY tokens such as (1, 0, 1, <0:3>, 1, "Kim", 0, "null")')
    text, tokens = "", []
    for number, token in enumerate(given):
        if number and token.start != given[number - 1].end:
            raise HeadwayError("the tokens must form one path, with no gaps or alternatives")
        form = unescape(token.form)
        start, end = token.lnk.data if token.lnk else (len(text) + bool(text),) * 2
        tokens.append(Token(form, start, end if token.lnk else start + len(form), tuple(token.pos)))
        text = (
            text.ljust(start) + form if len(text) <= start < len(text) + 1000 else f"{text} {form}"
        )
    return Sentence(text, tuple(tokens))
