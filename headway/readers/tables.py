"""Reads one column of CSV, TSV or JSON lines."""

import csv
import json
import re
import warnings
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any, NamedTuple

from headway.support.errors import GuessWarning, HeadwayError, Place
from headway.support.files import MAX_LINE, Line

_USUAL_COLUMN = "text"
_MOST_TITLE_LINES = 10
_MOST_LINES = 10_000  # Of one row. A quotation mark that is open for longer was never closed.


class Cell(NamedTuple):
    text: str
    line: int
    others: Mapping[str, Any]  # The rest of its row.


def json_cells(lines: Iterable[Line], column: str | None) -> Iterator[Cell | Line]:
    """Yield the cells, and in place of a bad row a line with an error."""
    for line in (line for line in lines if line.text.strip()):
        try:
            row = None if line.error else json.loads(line.text)
        except (ValueError, RecursionError) as error:
            yield _bad(line, f"this is not JSON: {getattr(error, 'msg', error)}")
            continue
        if not isinstance(row, dict):
            yield _bad(line, "this is not a JSON object")
            continue
        column = column or _chosen(list(row), None, line.place)
        text = row.pop(column, Ellipsis)
        if text is Ellipsis:
            yield _bad(line, f"there is no field {column}; there are {', '.join(row)}")
        elif isinstance(text, str):
            yield Cell(text, line.place.line or 1, row)
        elif text is not None:
            yield _bad(line, f"the field {column} is not a string")


def delimited_cells(
    lines: Iterable[Line], column: str | None, delimiters: str
) -> Iterator[Cell | Line]:
    """A header names the columns. Of the `delimiters`, it shows which one is used."""
    names: list[str] = []
    for line, row in _rows(_from_header(lines, column or _USUAL_COLUMN), delimiters):
        if row is None:
            yield _bad(line, "the quotation marks of this row do not pair up")
        elif not names:
            names = [name.strip() for name in row]
            if len(names) == 1 and not column and names[0].casefold() != _USUAL_COLUMN:
                column = names[0]
                message = "taking this line as the name of the only column"
                warnings.warn(f"{line.place}: {message}", GuessWarning, 1)
            column = _chosen(names, column, line.place)
        elif len(names) == 1 and len(row) > 1:
            yield Cell(line.text.rstrip("\r\n"), line.place.line or 1, {})
        elif any(row[len(names) :]) or len(row) <= names.index(column or ""):
            yield _bad(line, f"the row has {len(row)} cells, but the header has {len(names)}")
        else:
            cells = dict(zip(names, row, strict=False))
            yield Cell(cells.pop(column or ""), line.place.line or 1, cells)


def _from_header(lines: Iterable[Line], column: str) -> Iterator[Line]:
    """Skip any title, comment or `sep=` line above the first line that names the column."""
    stream = iter(lines)
    ahead = list(islice(stream, _MOST_TITLE_LINES + 1))
    name = re.compile(rf'(^|[,;\t])[ "]*{re.escape(column)}[ "]*([,;\t]|\s*$)', re.IGNORECASE)
    first = next((at for at, line in enumerate(ahead) if name.search(line.text)), 0)
    return chain(ahead[first:], stream)


def _rows(lines: Iterable[Line], delimiters: str) -> Iterator[tuple[Line, list[str] | None]]:
    """Yield each row with its first line. After a bad row, reading goes on from its second line."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))
    stream, again, taken = iter(lines), deque[Line](), list[Line]()

    def texts() -> Iterator[str]:
        yield taken[0].text
        while len(taken) < _MOST_LINES and (line := take()):
            taken.append(line)
            yield line.text

    def take() -> Line | None:
        return again.popleft() if again else next(stream, None)

    while first := take():
        taken[:] = [first]
        if not first.text.strip():
            continue
        delimiters = max(delimiters, key=first.text.count)
        try:
            row = next(csv.reader(texts(), delimiter=delimiters, strict=True))
        except csv.Error:
            again.extendleft(reversed(taken[1:]))
            # Most programs write TSV without quoting, so there a quotation mark is only text.
            yield first, first.text.rstrip("\r\n").split("\t") if delimiters == "\t" else None
        else:
            faulty = next((line for line in taken if line.error), None)
            yield (faulty, None) if faulty else (first, row)


def _chosen(names: list[str], column: str | None, place: Place) -> str:
    wanted = column or _USUAL_COLUMN
    alike = [name for name in names if name.casefold() == wanted.casefold()]
    if not alike:
        cause = f"there is no column {column}" if column else "name the text's column with --column"
        raise HeadwayError(f"{cause}; the columns are {', '.join(names)}", place)
    if names.count(chosen := wanted if wanted in alike else alike[0]) > 1:
        raise HeadwayError(f"there are several columns named {chosen}", place)
    return chosen


def _bad(line: Line, cause: str) -> Line:
    return line._replace(error=line.error or f"{line.place}: {cause}")
