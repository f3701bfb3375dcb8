"""Write labels so that a file is either whole or absent."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

import numpy as np

from ..core.notes import ThresholdError
from ..pipeline.image import Image
from .formats.units import micrometres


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
        _remove(draft)


def write_labels(stem: Path, labels: Image) -> Path:
    """Write labels or a mask atomically, with their calibration.

    Parameters
    ----------
    stem : Path
        Where to write, less the extension.
    labels : Image
        Bool or integer pixels over Y, X and any of T and Z. They are stored in ``TZYX`` order.

    Returns
    -------
    Path
        ``<stem>.ome.tif`` for a numpy array, or ``<stem>.ome.zarr`` for a dask array.
    """
    axes = "".join(axis for axis in "TZYX" if axis in labels.axes)
    if labels.data.dtype.kind not in "bui" or len(axes) != len(labels.axes) or "YX" not in axes:
        raise ThresholdError(
            f"Cannot write {stem}: the labels are {labels.data.dtype} over {labels.axes}. "
            "Give bool or integer pixels over Y, X and any of T and Z."
        )
    data = labels.data.transpose([labels.axes.index(axis) for axis in axes])
    spatial = [axis for axis in labels.axes if axis in "ZYX"]
    sizes = {
        axis: size
        for axis, step in zip(spatial, labels.scale or (), strict=False)
        if (size := micrometres(step, labels.unit))
    }
    if isinstance(data, np.ndarray):
        from .formats.write_tiff import write

        path = Path(f"{stem}.ome.tif")
        if data.min() < 0 or data.max() >= 2**32:
            raise ThresholdError(
                f"Cannot write {path}: labels must lie between 0 and {2**32 - 1}. Renumber them."
            )
    else:
        from .formats.write_zarr import write

        path = Path(f"{stem}.ome.zarr")
    with atomic(path) as draft:
        write(draft, data, axes, sizes)
    return path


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
    _remove(old)


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)
