"""Warns where a file that is read as sentences looks like a table or like records."""

import csv
import re
import warnings
from collections.abc import Iterable, Iterator
from pathlib import PurePath

from headway.support.errors import GuessWarning
from headway.support.files import Line

_LINES_SEEN = 4  # Of those that are not blank.
_CONLLU = re.compile(r"# (sent_id|text|newdoc( id)?|global\.columns) =|\d+(\t[^\t]*){9}$")
_RECORD = re.compile(r'\s*\{\s*"[^"]*"\s*:.*\}\s*$')


def checked(lines: Iterable[Line]) -> Iterator[Line]:
    """Yield each line as it comes, since whoever writes to a pipe may wait for its answer."""
    seen: list[str] = []
    for line in lines:
        if len(seen) < _LINES_SEEN and line.text.strip():
            seen.append(line.text)
            if kind := _kind(seen, PurePath(line.place.path).suffixes):
                cause = f"this looks like {kind}, but each whole line is parsed as a sentence"
                cause += "; --input reads other kinds"
                warnings.warn(f"{line.place.path}: {cause}", GuessWarning, 1)
                seen += [""] * _LINES_SEEN
        yield line


def _kind(lines: list[str], suffixes: list[str]) -> str | None:
    if _RECORD.match(lines[0]):
        return "JSON lines" + " for --input stage" * ('"tokens":' in lines[0])
    if _CONLLU.match(lines[-1]):
        return "CoNLL-U"
    named = {suffix.lower() for suffix in suffixes}
    if "\t" in lines[-1].strip() and (".tsv" in named or _is_table(lines, "\t")):
        return "TSV"
    # Prose has a space after each comma and each semicolon.
    delimiters = re.findall(r"(?<!\d)[,;](?=\S)|[,;](?=[^\s\d])", lines[0])
    if delimiters and (".csv" in named or _is_table(lines, delimiters[0])):
        return "CSV"
    return None


def _is_table(lines: list[str], delimiter: str) -> bool:
    try:
        widths = {len(next(csv.reader([line.strip()], delimiter=delimiter))) for line in lines}
    except csv.Error:
        return False
    return len(lines) > 1 and len(widths) == 1 and widths != {1}
