"""How a batch tells that an input has changed."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Stamp:
    """A file's size in bytes, and when it was last written."""

    size: int
    modified_ns: int


def stamp_of(path: Path) -> Stamp:
    """Return the stamp of a file, or of all the files of a zarr store together."""
    size = 0
    modified_ns = 0
    with suppress(OSError):  # reading it will name the cause
        for file in _files_in(path):
            status = file.stat()
            size += status.st_size
            modified_ns = max(modified_ns, status.st_mtime_ns)
    return Stamp(size, modified_ns)


def _files_in(path: Path) -> Iterator[Path]:
    if not path.is_dir():
        yield path
        return
    for folder, _, names in os.walk(path):
        for name in names:
            yield Path(folder, name)
