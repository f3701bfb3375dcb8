"""Write labels with their calibration."""

from pathlib import Path

import numpy as np

from ..core.atomic import atomic
from ..core.notes import ThresholdError
from ..core.units import micrometres
from ..image.image import Image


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
