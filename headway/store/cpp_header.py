"""Writes the records of `layout.py` as C++ structs. The build runs it:

python cpp_header.py OUTPUT
"""

import sys
from collections.abc import Iterator
from enum import IntEnum
from pathlib import Path
from types import ModuleType

if __name__ == "__main__":
    # Importing the package itself would load the core, which is not built yet.
    sys.modules["headway"] = ModuleType("headway")
    sys.modules["headway"].__path__ = [str(Path(__file__).parents[1])]

from headway.store import layout
from headway.store.fields import Field, Form, Kind, ListOf, Record, fields_of

_TYPES = {
    Kind.WORD: "u32",
    Kind.FLAG: "bool",
    Kind.REAL: "float",
    Kind.TEXT: "TextView",
    Kind.WORDS: "Span<u32>",
    Kind.FLOATS: "Span<float>",
    Kind.BYTES: "Span<std::int8_t>",
    Kind.TABLE: "Table",
    Kind.NAMES: "Names",
    Kind.REST: "Rest",
}


def header() -> Iterator[str]:
    yield "// Made from headway/store/layout.py, which says what each field means. Do not edit."
    yield from ("#pragma once", '#include "headway/store/reader.h"', "namespace headway::stored {")
    for name, value in vars(layout).items():
        if isinstance(value, int):
            yield f"inline constexpr u32 {_constant(name)} = {value};"
        elif isinstance(value, type) and value.__module__ == layout.__name__:
            if issubclass(value, IntEnum):
                yield from _enum(value)
            elif issubclass(value, Record):
                yield from _struct(value)
    yield "}  // namespace headway::stored"


def _constant(name: str) -> str:
    return "k" + name.title().replace("_", "")


def _enum(enum: type[IntEnum]) -> Iterator[str]:
    values = ", ".join(f"{_constant(member.name)} = {member.value}" for member in enum)
    yield f"enum class {enum.__name__} : u32 {{ {values} }};"


def _type(form: Form) -> str:
    if isinstance(form, ListOf):
        return f"std::vector<{_type(form.member)}>"
    return _TYPES[form] if isinstance(form, Kind) else form.__name__


def _condition(field: Field) -> str:
    tests = [f"in.version >= {field.since}"] if field.since > 1 else []
    if field.when:
        name, value, is_equal = field.when
        wanted = "kNone" if value is None else f"{type(value).__name__}::{_constant(value.name)}"
        tests.append(f"{name} {'==' if is_equal else '!='} {wanted}")
    return f"if ({' && '.join(tests)}) " if tests else ""


def _struct(record: type[Record]) -> Iterator[str]:
    yield f"struct {record.__name__} {{"
    yield f"  static constexpr u32 kVersion = {record.section_version};"
    if len(record.section_names) == 1 and "*" not in record.section_names[0]:
        yield f'  static constexpr const char* kSection = "{record.section_names[0]}";'
    for field in fields_of(record):
        absent = "kNone" if field.may_be_none and field.form is Kind.WORD else ""
        yield f"  {_type(field.form)} {field.name}{{{absent}}};"
    yield "  void read_from(Reader& in) {"
    for field in fields_of(record):
        yield f"    {_condition(field)}in.read({field.name});"
    yield from ("  }", "};")


if __name__ == "__main__":
    output = Path(sys.argv[1])
    output.parent.mkdir(parents=True, exist_ok=True)
    output.write_text("\n".join(header()) + "\n", encoding="utf-8")
