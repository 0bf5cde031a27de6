"""Reads the prose of HTML."""

import re
from collections.abc import Iterable, Iterator
from html import unescape
from html.parser import HTMLParser

from headway.readers.blocks import Block, line_breaks, without_lone_returns
from headway.support.files import Line


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Any other element begins a new block.
_INLINE = _names(
    "a abbr acronym b bdi bdo big cite code data del dfn em font i img ins kbd label mark nobr q "
    "rp rt ruby s samp small span strike strong sub sup time tt u var wbr"
)
_SKIPPED = _names(
    "button del iframe math nav noscript pre rp rt script select style svg template textarea title"
)
_FURNITURE = _names("navigation search menu menubar contentinfo")
_EMPTY = _names("area base br col embed hr img input link meta source track wbr")
# Their end tags may be left out, so it cannot be told how much of the page to skip.
_OFTEN_UNCLOSED = _names("dd dt li option p td th tr")
_NAVIGATION = re.compile(r"(^|\s)(nav|navbar|navigation|menu|breadcrumbs?|reference)($|\s)")
_ENTITY = re.compile(r"(&#?\w+;?)")


class HtmlReader(HTMLParser):
    """Takes a document in pieces, and gathers its `blocks`. The last of those is unfinished."""

    def __init__(self) -> None:
        super().__init__(convert_charrefs=False)
        self.blocks = [Block()]
        self._skipped: list[str] = []  # The open elements with the name of one that is skipped.
        self._after_break = False
        self._origin, self._first_line, self._source = 0, 1, ""
        self._line_starts = [0]

    def read(self, source: str, start: int, line: int) -> None:
        """Take whole tags and text, which stand in the file at `start`."""
        self.reset()
        source = without_lone_returns(source)
        self._origin, self._first_line, self._source = start, line, source
        self._line_starts = [0, *(found.end() for found in re.finditer("\n", source))]
        # Entities are decoded here, where their places are known, so the parser need not see them.
        self.feed(source.replace("&", "\0"))
        self.close()

    @property
    def is_skipping(self) -> bool:
        return bool(self._skipped)

    def end_block(self) -> None:
        if self.blocks[-1].text:
            self.blocks.append(Block())

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if self._skipped:
            self._skipped += [tag] * (tag == self._skipped[0])
            return
        if tag not in _EMPTY and _is_skipped(tag, dict(attrs)):
            self._skipped = [tag]
        if tag == "br" and not self._after_break:
            self.blocks[-1].add_space()
            self._after_break = True
        elif tag not in _INLINE:
            self.end_block()

    def handle_endtag(self, tag: str) -> None:
        if self._skipped:
            if tag == self._skipped[0]:
                self._skipped.pop()
        elif tag not in _INLINE and tag != "br":
            self.end_block()

    def handle_data(self, data: str) -> None:
        if self._skipped:
            return
        row, column = self.getpos()
        at, line = self._line_starts[row - 1] + column, self._first_line + row - 1
        self._after_break &= not data.strip()
        for number, part in enumerate(_ENTITY.split(self._source[at : at + len(data)])):
            start = self._origin + at
            if number % 2 and unescape(part) != part:
                self.blocks[-1].add_in_place_of(unescape(part), start, start + len(part), line)
            else:
                self.blocks[-1].add(part, start, line)
            at, line = at + len(part), line + line_breaks(part)


def _is_skipped(tag: str, attributes: dict[str, str | None]) -> bool:
    if tag in _SKIPPED:
        return True
    if tag in _OFTEN_UNCLOSED or tag in ("html", "body"):
        return False
    names = f"{attributes.get('class') or ''} {attributes.get('id') or ''}"
    is_hidden = "hidden" in attributes or attributes.get("aria-hidden") == "true"
    return is_hidden or attributes.get("role") in _FURNITURE or bool(_NAVIGATION.search(names))


def html_blocks(lines: Iterable[Line]) -> Iterator[Block]:
    reader = HtmlReader()
    reader.read("".join(line.text for line in lines), 0, 1)
    yield from reader.blocks
