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

    def inside(self, name: str, key: str) -> "Checkpoints":
        """Return a folder of its own for some stages, all of which depend on `key`."""
        return Checkpoints(self.folder / name, [key.encode()], self._progress)

    def stage(
        self, name: str, total: int, make: Callable[[Stage], Sections], version: int | str = 1
    ) -> Sections:
        """Return a stage's result. One that was stored in another `version` is made again.

        The version may be a `digest` of inputs that only this stage has.
        """
        path = self._path(name, "stage")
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
        self.unfinished(name, version).unlink(missing_ok=True)
        # Mapped from the file, a large result takes no memory of its own.
        return Store.open(path).sections

    def note(self, message: str) -> None:
        self._progress.note(message)

    def unfinished(self, name: str, version: int | str = 1) -> Path:
        """Return where a long stage may keep its work until it ends."""
        return self._path(name, f"{digest(self._fingerprint, version)[:16]}.part")

    def _path(self, name: str, suffix: str) -> Path:
        return self.folder / f"{name.lower().replace(' ', '-')}.{suffix}"

    def remove(self) -> None:
        shutil.rmtree(self.folder)


def digest(*parts: object) -> str:
    """Hash bytes, sections, lists of those, and whatever has a `repr` that tells its value."""
    hashed = hashlib.sha256()
    for part in parts:
        if isinstance(part, dict) and all(isinstance(each, Section) for each in part.values()):
            part = [each for name in sorted(part) for each in (name, part[name].words)]
        if isinstance(part, list):
            part = digest(*part)
        hashed.update(part if isinstance(part, bytes | memoryview) else repr(part).encode())
    return hashed.hexdigest()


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
