import struct
from array import array

import pytest
from hypothesis import given
from hypothesis import strategies as st

import headway
from headway.store.file import FORMAT_VERSION, Section, Store


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("store")


@given(st.dictionaries(st.text(), st.lists(st.integers(0, 2**32 - 1))), st.booleans())
def test_what_is_saved_comes_back(folder, contents, compress):
    Store(
        {"a": [1]},
        {
            name: Section(memoryview(array("I", words)), 1 + len(words))
            for name, words in contents.items()
        },
    ).save(folder / "f", compress)
    store = Store.open(folder / "f")
    assert store.facts == {"a": [1]}
    assert {name: part.words.tolist() for name, part in store.sections.items()} == contents
    assert all(part.version == 1 + len(part.words) for part in store.sections.values())


@given(st.data())
def test_any_damage_is_a_clear_error(folder, small_file, data):
    content = bytearray(small_file.read_bytes())
    at = data.draw(st.integers(0, 200) | st.integers(0, len(content) - 1))
    if data.draw(st.booleans()):
        del content[at:]
    else:
        content[at] ^= data.draw(st.integers(1, 255))
    (folder / "damaged.hw").write_bytes(content)
    with pytest.raises(headway.ModelError, match=r"damaged\.hw"):
        headway.load(folder / "damaged.hw")


def test_a_newer_format_asks_for_an_upgrade(small_file, tmp_path):
    content = bytearray(small_file.read_bytes())
    struct.pack_into("<I", content, 8, FORMAT_VERSION + 1)
    (tmp_path / "new.hw").write_bytes(content)
    with pytest.raises(headway.ModelError, match="upgrade Headway"):
        headway.load(tmp_path / "new.hw")


def test_a_failed_write_leaves_nothing_behind(tmp_path):
    (tmp_path / "taken").mkdir()
    with pytest.raises(headway.HeadwayError, match="cannot write"):
        Store({}, {}).save(tmp_path / "taken")
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]
