"""Reads the text of each sentence of a CoNLL-U file."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from headway.readers.blocks import Block
from headway.support.errors import Place
from headway.support.files import Line

_TEXT = re.compile(r"#\s*text\s*=\s*")
_FIELDS = 10


def conllu_sentences(lines: Iterable[Line]) -> Iterator[Block | Line]:
    """A sentence's text is that of its `# text =` line, or else is made from its forms."""
    comment, forms, start, covered = Block(), Block(), 0, 0
    for line in chain(lines, [Line("", Place(""))]):
        text, number = line.text.rstrip("\r\n"), line.place.line or 1
        fields = text.split("\t")
        if line.error:
            yield line
        elif not text.strip():
            yield comment if comment.text else forms
            comment, forms, covered = Block(), Block(), 0
        elif found := _TEXT.match(text):
            comment.add(text[found.end() :], start + found.end(), number)
        elif text.startswith("#"):
            pass
        elif len(fields) != _FIELDS:
            cause = f"a row of CoNLL-U has {_FIELDS} fields, not {len(fields)}"
            yield line._replace(error=f"{line.place}: {cause}")
        elif (last := fields[0].rpartition("-")[2]).isdecimal() and int(last) > covered:
            # The row of a range, such as 1-2, stands for those of its words.
            covered = int(last)
            forms.add(fields[1], start + len(fields[0]) + 1, number)
            if "SpaceAfter=No" not in fields[-1]:
                forms.add_space()
        start += len(line.text)
