"""Keeps the result of each stage of training, so that an interrupted run can go on."""

import hashlib
import shutil
from array import array
from collections.abc import Callable, Iterable
from itertools import accumulate, pairwise
from pathlib import Path

from headway.store.file import Section, Sections, Store, as_words
from headway.support.errors import ModelError
from headway.support.files import StrPath, writing
from headway.support.progress import Progress, Stage


class Checkpoints:
    """A folder of finished stages. Those that were made from other inputs are made again."""

    def __init__(self, folder: Path, inputs: Iterable[bytes], progress: Progress) -> None:
        digest = hashlib.sha256()
        for data in inputs:
            digest.update(data)
        self.folder, self._fingerprint, self._progress = folder, digest.hexdigest(), progress
        with writing(folder):
            folder.mkdir(exist_ok=True)

    @classmethod
    def beside(cls, output: StrPath, inputs: Iterable[bytes], progress: Progress) -> "Checkpoints":
        return cls(Path(f"{output}.training"), inputs, progress)

    def stage(
        self, name: str, total: int, make: Callable[[Stage], Sections], version: int = 1
    ) -> Sections:
        """Return a stage's result. One that was stored in another `version` is made again."""
        path = self.folder / f"{name.lower().replace(' ', '-')}.stage"
        try:
            stored = Store.open(path)
            if (stored.facts["inputs"], stored.facts.get("version", 1)) == (
                self._fingerprint,
                version,
            ):
                self._progress.note(f"{name}: {stored.facts['summary']} (from an earlier run)")
                return stored.sections
        except ModelError:
            pass
        with self._progress.stage(name, total) as stage:
            sections = make(stage)
            facts = {
                "inputs": self._fingerprint,
                "summary": stage.summary or "done",
                "version": version,
            }
            Store(facts, sections).save(path)
        return sections

    def remove(self) -> None:
        shutil.rmtree(self.folder)


def numbers(*values: int) -> Section:
    return Section(memoryview(array("I", values)))


def to_sections(blobs: list[bytes]) -> Sections:
    """Lay out runs of bytes of any lengths."""
    data = b"".join([*blobs, bytes(-sum(map(len, blobs)) % 4)])
    return {"sizes": numbers(*map(len, blobs)), "data": Section(as_words(data))}


def from_sections(sections: Sections) -> list[bytes]:
    sizes, words = sections["sizes"].words, sections["data"].words
    data = words.cast("B") if words else b""
    return [bytes(data[a:b]) for a, b in pairwise(accumulate(sizes, initial=0))]
