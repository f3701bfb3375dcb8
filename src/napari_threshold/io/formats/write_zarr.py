"""Labels as OME-Zarr 0.4, which readers of 0.5 open too, while the reverse is not true."""

from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import zarr
from zarr.storage import LocalStore


class _Target:
    """A zarr array that takes chunks only while its store exists.

    Tasks can outlive a failed computation, and would bring the removed store back.
    """

    def __init__(self, array: Any, path: Path) -> None:
        self.array, self.marker = array, path / ".zgroup"

    def __setitem__(self, key: Any, chunk: Any) -> None:
        self.marker.stat()
        self.array[key] = chunk


def write(path: Path, data: Any, axes: str, sizes: dict[str, float]) -> None:
    """Stream a dask array whose `axes` are in ``TZYX`` order, with its pixel `sizes` in µm."""
    # Workers may have another working directory.
    path = path.absolute()
    # With one task for each stored chunk, no two tasks write the same file and none needs a lock.
    data = data.rechunk(data.chunksize).astype(np.uint8 if data.dtype == bool else data.dtype)
    group: Any = zarr.create_group(
        LocalStore(path), zarr_format=2, attributes={"multiscales": [_multiscale(axes, sizes)]}
    )
    array = group.create_array(
        "0",
        shape=data.shape,
        chunks=data.chunksize,
        dtype=data.dtype,
        fill_value=0,
        compressors={"id": "blosc", "cname": "lz4", "clevel": 5, "shuffle": 1},
        chunk_key_encoding={"name": "v2", "separator": "/"},
    )
    da.store(data, _Target(array, path), lock=False)


def _multiscale(axes: str, sizes: dict[str, float]) -> dict[str, Any]:
    described = [
        {"name": axis.lower(), "type": "time" if axis == "T" else "space"}
        | ({"unit": "micrometer"} if axis in sizes else {})
        for axis in axes
    ]
    scale = {"type": "scale", "scale": [sizes.get(axis, 1.0) for axis in axes]}
    return {
        "version": "0.4",
        "name": "labels",
        "axes": described,
        "datasets": [{"path": "0", "coordinateTransformations": [scale]}],
    }
