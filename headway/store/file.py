"""The file format of models and of weights.

A file is a header, an index in JSON, and sections of little-endian 32-bit words, each aligned to
64 bytes. The header holds the magic number, the format version, the index's length, the file's
length and a CRC-32 of all that follows. Sections are mapped into memory, and nothing is executed.
`layout.py` says what is in each.
"""

import json
import mmap
import struct
import zlib
from array import array
from dataclasses import dataclass
from typing import Any, NamedTuple

from zlib_ng import zlib_ng

from headway.support.errors import ModelError, Place
from headway.support.files import StrPath, replacing

# Raised with the version of any section, so that an older Headway refuses the file as a whole.
FORMAT_VERSION = 3

_MAGIC = b"HEADWAY\x00"
_HEADER = struct.Struct("<8sIIQI")
_ALIGNMENT = 64


class Section(NamedTuple):
    """Words, and the version of the layout that they are in."""

    words: memoryview  # Of the format "I".
    version: int = 1


Sections = dict[str, Section]


def as_words(data: bytes | memoryview) -> memoryview:
    return memoryview(data).cast("I") if data else memoryview(array("I"))


@dataclass
class Store:
    """Named sections, and facts about them that can be written as JSON."""

    facts: dict[str, Any]
    sections: Sections
    checksum: int | None = None  # Of the file that it came from.

    def weights(self) -> Sections:
        return {name: part for name, part in self.sections.items() if name.startswith("weights/")}

    def without_weights(self) -> Sections:
        return {
            name: part for name, part in self.sections.items() if not name.startswith("weights/")
        }

    def save(self, path: StrPath, compress: bool = False) -> None:
        """Write the file. A compressed one is smaller, but is unpacked instead of mapped."""
        chunks, places, offset = [], {}, 0
        for name, (words, version) in sorted(self.sections.items()):
            data = _compress(words.tobytes()) if compress else words.tobytes()
            places[name] = (offset, len(data), version)
            chunks.append(data + bytes(-len(data) % _ALIGNMENT))
            offset += len(chunks[-1])
        # A table among the facts keeps its order, since the first of its patterns to match decides.
        facts = dict(sorted(self.facts.items()))
        index = json.dumps({"compressed": compress, "facts": facts, "sections": places}).encode()
        index += b" " * (-(_HEADER.size + len(index)) % _ALIGNMENT)
        checksum = 0
        for chunk in (index, *chunks):
            checksum = zlib_ng.crc32(chunk, checksum)
        size = _HEADER.size + len(index) + offset
        with replacing(path) as file:
            file.write(_HEADER.pack(_MAGIC, FORMAT_VERSION, len(index), size, checksum))
            file.writelines((index, *chunks))

    @classmethod
    def open(cls, path: StrPath) -> "Store":
        data = _map(path)
        _, version, index_size, size, checksum = _HEADER.unpack_from(data)
        if version > FORMAT_VERSION:
            message = f"the file has format {version}, from a newer Headway; upgrade Headway"
            raise ModelError(message, Place(path))
        if len(data) < size:
            message = f"the file is cut short, at {len(data)} of {size} bytes; make it again"
            raise ModelError(message, Place(path))
        start = _HEADER.size + index_size
        try:
            if version == 0 or len(data) > size or zlib_ng.crc32(data[_HEADER.size :]) != checksum:
                raise ValueError("wrong checksum")
            index = json.loads(bytes(data[_HEADER.size : start]))
            sections = {}
            for name, place in index["sections"].items():
                # In format 1 sections had no versions, and all were in their first.
                offset, length, section_version = (*place, 1) if version == 1 else place
                chunk = data[start + offset : start + offset + length]
                unpacked = zlib_ng.decompress(chunk) if index["compressed"] else chunk
                sections[name] = Section(as_words(unpacked), section_version)
        except (ValueError, KeyError, TypeError, zlib_ng.error):  # type: ignore[misc]
            raise ModelError("the file is corrupt; make it again", Place(path)) from None
        return cls(index["facts"], sections, checksum)


def _compress(data: bytes) -> bytes:
    """Weights are close to noise, which packs best with no search for repeats."""
    packers = (zlib.compressobj(6, strategy=s) for s in (zlib.Z_DEFAULT_STRATEGY, zlib.Z_RLE))
    return min((packer.compress(data) + packer.flush() for packer in packers), key=len)


def _map(path: StrPath) -> memoryview:
    try:
        with open(path, "rb") as file:
            header = file.read(_HEADER.size)
            if len(header) < _HEADER.size or not header.startswith(_MAGIC):
                message = "this is not a Headway model; make one with `headway compile`"
                raise ModelError(message, Place(path))
            return memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
    except OSError as error:
        raise ModelError(f"cannot read the model: {error.strerror}", Place(path)) from None
