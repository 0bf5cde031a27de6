"""Both languages read a section by its declared fields, and read all of it."""

import gzip
import re
from fnmatch import fnmatch
from pathlib import Path

import pytest
from store_examples import every_section_grammar
from support import compiled

import headway
from headway.store import layout
from headway.store.fields import fields_of
from headway.store.file import Section, Store
from headway.store.packing import pack, unpack

ROOT = Path(__file__).parents[2]
RECORDS = [value for value in vars(layout).values() if getattr(value, "section_names", None)]


def record_of(name):
    """A layout that names the section outranks one with a `*`."""
    fitting = ((p, r) for r in RECORDS for p in r.section_names if fnmatch(name, p))
    return min(fitting, key=lambda pair: "*" in pair[0])[1]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """The example model of each release."""
    folder, found = tmp_path_factory.mktemp("stored"), []
    for path in sorted(ROOT.glob("tests/released/format-*/model.hw.gz")):
        (folder / path.parent.name).write_bytes(gzip.decompress(path.read_bytes()))
        found.append(Store.open(folder / path.parent.name))
    return found


@pytest.fixture(scope="module")
def full(stored, tmp_path_factory):
    """Every section: the grammar as it compiles now, with stored weights."""
    store = compiled(every_section_grammar(tmp_path_factory.mktemp("grammar"))).store
    return Store(store.facts, stored[-1].sections | store.sections)


def test_every_version_of_every_section_has_a_stored_example(stored):
    found = {(record_of(n), part.version) for s in stored for n, part in s.sections.items()}
    assert found == {(r, v) for r in RECORDS for v in range(1, r.section_version + 1)}


def test_unpacking_and_packing_give_the_same_words(full):
    for name, section in full.sections.items():
        assert pack(unpack(record_of(name), section)) == section, name


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda part: Section(part.words[:-1], part.version), "is cut short"),
        (
            lambda part: Section(memoryview(bytes(part.words) + bytes(4)).cast("I"), part.version),
            "is longer than its fields",
        ),
        (lambda part: Section(part.words, 99), "is from a newer Headway"),
    ],
)
def test_a_section_of_the_wrong_length_or_version_is_an_error(full, tmp_path, change, cause):
    for name in (name for name in full.sections if not name.startswith("root/")):
        Store(full.facts, full.sections | {name: change(full.sections[name])}).save(tmp_path / "m")
        with pytest.raises(headway.ModelError, match=re.escape(f"m: the section {name} {cause}")):
            headway.load(tmp_path / "m")


def test_a_missing_section_is_an_error(full, tmp_path):
    Store(full.facts, {n: s for n, s in full.sections.items() if n != "vpm"}).save(tmp_path / "m")
    with pytest.raises(headway.ModelError, match="the section vpm is missing"):
        headway.load(tmp_path / "m")


def test_the_manual_lists_each_section_with_its_version_and_fields():
    page = (ROOT / "docs/model-file.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (`.*?`) \| (\d+) \|.*\| (.*) \|$", page, re.MULTILINE)
    assert rows == [
        (
            ", ".join(f"`{name}`" for name in record.section_names),
            str(record.section_version),
            ", ".join(field.name for field in fields_of(record)),
        )
        for record in RECORDS
    ]
