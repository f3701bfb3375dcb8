"""Labels as OME-Zarr 0.4, which readers of 0.5 open too, while the reverse is not true."""

from pathlib import Path

import numpy as np
import zarr
from zarr.storage import LocalStore

from ....core.arrays import Array, LazyArray
from ...metadata import Metadata
from .attributes import LABELS_NAME, Axis, Level, Pyramid, Transformation
from .lazy import ZarrArray

_VERSION = "0.4"
_LEVEL_KEY = "0"
# The default of zarr 2, so readers of OME-Zarr 0.4 can decode it.
_COMPRESSOR: dict[str, str | int] = {"id": "blosc", "cname": "lz4", "clevel": 5, "shuffle": 1}


class _GuardedArray:
    """A zarr array that takes chunks only while its store exists.

    Tasks can outlive a failed computation, and would bring the removed store back.
    """

    def __init__(self, path: Path, array: ZarrArray) -> None:
        self._array = array
        self._group_file = path / ".zgroup"

    def __setitem__(self, selection: tuple[slice, ...], chunk: Array) -> None:
        self._group_file.stat()  # raises once the store is gone
        self._array[selection] = chunk


def write_ome_zarr(path: Path, labels: LazyArray, metadata: Metadata) -> None:
    """Write labels whose axes are in ``TZYX`` order, chunk by chunk."""
    # Workers may have another working directory.
    path = path.absolute()
    # With one task for each stored chunk, no two tasks write the same file and none needs a lock.
    labels = labels.rechunk(labels.chunksize)
    if labels.dtype == bool:
        labels = labels.astype(np.uint8)

    attributes = {"multiscales": [_pyramid(metadata)], "image-label": {"version": _VERSION}}
    group = zarr.create_group(LocalStore(path), zarr_format=2, attributes=attributes)
    array = group.create_array(
        _LEVEL_KEY,
        shape=labels.shape,
        chunks=labels.chunksize,
        dtype=labels.dtype,
        fill_value=0,
        compressors=_COMPRESSOR,
        chunk_key_encoding={"name": "v2", "separator": "/"},
    )
    labels.store(_GuardedArray(path, array), lock=False)


def _pyramid(metadata: Metadata) -> Pyramid:
    axes = []
    steps = []
    for letter in metadata.axes:
        if letter == "T":
            axis = Axis(name="t", type="time")
            size = metadata.time_step
            unit = "second"
        else:
            axis = Axis(name=letter.lower(), type="space")
            size = metadata.pixel_size.along(letter)
            unit = "micrometer"
        if size is None:
            steps.append(1.0)  # the format demands a scale
        else:
            steps.append(size)
            axis["unit"] = unit
        axes.append(axis)

    scale = Transformation(type="scale", scale=steps)
    level = Level(path=_LEVEL_KEY, coordinateTransformations=[scale])
    return Pyramid(version=_VERSION, name=LABELS_NAME, axes=axes, datasets=[level])
