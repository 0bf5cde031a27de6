"""Reads the prose of Markdown, with GitHub's extensions."""

from collections.abc import Iterable, Iterator
from typing import Any

from headway.readers.blocks import Block, line_breaks, without_lone_returns
from headway.readers.html import HtmlReader
from headway.support.files import Line

_INLINE = ("Emphasis", "Strong", "Strikethrough", "Link", "Image")
_SKIPPED = ("CodeBlock", "MetadataBlock", "Image", "Strikethrough", "HtmlBlock")


def markdown_blocks(lines: Iterable[Line]) -> Iterator[Block]:
    source = without_lone_returns("".join(line.text for line in lines))
    # Markdown may have HTML in it, so both add to the same blocks.
    html, skipping = HtmlReader(), 0
    for kind, value, start, end, line in _events(source):
        if kind in ("Start", "End"):
            name = next(iter(value)) if isinstance(value, dict) else value
            if name == "HtmlBlock" and kind == "Start":
                html.read(source[start:end], start, line)
            if name in _SKIPPED:
                skipping += 1 if kind == "Start" else -1
            if name not in _INLINE:
                html.end_block()
        elif skipping:
            continue
        elif kind == "InlineHtml":
            html.read(source[start:end], start, line)
        elif kind in ("SoftBreak", "HardBreak"):
            html.blocks[-1].add_space()
        elif kind in ("Text", "Code") and not html.is_skipping:
            if source[start:end] == value:
                html.blocks[-1].add(value, start, line)
            else:
                html.blocks[-1].add_in_place_of(value, start, end, line)
    yield from html.blocks


def _events(source: str) -> Iterator[tuple[str, Any, int, int, int]]:
    """Yield each with its value, its characters and its line. The library counts bytes."""
    from pyromark import Options, events_with_range

    extensions = (
        Options.ENABLE_TABLES
        | Options.ENABLE_FOOTNOTES
        | Options.ENABLE_STRIKETHROUGH
        | Options.ENABLE_TASKLISTS
        | Options.ENABLE_GFM
        | Options.ENABLE_HEADING_ATTRIBUTES
        | Options.ENABLE_YAML_STYLE_METADATA_BLOCKS
        | Options.ENABLE_PLUSES_DELIMITED_METADATA_BLOCKS
    )
    events, data = list(events_with_range(source, options=extensions)), source.encode()
    places, reached, count, line = {}, 0, 0, 1
    for byte in sorted({span[side] for _, span in events for side in ("start", "end")}):
        passed = data[reached:byte].decode()
        is_split = passed.startswith("\n") and data[reached - 1 : reached] == b"\r"
        reached, count, line = byte, count + len(passed), line + line_breaks(passed) - is_split
        places[byte] = count, line
    for event, span in events:
        kind, value = next(iter(event.items())) if isinstance(event, dict) else (event, None)
        (start, line), (end, _) = places[span["start"]], places[span["end"]]
        yield kind, value, start, end, line
