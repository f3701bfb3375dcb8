"""What has become of a label file since it was written."""

import json
import zipfile
from collections import Counter
from collections.abc import Iterator
from enum import Enum, auto
from pathlib import Path

import numpy as np

from ...core.arrays import AnyArray, Array
from ...core.notes import ThresholdError
from ...io.errors import explained
from ...io.exports.kinds import GEOJSON, ROIS
from ...io.read import read
from ..records import LabelFile
from .fingerprint import digest_of

# How a TIFF begins, or a file whose contents never reached the disk.
_STARTS = (b"II*\0", b"II+\0", b"MM\0*", b"MM\0+", b"\0\0\0\0")


class Condition(Enum):
    """The state of a label file."""

    AS_WRITTEN = auto()
    EDITED = auto()
    LOST = auto()  # absent, or not readable


def condition_of(root: Path, labels: LabelFile) -> Condition:
    """Return the state of labels in the results folder `root`."""
    if is_as_written(root / labels.path, labels):
        return Condition.AS_WRITTEN
    if not _is_readable(root / labels.path):
        return Condition.LOST
    return Condition.EDITED


def is_as_written(path: Path, labels: LabelFile) -> bool:
    """Tell whether `path` holds these labels, byte for byte."""
    return labels.digest is not None and digest_of([path]) == labels.digest


def is_cut_short(path: Path) -> bool:
    """Tell whether `path` is what a power cut or a broken copy leaves of labels."""
    if path.suffix not in (".zarr", ROIS.extension, GEOJSON.extension):
        try:
            with path.open("rb") as file:
                start = file.read(len(_STARTS[0]))
        except OSError:
            return False
        if not any(known.startswith(start) for known in _STARTS):
            return False
    return not _is_readable(path)


def _is_readable(path: Path) -> bool:
    if path.suffix == ROIS.extension:
        return zipfile.is_zipfile(path)
    if path.suffix == GEOJSON.extension:
        try:
            json.loads(path.read_bytes())
        except (OSError, ValueError):
            return False
        return True
    return pixel_counts(path) is not None


def pixel_counts(path: Path) -> Counter[int] | None:
    """Return how many pixels each label has, or None if the file cannot be read to its end."""
    counts: Counter[int] = Counter()
    try:
        data = read(path, 0).data
        for block in _blocks(path, data):
            labels, sizes = np.unique(block[block != 0], return_counts=True)
            counts.update(dict(zip(labels.tolist(), sizes.tolist(), strict=True)))
    except ThresholdError:
        return None
    return counts


def have_same_pixels(path: Path, other: Path) -> bool:
    """Tell whether two label files can be read, and differ in no pixel."""
    try:
        first = read(path, 0).data
        second = read(other, 0).data
        if first.shape != second.shape:
            return False
        return all(block.all() for block in _blocks(path, first == second))
    except ThresholdError:
        return False


def _blocks(path: Path, data: AnyArray) -> Iterator[Array]:
    if isinstance(data, np.ndarray):
        yield data
        return
    from dask.array.core import slices_from_chunks

    for box in slices_from_chunks(data.chunks):
        with explained(path):
            pixels = np.asarray(data[box])
        yield pixels
