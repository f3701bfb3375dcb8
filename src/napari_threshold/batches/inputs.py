"""The image files that a list of files, folders and patterns names."""

import errno
import glob
import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from ..core.arrays import holds_layer
from ..core.notes import ThresholdError
from ..core.progress import report
from ..io.read import files_of, is_image
from .given_labels import GivenLabels
from .results.folder import is_batch_labels, is_copy_of_labels, is_saved_work
from .sets.finding import find_sets
from .sets.image_set import ImageSet
from .sets.stacking_order import natural_key

PathLike: TypeAlias = str | os.PathLike[str]

_HIDDEN = (".", "__MACOSX")  # the latter is what a Mac adds to a zip file
_OUTPUT_SUFFIXES = (".csv", ".xlsx", ".yaml", ".html")
_NAMED_IN_ERROR = 3  # inputs; a shell may have expanded a pattern to thousands


@dataclass(frozen=True)
class FoundInputs:
    """What a batch is to work on.

    Attributes
    ----------
    sets : list of ImageSet
        Each image once, in natural order.
    passed_over : dict
        How many other files there are of each extension, in lower case; "" stands for none.
    label_folders : list of Path
        Subfolders that were left out, as they seem to hold a batch's labels.
    pattern : str or None
        What grouped the files. If Auto was asked, the one that it chose.
    remarks : list of str
        On which pattern that is, and what it made of the files.
    caveats : list of str
        On files that may have been left out or split wrongly. They head the report too.
    """

    sets: list[ImageSet]
    passed_over: dict[str, int] = field(default_factory=dict)
    label_folders: list[Path] = field(default_factory=list)
    pattern: str | None = None
    remarks: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)

    @property
    def images(self) -> list[Path]:
        """The first file of each set."""
        return [image_set.path for image_set in self.sets]


def find_inputs(
    inputs: PathLike | Iterable[PathLike],
    labels: GivenLabels | None = None,
    pattern: str | None = None,
    earlier: Iterable[ImageSet] = (),
) -> FoundInputs:
    """Search files, folders with their subfolders, and patterns for images.

    Hidden files and the results of earlier batches are left out without being counted, and so are
    the files that `labels` name.

    Parameters
    ----------
    pattern : str, optional
        Groups the files into sets. "auto" has one chosen, and "none" is as good as None.
    earlier : iterable of ImageSet
        The sets of earlier runs. They complete those of which only a part is named.
    """
    if holds_layer(inputs):
        raise ThresholdError(
            "The inputs hold a napari layer. Pass paths, or use the command "
            "napari-threshold.batch, which takes layers that were read from files."
        )
    if isinstance(inputs, str | os.PathLike):
        given = [inputs]
    else:
        given = list(inputs)

    search = _Search()
    for name in given:
        for match in _matches(name):
            search.visit(absolute(match))
    if not search.images:
        names = ", ".join(map(str, given[:_NAMED_IN_ERROR])) or "an empty list"
        raise ThresholdError(f"There is no image in {names}. Name TIFF, PNG, Zarr or other images.")
    images = sorted(search.images, key=natural_order)
    if labels is not None:
        images = [image for image in images if not labels.includes(image)]
    if not images:
        raise ThresholdError("Every input is named like the labels, so no image is left.")
    extensions = Counter(path.suffix.lower() for path in search.other_files())
    found = find_sets(images, pattern, earlier)
    return FoundInputs(
        sets=sorted(found.sets, key=lambda image_set: natural_order(image_set.path)),
        pattern=found.pattern,
        remarks=found.remarks,
        caveats=found.caveats,
        passed_over=dict(extensions.most_common()),
        label_folders=search.label_folders(),
    )


class _Search:
    """A walk that meets each file and folder once, however many links or patterns lead to it."""

    def __init__(self) -> None:
        self.images: list[Path] = []
        self._others: dict[str, Path] = {}  # by real path, as are the two below
        self._in_images: set[str] = set()
        self._folders: set[str] = set()
        self._label_folders: list[Path] = []

    def label_folders(self) -> list[Path]:
        """Return the copies of labels that were met, unless they were also named."""
        return [path for path in self._label_folders if os.path.realpath(path) not in self._folders]

    def other_files(self) -> list[Path]:
        """Return the files that hold no part of any image."""
        return [path for real, path in self._others.items() if real not in self._in_images]

    def visit(self, path: Path) -> None:
        """Take in a file, or all that a folder holds."""
        if _leads_in_a_circle(path):  # whatever it was meant to be, it gets a row that says so
            if path not in self.images:
                self.images.append(path)
        elif is_image(path):
            if not path.name.startswith("."):
                self._add_image(path)
        elif os.path.isdir(path):  # noqa: PTH112 (unlike pathlib's, it never raises)
            self._visit_folder(path)
        elif not _is_batch_output(path):
            self._others[os.path.realpath(path)] = path

    def _add_image(self, path: Path) -> None:
        if os.path.realpath(path) in self._in_images:
            return
        files = files_of(path)
        if os.path.realpath(files[0]) not in self._in_images:
            self.images.append(files[0])
        self._in_images.update(os.path.realpath(file) for file in (path, *files))

    def _visit_folder(self, folder: Path) -> None:
        real = os.path.realpath(folder)
        if real in self._folders or is_batch_labels(folder):
            return
        self._folders.add(real)
        for child in _children(folder):
            report(0, 0)  # the chance to cancel
            if child.name.startswith(_HIDDEN) or _links_to_a_parent(child) or is_saved_work(child):
                continue
            if is_copy_of_labels(child) and not is_batch_labels(child) and not is_image(child):
                self._label_folders.append(child)
            else:
                self.visit(child)


def absolute(path: Path) -> Path:
    """Return an absolute path without "..". Links are not followed, so they keep their names."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def natural_order(path: Path) -> tuple[list[list[str]], str]:
    """Return a key that sorts "well 2" before "well 10"."""
    return [natural_key(name) for name in path.parts], str(path)


def _matches(name: PathLike) -> list[Path]:
    path = Path(name).expanduser()
    # A file may be called "well [1].tif", so a name is a pattern only if nothing has it.
    if os.path.lexists(path):
        return [path]
    matches = [Path(match) for match in glob.glob(str(path), recursive=True)]  # noqa: PTH207
    if not matches:
        raise ThresholdError(f"There is no file or folder that matches {name}.")
    asked_for_saved = any(map(is_saved_work, path.parents))
    kept = []
    for match in matches:
        is_saved = any(map(is_saved_work, (match, *match.parents)))
        if not any(map(is_batch_labels, match.parents)) and (asked_for_saved or not is_saved):
            kept.append(match)
    return kept


def _children(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError as error:
        raise ThresholdError(f"Cannot list {folder}: {error.strerror}.") from None


def _links_to_a_parent(path: Path) -> bool:
    """Tell a link that would widen the search to all that lies around it."""
    if not path.is_symlink():
        return False
    return os.path.realpath(path) in [os.path.realpath(parent) for parent in path.parents]


def _leads_in_a_circle(path: Path) -> bool:
    try:
        path.stat()
    except OSError as error:
        return error.errno == errno.ELOOP
    return False


def _is_batch_output(path: Path) -> bool:
    """Tell the tables and reports in a results folder, which is known by its labels."""
    return path.suffix in _OUTPUT_SUFFIXES and is_batch_labels(path.with_name("labels"))
