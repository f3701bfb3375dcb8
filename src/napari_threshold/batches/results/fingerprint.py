"""How a batch knows a file again, and tells that it has changed."""

import hashlib
import json
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ...core.once import once
from ...core.progress import report
from ...io.read import files_of
from ..sets.image_set import ImageSet

_BLOCK_BYTES = 1 << 24  # between two chances to cancel
_BROWSING_TRACES = (".DS_Store", "Thumbs.db")  # what a look into a zarr store leaves there


@dataclass(frozen=True)
class Stamp:
    """What the file system says about some files, without reading them.

    Attributes
    ----------
    size, modified_ns : int
        Their bytes together, and when the latest was written.
    signature : str
        While this stays, they are the very same files. Size and time alone do not show that: the
        images of one experiment often share both.
    """

    size: int
    modified_ns: int
    signature: str

    def has_size_and_time_of(self, other: "Stamp") -> bool:
        """Tell whether the two agree in what a move keeps."""
        return self.size == other.size and self.modified_ns == other.modified_ns


@dataclass(frozen=True)
class Fingerprint:
    """An input's stamp, and the digest of its contents if that is known."""

    stamp: Stamp
    digest: str | None


class Source:
    """An input as it is on disk, in one file or several. It is read only if that is needed."""

    def __init__(self, given: Path | ImageSet) -> None:
        if isinstance(given, Path):
            given = ImageSet.of_file(given)
        self.files = tuple(file for path in given.paths for file in files_of(path))
        self.image_set = given
        if not given.is_stacked:
            self.image_set = given.moved_to(self.files[0])
        self.path = self.image_set.path
        stamp = stamp_of(self.files)
        self.stamp = replace(stamp, signature=self._with_positions(stamp.signature))

    @once
    def digest(self) -> str | None:
        """That of its contents; None if they cannot be read."""
        digest = digest_of(self.files)
        if digest is None:
            return None
        return self._with_positions(digest)

    def _with_positions(self, digest: str) -> str:
        """Tell apart the images that the same files give, if they are stacked otherwise."""
        if not self.image_set.is_stacked:
            return digest
        positions = [member.position for member in self.image_set.members]
        return hashlib.sha256(json.dumps([digest, positions]).encode()).hexdigest()

    def matches(self, known: Fingerprint) -> bool:
        """Tell whether it holds what was fingerprinted."""
        if self.stamp.size != known.stamp.size:
            return False
        if known.digest is None:
            return False
        return self.stamp.signature == known.stamp.signature or self.digest == known.digest


def identity_of(path: Path) -> str:
    """Return what all spellings of a path share, whether they differ by links or by letter case."""
    with suppress(OSError):
        status = path.stat()
        is_hard_link = status.st_nlink > 1 and not path.is_dir()
        if status.st_ino and not is_hard_link:  # some network drives number no file
            return f"{status.st_dev}:{status.st_ino}"
    return os.path.realpath(path)


def stamp_of(paths: Sequence[Path]) -> Stamp:
    """Return the stamp of some files or zarr stores together."""
    size = 0
    modified_ns = 0
    signature = hashlib.sha256()
    for path in paths:
        with suppress(OSError):  # reading it will name the cause
            for file in _files_in(path):
                status = file.stat()
                size += status.st_size
                modified_ns = max(modified_ns, status.st_mtime_ns)
                facts = (status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)
                signature.update(repr(facts).encode())
    return Stamp(size, modified_ns, signature.hexdigest())


def digest_of(paths: Sequence[Path]) -> str | None:
    """Return the digest of some files or zarr stores, whatever they are called.

    That is None if any is absent or cannot be read.
    """
    digest = hashlib.sha256()
    for path in paths:
        for file in _files_in(path):
            contents = digest_of_file(file)
            if contents is None:
                return None
            digest.update(os.fsencode(file.relative_to(path).as_posix()))
            digest.update(contents.encode())
    return digest.hexdigest()


def digest_of_file(path: Path) -> str | None:
    """Return the SHA-256 of a plain file, or None if it is absent or cannot be read."""
    digest = hashlib.sha256()
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            while block := file.read(_BLOCK_BYTES):
                digest.update(block)
                if len(block) == _BLOCK_BYTES:
                    report(0, 1)
    except OSError:
        return None
    return digest.hexdigest()


def _files_in(path: Path) -> Iterator[Path]:
    if not os.path.isdir(path):  # noqa: PTH112 (unlike pathlib's, it never raises)
        yield path
        return
    for folder, subfolders, names in os.walk(path):
        subfolders.sort()
        for name in sorted(names):
            if name not in _BROWSING_TRACES:
                yield Path(folder, name)
