"""Reads plain text whose lines may be wrapped."""

import re
from collections.abc import Iterable, Iterator

from headway.readers.blocks import Block
from headway.readers.splitting import MAX_PARAGRAPH
from headway.support.files import Line

_BULLET = re.compile(r"\s*[-*+•◦‣▪]\s+")
_NUMBER = re.compile(r"\s*\(?(\d{1,2})[.)]\s+")
_RULE = re.compile(r"\s*(?:[-=_*~#]\s*){3,}$")
_BROKEN_WORD = re.compile(r"\w-$")
_ENDS_A_SENTENCE = re.compile(r"[.!?:][\"'”’)]*$")
_LONGEST_HEADING = 60  # In characters.
_LONGEST_MINOR_WORD = 3  # A heading need not give a capital to such a word.


def paragraphs(lines: Iterable[Line]) -> Iterator[Block | Line]:
    """Yield paragraphs, headings and list items, and any line that has an error.

    The lines keep their ends, so that their characters can be counted.
    """
    block, start, last, in_list = Block(), 0, "", False
    for line in lines:
        text = line.text.rstrip()
        # A wrapped line may begin with a number that ends a sentence.
        may_count = in_list or not block.text or _ENDS_A_SENTENCE.search(last)
        item = _BULLET.match(text) or (_NUMBER.match(text) if may_count else None)
        is_break = bool(line.error or not text or _RULE.match(text))
        is_too_long = len(block.text) > MAX_PARAGRAPH and (
            _ENDS_A_SENTENCE.search(last) or len(block.text) > 2 * MAX_PARAGRAPH
        )
        if is_break or item or is_too_long or _is_heading(block.text, text):
            yield block
            block, in_list = Block(), bool(item)
        if line.error:
            yield line
        elif not is_break:
            if not _BROKEN_WORD.search(last):
                block.add_space()
            skipped = item.end() if item else len(text) - len(text.lstrip())
            block.add(text[skipped:], start + skipped, line.place.line or 1)
        start, last = start + len(line.text), text
    yield block


def _is_heading(text: str, following: str) -> bool:
    """Tell a short line with capitals throughout, after which a sentence begins."""
    if not 0 < len(text) <= _LONGEST_HEADING:
        return False
    # A line that was wrapped had no room for the next word.
    if len(text) + len(following.partition(" ")[0]) >= len(following):
        return False
    words = text.split()
    is_titled = all(len(word) <= _LONGEST_MINOR_WORD or not word[0].islower() for word in words)
    is_closed = text[-1].isalnum() and not words[-1][0].islower()
    return is_titled and is_closed and following[0].isupper()
