"""Downloads a released grammar, and compiles it into the user's cache."""

import gzip
import hashlib
import http.client
import shutil
import tarfile
import urllib.request
import zlib
from pathlib import Path, PurePosixPath, PureWindowsPath
from tempfile import TemporaryDirectory
from typing import IO, Any, NamedTuple

from headway.models.cache import cached_model
from headway.models.compiler import compile_grammar
from headway.support.errors import HeadwayError
from headway.support.files import writing
from headway.support.progress import Progress


class Release(NamedTuple):
    url: str
    config: str  # Below the archive's one top folder.
    version: str
    size: str = "of unknown size"


RELEASES = {
    "erg": Release(
        "https://github.com/delph-in/erg/archive/refs/tags/2025.tar.gz",
        "ace/config.tdl",
        "ERG (2025)",
        "over 200 MB",
    )
}

MAX_UNPACKED_BYTES = 8_000_000_000
MAX_MEMBERS = 200_000
_TIMEOUT = 60
_MOST_PADDING = 2**24
# Most of an archive is in this folder, which compiling does not read.
_TREEBANKS = "tsdb"


def fetch(
    name: str, url: str | None = None, sha256: str | None = None, progress: bool = False
) -> Path:
    """Make the model that `load(name)` then finds, and return its path."""
    release, shown, target = RELEASES[name], Progress(progress), cached_model(name)
    url = url or release.url
    with writing(target.parent):
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch = TemporaryDirectory(dir=target.parent)
    with scratch as folder:
        shown.note(f"The download is {release.size}. Only the compiled model is kept.")
        try:
            with (
                shown.stage(f"Fetching {url}") as stage,
                urllib.request.urlopen(url, timeout=_TIMEOUT) as response,
            ):
                download = _Hashed(response)
                stage.say(f"{_unpack(download, Path(folder)):,} files")
        except (
            OSError,
            ValueError,
            EOFError,
            http.client.HTTPException,
            tarfile.TarError,
            zlib.error,
        ) as error:
            raise HeadwayError(
                f"cannot fetch {url}: {getattr(error, 'reason', error)}\n"
                f"With a copy of the grammar on this machine, run instead:\n"
                f'  headway compile FOLDER/{release.config} -o "{target}"'
            ) from None
        found = download.digest.hexdigest()
        if sha256 and found != sha256.strip().lower():
            raise HeadwayError(f"the archive at {url} has the SHA-256 {found}, not {sha256}")
        configs = list(Path(folder).glob(f"*/{release.config}"))
        if len(configs) != 1:
            raise HeadwayError(f"the archive at {url} has no single {release.config}")
        model = compile_grammar(configs[0], shown, skips_bad_entries=True)
    if model.facts["grammar"] != release.version:
        held = model.facts["grammar"] or "a grammar with no version"
        raise HeadwayError(f"the archive at {url} holds {held}, not {release.version}")
    checked = "as was asked" if sha256 else "and was compared with none; --sha256 gives one"
    shown.note(
        f"Verified: the archive is whole, by its own CRC, and holds {release.version}.\n"
        f"Its SHA-256 is {found}, {checked}."
    )
    model.save(target)
    return target


class _Hashed:
    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self.digest = stream, hashlib.sha256()

    def read(self, size: int = -1) -> bytes:
        self.digest.update(data := self._stream.read(size))
        return data


def _unpack(stream: Any, folder: Path) -> int:
    """Write out an archive's plain files, and count them. Links and devices are passed over."""
    files = size = 0
    with gzip.open(stream) as unpacked, tarfile.open(fileobj=unpacked, mode="r|") as archive:
        for count, member in enumerate(archive, 1):
            path = PurePosixPath(member.name)
            # Windows would read a backslash or a drive as leading elsewhere too.
            if any(p.anchor or ".." in p.parts for p in (path, PureWindowsPath(member.name))):
                raise ValueError(f"the archive would write outside its folder: {member.name}")
            size += member.size
            if count > MAX_MEMBERS or size > MAX_UNPACKED_BYTES:
                raise ValueError("the archive is far larger than the release")
            if (
                member.isfile()
                and path.parts[1:2] != (_TREEBANKS,)
                and (content := archive.extractfile(member))
            ):
                (folder / path).parent.mkdir(parents=True, exist_ok=True)
                with (folder / path).open("wb") as file:
                    shutil.copyfileobj(content, file)
                files += 1
        # The CRC is checked only at the end, after the padding that follows the last member.
        if len(unpacked.read(_MOST_PADDING)) == _MOST_PADDING:
            raise ValueError("the archive goes on after its last file")
    return files
