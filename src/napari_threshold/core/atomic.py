"""Write so that a file or folder is either whole or absent."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

from .file_limits import check_not_open

DRAFT_PATTERN = f".{'[0-9a-f]' * 32}.partial"  # matches what a killed process leaves behind
_CANNOT_SYNC = (errno.EINVAL, errno.ENOTSUP, errno.EBADF)  # the answers of some network drives


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a hidden sibling of `path` at which to make a file or a directory.

    It replaces `path` if the block succeeds, and is removed if not. It is on the disk before it
    gets its name, so that a power cut leaves no empty file.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = _hidden_sibling(path)
    try:
        yield draft
        _sync_contents(draft)
        if draft.is_dir() and path.exists():
            _swap(draft, path)
        else:
            _replace(draft, path)
        _sync(path.parent, os.O_RDONLY)
    finally:
        remove(draft)


def _replace(draft: Path, path: Path) -> None:
    try:
        draft.replace(path)
    except PermissionError:
        check_not_open(path)
        raise


def _hidden_sibling(path: Path) -> Path:
    # Without the final name, which may already be as long as a name can be.
    return path.with_name(f".{uuid4().hex}.partial")


def _sync_contents(path: Path) -> None:
    if not path.is_dir():
        _sync(path, os.O_RDWR)  # Windows syncs only what is open for writing
        return
    for child in path.iterdir():
        _sync_contents(child)
    _sync(path, os.O_RDONLY)


def _sync(path: Path, flags: int) -> None:
    try:
        descriptor = os.open(path, flags)
    except PermissionError:  # as for any folder on Windows
        return
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _CANNOT_SYNC:
            raise
    finally:
        os.close(descriptor)


def _swap(draft: Path, path: Path) -> None:
    # A directory cannot be renamed onto one that holds files.
    old = path.rename(_hidden_sibling(path))
    try:
        draft.rename(path)
    except BaseException:
        old.rename(path)
        raise
    remove(old)


def remove(path: Path) -> None:
    """Delete a file or a folder, if it exists."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def move(path: Path, target: Path) -> None:
    """Give a file or a folder a name that is free, making the folders on the way."""
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.move(path, target)  # a rename, unless a link leads to another drive
