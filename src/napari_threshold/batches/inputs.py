"""The image files that a list of files, folders and patterns names."""

import glob
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TypeAlias

from ..core.notes import ThresholdError
from ..io.read import is_image
from .folder import is_batch_labels

PathLike: TypeAlias = str | os.PathLike[str]

_HIDDEN = (".", "__MACOSX")  # the latter is what a Mac adds to a zip file
_NAMED_IN_ERROR = 3  # inputs; a shell may have expanded a pattern to thousands
_DIGITS = 20  # numbers are padded to this length, which holds any 64-bit one


def find_images(inputs: PathLike | Iterable[PathLike]) -> list[Path]:
    """Return each image once, with numbers in names in their natural order.

    Folders are searched with their subfolders. Hidden files, other kinds of file, and the labels
    of earlier batches are passed over.
    """
    if isinstance(inputs, str | os.PathLike):
        given = [inputs]
    else:
        given = list(inputs)

    by_real_path: dict[Path, Path] = {}
    for name in given:
        for match in _matches(name):
            for image in _images_in(absolute(match)):
                by_real_path.setdefault(Path(os.path.realpath(image)), image)
    if not by_real_path:
        names = ", ".join(map(str, given[:_NAMED_IN_ERROR])) or "an empty list"
        raise ThresholdError(f"There is no image in {names}. Name TIFF, PNG, Zarr or other images.")
    return sorted(by_real_path.values(), key=natural_order)


def absolute(path: Path) -> Path:
    """Return an absolute path without "..". Links are not followed, so they keep their names."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def natural_order(path: Path) -> tuple[list[list[str]], str]:
    """Return a key that sorts "well 2" before "well 10"."""
    return [_padded_pieces(name) for name in path.parts], str(path)


def _padded_pieces(name: str) -> list[str]:
    pieces = []
    for piece in re.split(r"(\d+)", name.casefold()):
        if piece.isdigit():
            pieces.append(piece.zfill(_DIGITS))
        else:
            pieces.append(piece)
    return pieces


def _matches(name: PathLike) -> list[Path]:
    path = Path(name).expanduser()
    # A file may be called "well [1].tif", so a name is a pattern only if nothing has it.
    if os.path.lexists(path):
        return [path]
    matches = [Path(match) for match in glob.glob(str(path), recursive=True)]  # noqa: PTH207
    if not matches:
        raise ThresholdError(f"There is no file or folder that matches {name}.")
    return [match for match in matches if not any(map(is_batch_labels, match.parents))]


def _images_in(path: Path) -> Iterator[Path]:
    if is_image(path):
        if not path.name.startswith("."):
            yield path
    elif path.is_dir() and not is_batch_labels(path):
        for child in _children(path):
            if not _links_to_a_parent(child) and not child.name.startswith(_HIDDEN):
                yield from _images_in(child)


def _children(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError as error:
        raise ThresholdError(f"Cannot list {folder}: {error.strerror}.") from None


def _links_to_a_parent(path: Path) -> bool:
    if not path.is_symlink():
        return False
    return path.resolve() in [parent.resolve() for parent in path.parents]
