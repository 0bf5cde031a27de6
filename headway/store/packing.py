"""Turns the records of `layout.py` into the words of a section, and back."""

import struct
from array import array
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import Any, TypeVar

from headway.store.fields import Field, Form, Kind, ListOf, Record, fields_of
from headway.store.file import Section, Sections, as_words

NONE = 0xFFFFFFFF
R = TypeVar("R", bound=Record)


def pack(record: Record) -> Section:
    words = array("I")
    _write(words, type(record), record)
    return Section(memoryview(words), record.section_version)


def as_sections(*records: Record) -> Sections:
    """Pack records whose layouts each belong to one section, under those sections' names."""
    found = {}
    for record in records:
        (name,) = record.section_names
        found[name] = pack(record)
    return found


def unpack(record: type[R], section: Section) -> R:
    """Read a whole section. Every run of words comes back as bytes, and a table as its rows."""
    reader = _Reader(section)
    found: R = reader.read(record)
    if reader.rest:
        raise ValueError(f"a section is longer than a {record.__name__}")
    return found


def _is_stored(field: Field, values: dict[str, Any], version: int = NONE) -> bool:
    when = field.when
    return version >= field.since and (
        when is None or (values[when.field] == when.value) == when.is_equal
    )


def _as_bytes(run: Sequence[int]) -> bytes:
    return run if isinstance(run, bytes) else array("I", run).tobytes()


def _code_points(text: str) -> bytes:
    return text.encode("utf-32-le", "surrogatepass")


def _write_run(words: "array[int]", run: Sequence[int]) -> None:
    data = _as_bytes(run)
    data += bytes(-len(data) % 4)
    words.append(len(data) // 4)
    words.frombytes(data)


def _write_table(words: "array[int]", rows: Iterable[Sequence[int]]) -> None:
    data = list(map(_as_bytes, rows))
    _write_run(words, list(accumulate((len(row) // 4 for row in data), initial=0)))
    _write_run(words, b"".join(data))


def _write(words: "array[int]", form: Form, value: Any) -> None:
    match form:
        case Kind.REAL:
            words.frombytes(struct.pack("<f", value))
        case Kind.TEXT:
            _write_run(words, _code_points(value))
        case Kind.WORDS | Kind.FLOATS | Kind.BYTES:
            _write_run(words, value)
        case Kind.TABLE:
            _write_table(words, value)
        case Kind.NAMES:
            texts = list(value)
            _write_table(words, map(_code_points, texts))
            _write_run(words, sorted(range(len(texts)), key=texts.__getitem__))
        case Kind.REST:
            words.frombytes(value)
        case ListOf(member):
            words.append(len(value))
            for each in value:
                _write(words, member, each)
        case type() if issubclass(form, Record):
            for field in fields_of(form):
                if _is_stored(field, vars(value)):
                    _write(words, field.form, getattr(value, field.name))
        case _:
            words.append(NONE if value is None else value)


def words_of(numbers: Sequence[int]) -> Sequence[int]:
    """Read a run of numbers, which `unpack` gives as its bytes."""
    return as_words(bytes(numbers))


class _Reader:
    def __init__(self, section: Section) -> None:
        self.rest, self._version = section

    def read(self, form: Form) -> Any:
        match form:
            case Kind.WORD:
                return self._take(1)[0]
            case Kind.FLAG:
                return bool(self.read(Kind.WORD))
            case Kind.REAL:
                return struct.unpack("<f", self._take(1))[0]
            case Kind.TEXT:
                return _text(self.read(Kind.WORDS))
            case Kind.WORDS | Kind.FLOATS | Kind.BYTES:
                return self._take(self.read(Kind.WORD)).tobytes()
            case Kind.TABLE:
                offsets, data = as_words(self.read(Kind.WORDS)), self.read(Kind.WORDS)
                return [data[4 * start : 4 * end] for start, end in pairwise(offsets)]
            case Kind.NAMES:
                rows, _order = self.read(Kind.TABLE), self.read(Kind.WORDS)
                return list(map(_text, rows))
            case Kind.REST:
                return self._take(len(self.rest)).tobytes()
            case ListOf(member):
                return [self.read(member) for _ in range(self.read(Kind.WORD))]
            case type() if issubclass(form, Record):
                return self._record(form)
            case _:
                return form(self.read(Kind.WORD))

    def _record(self, record: type[Record]) -> Record:
        values: dict[str, Any] = {}
        for field in fields_of(record):
            if _is_stored(field, values, self._version):
                value = self.read(field.form)
                values[field.name] = None if field.may_be_none and value == NONE else value
        return record(**values)

    def _take(self, count: int) -> memoryview:
        if count > len(self.rest):
            raise ValueError("a section is cut short")
        taken, self.rest = self.rest[:count], self.rest[count:]
        return taken


def _text(data: bytes) -> str:
    return data.decode("utf-32-le", "surrogatepass")
