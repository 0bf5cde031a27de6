"""The kinds of field that a section of a model file is made of.

A section is a run of little-endian 32-bit words: its fields, one after another. The annotation of
a field says how it is stored.

    int, bool, IntEnum  one word
    int | None          one word, with all bits set for None
    float               one word, in IEEE single precision
    str                 its length, and then a word for each code point
    list[X]             its length, and then each member
    another record      its fields

The aliases below are the other kinds. The build imports this module and `layout.py` before the
core exists, so they use only the standard library.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import MISSING, dataclass, fields
from enum import Enum, IntEnum
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    ClassVar,
    NamedTuple,
    TypeVar,
    Union,
    dataclass_transform,
    get_args,
    get_origin,
)


class Kind(Enum):
    WORD = "word"
    FLAG = "flag"
    REAL = "real"
    TEXT = "text"
    WORDS = "words"
    FLOATS = "floats"
    BYTES = "bytes"
    TABLE = "table"
    NAMES = "names"
    REST = "rest"


# A length in words, and then the words. They may be given as bytes.
Numbers = Annotated[Sequence[int], Kind.WORDS]
# The same, holding the numbers of features.
Path = Annotated[Sequence[int], Kind.WORDS]
# The same, holding a feature structure as `unification/graph.h` lays it out.
Graph = Annotated[bytes, Kind.WORDS]
# The same, holding single-precision numbers; and signed bytes, four to a word.
Floats = Annotated[bytes, Kind.FLOATS]
Int8s = Annotated[bytes, Kind.BYTES]
# Rows of words, for access by number: the offset of each row and of the end, then all the rows.
Table = Annotated[Iterable[Sequence[int]], Kind.TABLE]
# Strings, for access by number and by spelling: a table, then the numbers in alphabetical order.
Names = Annotated[Iterable[str], Kind.NAMES]
# All the words that are left, with no length before them.
Rest = Annotated[bytes, Kind.REST]


class Since(NamedTuple):
    """Marks a field that older versions of its section lack. They read as zero, None or empty."""

    version: int


class When(NamedTuple):
    """Marks a field that is stored only if an earlier field has a value, or has any other."""

    field: str
    value: IntEnum | None
    is_equal: bool = True


@dataclass_transform(kw_only_default=True)
class Record:
    """Named fields, stored in the order of their declaration."""

    section_names: ClassVar[tuple[str, ...]] = ()
    section_version: ClassVar[int] = 1

    def __init_subclass__(cls) -> None:
        _FIELDS[cls] = tuple(_field(name, kind) for name, kind in cls.__annotations__.items())
        # Generating an `__init__` for each record would be a sixth of the time to import Headway.
        dataclass(init=False, repr=False, eq=False)(cls)

    def __init__(self, **values: Any) -> None:
        for field in fields(self):  # type: ignore[arg-type]
            value = values.pop(field.name, field.default)
            if value is MISSING and callable(field.default_factory):
                value = field.default_factory()
            if value is MISSING:
                raise TypeError(f"{type(self).__name__} needs its field {field.name}")
            setattr(self, field.name, value)
        if values:
            raise TypeError(f"{type(self).__name__} has no field {', '.join(values)}")


_FIELDS: "dict[type[Record], tuple[Field, ...]]" = {}
R = TypeVar("R", bound=Record)


def section(*names: str, version: int = 1) -> Callable[[type[R]], type[R]]:
    """Declare a record to be the layout of some sections. A `*` in a name stands for any text."""

    def declare(record: type[R]) -> type[R]:
        record.section_names, record.section_version = names, version
        return record

    return declare


class ListOf(NamedTuple):
    member: "Form"


# How one value is stored.
Form = Kind | ListOf | type[IntEnum] | type[Record]


class Field(NamedTuple):
    name: str
    form: Form
    may_be_none: bool
    since: int
    when: When | None


def fields_of(record: type[Record]) -> tuple[Field, ...]:
    return _FIELDS[record]


def _field(name: str, annotation: Any) -> Field:
    marks = list(_marks(annotation))
    since = next((mark.version for mark in marks if isinstance(mark, Since)), 1)
    when = next((mark for mark in marks if isinstance(mark, When)), None)
    bare = get_args(annotation)[0] if marks else annotation
    return Field(name, _form(annotation), NoneType in get_args(bare), since, when)


def _marks(annotation: Any) -> Iterator[object]:
    yield from get_args(annotation)[1:] if get_origin(annotation) is Annotated else ()


def _form(annotation: Any) -> Form:
    for mark in _marks(annotation):
        if isinstance(mark, Kind):
            return mark
    if get_origin(annotation) in (Annotated, Union, UnionType):
        return _form(get_args(annotation)[0])
    if get_origin(annotation) is list:
        return ListOf(_form(get_args(annotation)[0]))
    plain: dict[Any, Form] = {int: Kind.WORD, bool: Kind.FLAG, float: Kind.REAL, str: Kind.TEXT}
    return plain.get(annotation, annotation)
