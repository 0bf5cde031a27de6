"""Finds the documents in folders, and tells their kinds."""

import os
import warnings
from collections.abc import Collection, Iterator
from pathlib import PurePath

from headway.support.errors import GuessWarning

_KINDS = {
    "paragraphs": ("", ".txt", ".text"),
    "markdown": (".md", ".markdown"),
    "html": (".html", ".htm", ".xhtml"),
    "csv": (".csv",),
    "tsv": (".tsv", ".tab"),
    "jsonl": (".jsonl", ".ndjson"),
    "conllu": (".conllu",),
}
KINDS = tuple(_KINDS)
_PACKED = (".gz", ".bz2", ".xz")
# They cannot be read, but their text would be missed. So they are opened, and give an error.
_OTHER_DOCUMENTS = (".pdf", ".doc", ".docx", ".odt", ".rtf", ".epub", ".xls", ".xlsx", ".pptx")
_MOST_NAMED = 3


def kind_by_name(path: str) -> str | None:
    return next((kind for kind, suffixes in _KINDS.items() if _suffix(path) in suffixes), None)


def kind_by_content(first_line: str, has_column: bool) -> str:
    """Tell the kind of a stream, or of a file whose name does not show it."""
    start = first_line.lstrip().lower()
    if start.startswith(("<!doctype html", "<html")):
        return "html"
    if not has_column:
        return "paragraphs"
    return "jsonl" if start.startswith("{") else "csv"


def files_in(folder: str, excluded: Collection[str]) -> Iterator[str]:
    """Yield the documents below a folder, in order of name. Hidden ones are left out.

    A folder that cannot be listed is yielded too, so that opening it gives the error.
    """
    unlisted: list[OSError] = []
    passed, count, is_empty = list[str](), 0, True
    for parent, folders, names in os.walk(folder, onerror=unlisted.append):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for path in (os.path.join(parent, name) for name in sorted(names) if name[0] != "."):
            is_special = os.path.exists(path) and not os.path.isfile(path)
            if os.path.realpath(path) in excluded:
                continue
            if not is_special and (kind_by_name(path) or _suffix(path) in _OTHER_DOCUMENTS):
                is_empty = False
                yield path
            else:
                passed, count = [*passed, path][:_MOST_NAMED], count + 1
    yield from (str(error.filename) for error in unlisted)
    if count:
        more = f" and {count - len(passed):,} more" * (count > len(passed))
        message = f"passed over {', '.join(passed)}{more}, as no kind of document has such a name"
        warnings.warn(f"{message}. To read one, name it by itself", GuessWarning, 1)
    elif is_empty and not unlisted:
        warnings.warn(f"the folder {folder} has no documents", GuessWarning, 1)


def _suffix(path: str) -> str:
    name = PurePath(path.lower())
    return name.with_suffix("").suffix if name.suffix in _PACKED else name.suffix
