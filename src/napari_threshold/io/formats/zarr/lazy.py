"""A zarr array as a dask array."""

from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import dask.array as da
import numpy as np

from ....core.arrays import Array, LazyArray
from ...errors import explained

if TYPE_CHECKING:
    from zarr.types import AnyArray

ZarrArray: TypeAlias = "AnyArray"


class _ExplainedArray:
    """A zarr array whose damaged chunks, found long after `read` returns, still name the store."""

    def __init__(self, path: Path, array: ZarrArray) -> None:
        self._path = path
        self._array = array
        self.shape = array.shape
        self.ndim = array.ndim
        self.dtype = array.dtype

    def __getitem__(self, selection: tuple[slice | int, ...]) -> Array:
        with explained(self._path):
            return np.asarray(self._array[selection])


def lazy_pixels(path: Path, array: ZarrArray) -> LazyArray:
    """Return an array of the store at `path`, to be read in its own chunks."""
    # A fresh name each time, as the store may have been rewritten since it was last read.
    pixels: LazyArray = da.from_array(_ExplainedArray(path, array), chunks=array.chunks, name=False)
    return pixels
