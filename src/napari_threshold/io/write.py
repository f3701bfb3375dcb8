"""Write labels with their calibration."""

from pathlib import Path

import numpy as np

from ..core.arrays import Array, LazyArray
from ..core.atomic import atomic
from ..core.notes import ThresholdError
from ..core.units import micrometres
from ..image.calibration import stated_sizes
from ..image.image import Image
from .metadata import Metadata, PixelSize

_STORED_ORDER = "TZYX"
# OME-TIFF has no integer type wider than 32 bits.
_MAX_TIFF_LABEL = 2**32 - 1


def write_labels(stem: Path, labels: Image, tiff_extension: str = ".ome.tif") -> Path:
    """Write labels or a mask atomically, with their calibration.

    Parameters
    ----------
    stem : Path
        Where to write, less the extension.
    labels : Image
        Bool or integer pixels over Y, X and any of T and Z. They are stored in ``TZYX`` order.
    tiff_extension : str
        In place of ".ome.tif", for a name that a person chose.

    Returns
    -------
    Path
        ``<stem>.ome.tif`` for a numpy array, or ``<stem>.ome.zarr`` for a dask array.
    """
    axes = "".join(axis for axis in _STORED_ORDER if axis in labels.axes)
    is_integer = labels.data.dtype.kind in "bui"
    has_other_axes = len(axes) != len(labels.axes)
    if not is_integer or has_other_axes or "YX" not in axes:
        raise ThresholdError(
            f"Cannot write {stem}: the labels are {labels.data.dtype} over {labels.axes}. "
            "Give bool or integer pixels over Y, X and any of T and Z."
        )
    pixels = labels.data.transpose([labels.axes.index(axis) for axis in axes])
    metadata = Metadata(
        axes=tuple(axes), pixel_size=_pixel_size(labels), time_step=labels.time_step
    )
    if isinstance(pixels, np.ndarray):
        return _write_tiff(Path(f"{stem}{tiff_extension}"), pixels, metadata)
    return _write_zarr(stem, pixels, metadata)


def _pixel_size(labels: Image) -> PixelSize:
    steps = stated_sizes(labels)
    return PixelSize(
        z=micrometres(steps.get("Z"), labels.unit),
        y=micrometres(steps.get("Y"), labels.unit),
        x=micrometres(steps.get("X"), labels.unit),
    )


def _write_tiff(path: Path, pixels: Array, metadata: Metadata) -> Path:
    from .formats.tiff.write import write_ome_tiff  # tifffile is slow to import

    if pixels.min() < 0 or pixels.max() > _MAX_TIFF_LABEL:
        raise ThresholdError(
            f"Cannot write {path}: labels must lie between 0 and {_MAX_TIFF_LABEL}. Renumber them."
        )
    with atomic(path) as draft:
        write_ome_tiff(draft, pixels, metadata)
    return path


def _write_zarr(stem: Path, pixels: LazyArray, metadata: Metadata) -> Path:
    from .formats.zarr.write import write_ome_zarr  # zarr is slow to import

    path = Path(f"{stem}.ome.zarr")
    with atomic(path) as draft:
        write_ome_zarr(draft, pixels, metadata)
    return path
