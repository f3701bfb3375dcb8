"""Write so that a file or folder is either whole or absent."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a hidden sibling of `path` at which to make a file or a directory.

    It replaces `path` if the block succeeds, and is removed if not. A killed process leaves
    it behind under a name that matches ``.*.partial``.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = _hidden_sibling(path)
    try:
        yield draft
        if draft.is_dir() and path.exists():
            _swap(draft, path)
        else:
            draft.replace(path)
    finally:
        remove(draft)


def _hidden_sibling(path: Path) -> Path:
    # Without the final name, which may already be as long as a name can be.
    return path.with_name(f".{uuid4().hex}.partial")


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
