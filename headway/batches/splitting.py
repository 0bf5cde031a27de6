"""Splits running text into sentences."""

import re
import warnings
from collections.abc import Iterable, Iterator

from headway.support.errors import GuessWarning
from headway.support.files import Line

_MAX_PARAGRAPH = 100_000
# Those that sentencex has rules for. It does not list them, and takes any other code in silence.
_LANGUAGES = (
    "am ar bg bn ca da de el en es fi fr gu hi hy it ja kk kn ml mr my nl pa pl pt ru sk ta te uk"
)


def _language(code: str) -> str:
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


def split_sentences(lines: Iterable[Line], code: str) -> Iterator[Line]:
    """Yield the sentences of paragraphs. A blank line ends one; other line ends are spaces."""
    from sentencex import segment

    language = _language(code)

    def sentences(text: str) -> list[str]:
        return [sentence.strip() for sentence in segment(language, text) if sentence.strip()]

    paragraph, last = "", None
    for last in lines:
        if last.error or not last.text.strip():
            yield from (Line(text, last.place) for text in sentences(paragraph))
            paragraph = ""
            if last.error:
                yield last
            continue
        paragraph += f" {last.text.strip()}"
        if len(paragraph) > _MAX_PARAGRAPH:
            # The last sentence may go on in the next line, unless it is past all reason already.
            *whole, paragraph = sentences(paragraph)
            if len(paragraph) > _MAX_PARAGRAPH:
                whole, paragraph = [*whole, paragraph], ""
            yield from (Line(text, last.place) for text in whole)
    if last:
        yield from (Line(text, last.place) for text in sentences(paragraph))
