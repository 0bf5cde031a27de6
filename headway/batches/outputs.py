"""Where a batch is written: standard output, or a file whose writing can be resumed."""

import hashlib
import json
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from headway.batches.inputs import Input
from headway.output.formats import Format
from headway.support.errors import HeadwayError, Place
from headway.support.files import replacing, writing
from headway.support.version import VERSION

Write = Callable[[Input, bytes], None]

# Version 1 does not list the releases that wrote the results.
_JOURNAL_VERSION = 2
_SECONDS_BETWEEN_CHECKPOINTS = 1


@contextmanager
def to_standard_output(format: Format) -> Iterator[Write]:
    def write(data: bytes) -> None:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()

    write(format.header().encode(errors="replace"))
    yield lambda _, data: write(data)
    write(format.footer.encode())


class ResumableFile:
    """Grows as FILE.part, and becomes FILE only when it is whole.

    FILE.journal says how many sentences and bytes of it are safely on disk, and has a digest of the
    settings and of those sentences. Anything past that point is written again.
    """

    def __init__(self, path: Path, format: Format, settings: Sequence[object]) -> None:
        """The first of the `settings` is this batch's. Earlier releases had the others for it."""
        self._path, self._format = path, format
        self._part, self._journal = Path(f"{path}.part"), Path(f"{path}.journal")
        self._digests = [hashlib.sha256(repr(own).encode()) for own in settings]
        self._count = self._size = 0
        self.releases = [VERSION]  # Those that have written some of it.

    def resume(self, inputs: Iterator[Input]) -> int:
        """Take from `inputs` the sentences that are written already, and count them."""
        if not (self._journal.is_file() and self._part.is_file()):
            return 0
        try:
            journal = json.loads(self._journal.read_bytes())
            version, count, size = (int(journal[key]) for key in ("version", "sentences", "bytes"))
            is_whole = 1 <= version <= _JOURNAL_VERSION and 0 <= size <= self._part.stat().st_size
            earlier = list(map(str, journal["releases"])) if version > 1 else ["0.2.0 or earlier"]
            for given in islice(inputs, count if is_whole else 0):
                self._note(given)
        except (ValueError, LookupError, TypeError):
            is_whole = False
        if not is_whole or journal.get("digest") not in [own.hexdigest() for own in self._digests]:
            cause = "the input, model or options differ" if is_whole else "its files are damaged"
            message = f"cannot resume: {cause}. Run as before, or without --resume to start again"
            raise HeadwayError(message, Place(self._path))
        self._size, self.releases = size, list(dict.fromkeys([*earlier * bool(count), VERSION]))
        return count

    @contextmanager
    def open(self) -> Iterator[Write]:
        del self._digests[1:]
        with writing(self._path):
            if not self._size:
                self._journal.unlink(missing_ok=True)
            # Unbuffered, so that after a failure nothing is still waiting to be written.
            with self._part.open("r+b" if self._size else "wb", buffering=0) as file:
                file.truncate(self._size)
                file.seek(self._size)
                if not self._size:
                    self._append(file, self._format.header().encode(errors="replace"))
                yield from self._write_all(file)
                self._append(file, self._format.footer.encode())
                os.fsync(file.fileno())
            self._format.publish(self._part, self._path)
            self._journal.unlink(missing_ok=True)

    def _write_all(self, file: BinaryIO) -> Iterator[Write]:
        state, saved_at = self._state(), time.monotonic()

        def write(given: Input, data: bytes) -> None:
            nonlocal state, saved_at
            self._append(file, data)
            self._note(given)
            # One assignment, so that an interrupt finds either the old state or the new.
            state = self._state()
            if time.monotonic() - saved_at > _SECONDS_BETWEEN_CHECKPOINTS:
                self._save(file, state)
                saved_at = time.monotonic()

        try:
            yield write
        finally:
            with suppress(HeadwayError, OSError):
                self._save(file, state)

    def _append(self, file: BinaryIO, data: bytes) -> None:
        self._size += len(data)
        rest = memoryview(data)
        while rest:
            rest = rest[file.write(rest) :]

    def _note(self, given: Input) -> None:
        lattice = (t for t in given[1].tokens or () if t.vertices or t.rules is not None)
        described = ascii(given) + "".join(ascii((t.vertices, t.rules)) for t in lattice)
        described += ascii(given[1]._place) if given[1].source else ""
        for digest in self._digests:
            digest.update(described.encode())
        self._count += 1

    def _state(self) -> dict[str, object]:
        counts = {"version": _JOURNAL_VERSION, "sentences": self._count, "bytes": self._size}
        return {**counts, "releases": self.releases, "digest": self._digests[0].hexdigest()}

    def _save(self, file: BinaryIO, state: dict[str, object]) -> None:
        os.fsync(file.fileno())
        with replacing(self._journal) as journal:
            journal.write(json.dumps(state).encode())
