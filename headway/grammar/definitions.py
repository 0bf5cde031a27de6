"""A grammar's definitions as they were written, which a model keeps so that they can be shown."""

import json
import os
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from headway.grammar.tdl.config import Config
from headway.grammar.tdl.source import Source
from headway.store import layout
from headway.store.file import Section, Sections
from headway.store.packing import as_sections, unpack
from headway.support.errors import Place


class Written(NamedTuple):
    """A definition, or an addendum to one."""

    name: str
    status: str  # "type", or that of an instance, such as "lex-entry".
    file: str  # Relative to the grammar's top file.
    line: int
    text: str
    parents: tuple[str, ...]

    @property
    def place(self) -> Place:
        return Place(self.file, self.line)


def definition_sections(source: Source, config: Config) -> Sections:
    folder = config.files("grammar-top")[0].parent

    def all_written() -> Iterator[Written]:
        files: dict[object, str] = {}
        for status, definitions in source.definitions.items():
            for own in definitions.values():
                for (path, line), text in own.written:
                    if path not in files:
                        files[path] = Path(os.path.relpath(path, folder)).as_posix()
                    shown = normalize("NFC", text)
                    yield Written(own.name, status, files[path], line or 0, shown, (*own.parents,))

    packed = zlib.compress(json.dumps(list(all_written())).encode(), 3)
    return as_sections(layout.Definitions(packed=packed + bytes(-len(packed) % 4)))


def read_definitions(section: Section) -> list[Written]:
    packed = bytes(unpack(layout.Definitions, section).packed)
    records = json.loads(zlib.decompressobj().decompress(packed))
    return [Written._make([*rest, tuple(parents)]) for *rest, parents in records]
