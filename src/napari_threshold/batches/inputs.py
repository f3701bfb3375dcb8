"""The image files that a list of files, folders and patterns names."""

import glob
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..core.notes import ThresholdError
from ..io.read import is_image
from .store import is_own_labels

PathLike = str | os.PathLike[str]


def find_images(inputs: PathLike | Iterable[PathLike]) -> list[Path]:
    """Return each image once, with numbers in names in their natural order.

    Folders are searched with their subfolders. Hidden files, other kinds of file, and the labels
    of earlier batches are passed over.
    """
    found: dict[Path, Path] = {}
    given = [inputs] if isinstance(inputs, str | os.PathLike) else list(inputs)
    for name in given:
        path = Path(name).expanduser()
        # A file may be called "well [1].tif", so a name is a pattern only if nothing has it.
        if os.path.lexists(path):
            matches = [path]
        else:
            matches = [Path(match) for match in glob.glob(str(path), recursive=True)]  # noqa: PTH207
            if not matches:
                raise ThresholdError(f"There is no file or folder that matches {name}.")
            matches = [match for match in matches if not any(map(is_own_labels, match.parents))]
        for match in matches:
            for image in _walk(Path(os.path.abspath(match))):  # noqa: PTH100
                found.setdefault(Path(os.path.realpath(image)), image)
    if not found:
        names = ", ".join(map(str, given[:3])) or "an empty list"
        raise ThresholdError(f"There is no image in {names}. Name TIFF, PNG, Zarr or other images.")
    return sorted(found.values(), key=natural)


def _walk(path: Path) -> Iterator[Path]:
    if is_image(path):
        if not path.name.startswith("."):
            yield path
    elif path.is_dir() and not is_own_labels(path):
        try:
            children = sorted(path.iterdir())
        except OSError as error:
            raise ThresholdError(f"Cannot list {path}: {error.strerror}.") from None
        for child in children:
            loops = child.is_symlink() and child.resolve() in [p.resolve() for p in child.parents]
            if not child.name.startswith((".", "__MACOSX")) and not loops:
                yield from _walk(child)


def natural(path: Path) -> tuple[list[list[str]], str]:
    """Return a key that sorts "well 2" before "well 10"."""
    names = (re.split(r"(\d+)", name.casefold()) for name in path.parts)
    return [[p.zfill(20) if p.isdigit() else p for p in name] for name in names], str(path)
