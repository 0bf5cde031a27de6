"""Splits running text into sentences."""

import re
import warnings
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import pairwise

from headway.support.errors import GuessWarning
from headway.support.files import Line

MAX_PARAGRAPH = 100_000
_CITATION = re.compile(r"et al\.\s*(?:\[[^]]*\])?$")
_LONGEST_QUOTATION = 120  # In characters. A shorter one stays whole, inside its sentence.
_QUOTE, _CLOSING_QUOTES = re.compile('["“”«»„]'), '"”»“'
# Those that sentencex has rules for. It does not list them, and takes any other code in silence.
_LANGUAGES = (
    "am ar bg bn ca da de el en es fi fr gu hi hy it ja kk kn ml mr my nl pa pl pt ru sk ta te uk"
)


def known_language(code: str) -> str:
    """Reduce a tag such as de-DE, or a locale such as pt_BR.UTF-8, to its language."""
    language = re.split(r"[-_.]", code.strip().lower())[0]
    if language not in _LANGUAGES.split():
        warnings.warn(
            f"there are no rules for splitting the language {code}, so those of a related one or "
            f"of English are used. There are rules for: {_LANGUAGES}",
            GuessWarning,
            1,
        )
    return language


def sentences_of(language: str, text: str) -> list[str]:
    """Split a paragraph as sentencex does, but for citations and long quotations."""
    from sentencex import segment

    found: list[str] = []
    for sentence in filter(None, map(str.strip, segment(language, text))):
        if found and _CITATION.search(found[-1]) and re.match(r"[(\[]?\d|[a-z,]", sentence):
            found[-1] += f" {sentence}"
        elif len(sentence) > _LONGEST_QUOTATION and _QUOTE.search(sentence):
            # sentencex never cuts between quotation marks, so it is shown the text without them.
            blanked, cuts = _QUOTE.sub(" ", sentence), [0]
            for part in filter(None, map(str.strip, segment(language, blanked))):
                end = blanked.find(part, cuts[-1]) + len(part)
                cuts.append(end + (sentence[end : end + 1] in _CLOSING_QUOTES))
            parts = (sentence[start:end] for start, end in pairwise([*cuts[:-1], len(sentence)]))
            found += filter(None, map(str.strip, parts)) if cuts[1:] else [sentence]
        else:
            found.append(sentence)
    return found


def sentence_spans(language: str, text: str) -> Iterator[tuple[int, int]]:
    """Yield the start and the end of each sentence. Only white space lies between them."""
    starts, at = [len(text) - len(text.lstrip())], 0
    for sentence in sentences_of(language, text):
        words = sentence.split()
        starts.append(at := max(text.find(words[0], at), at))
        for word in words:
            at = max(text.find(word, at), at) + len(word)
    for start, following in pairwise([*starts, len(text)]):
        if length := len(text[start:following].rstrip()):
            yield start, start + length


def split_sentences(lines: Iterable[Line], code: str) -> Iterator[Line]:
    """Yield the sentences of paragraphs. A blank line ends one; other line ends are spaces."""
    sentences = partial(sentences_of, known_language(code))
    paragraph, last = "", None
    for last in lines:
        if last.error or not last.text.strip():
            yield from (Line(text, last.place) for text in sentences(paragraph))
            paragraph = ""
            if last.error:
                yield last
            continue
        paragraph += f" {last.text.strip()}"
        if len(paragraph) > MAX_PARAGRAPH:
            # The last sentence may go on in the next line, unless it is past all reason already.
            *whole, paragraph = sentences(paragraph)
            if len(paragraph) > MAX_PARAGRAPH:
                whole, paragraph = [*whole, paragraph], ""
            yield from (Line(text, last.place) for text in whole)
    if last:
        yield from (Line(text, last.place) for text in sentences(paragraph))
