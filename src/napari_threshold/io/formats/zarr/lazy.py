"""A zarr array as a dask array."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import dask.array as da
import numpy as np

from ....core.arrays import Array, LazyArray
from ....core.limits import check_size, chunks_in
from ...errors import UnreadableError, explained

if TYPE_CHECKING:
    from zarr.types import AnyArray

ZarrArray: TypeAlias = "AnyArray"

# Each stored chunk is looked up, even an empty one. This many, of 64³, hold the largest image.
_MAX_STORED_CHUNKS = 2**25
# A chunk is decoded whole.
_MAX_CHUNK_BYTES = 2**33
# Up to this many chunks cost little to plan, and are read as they are stored.
_FEW_CHUNKS = 4096
# More are read together: up to this many pixels at once, from at most this many stored chunks.
_MERGED_PIXELS = 2**22
_MERGED_CHUNKS = 1024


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


def lazy_pixels(path: Path, array: ZarrArray, axes: Sequence[str]) -> LazyArray:
    """Return an array of the store at `path`, to be read in whole chunks. Refuse an absurd one."""
    check_size(array.shape, chunk_count=1, name=str(path))
    chunks = [max(min(pair), 1) for pair in zip(array.chunks, array.shape, strict=True)]
    _check_stored_chunks(array, chunks)
    if chunks_in(array.shape, chunks) > _FEW_CHUNKS:
        chunks = _merged(array.shape, chunks, axes)
    check_size(array.shape, chunks_in(array.shape, chunks), str(path))
    # A fresh name each time, as the store may have been rewritten since it was last read.
    pixels: LazyArray = da.from_array(_ExplainedArray(path, array), tuple(chunks), name=False)
    return pixels


def _check_stored_chunks(array: ZarrArray, chunks: Sequence[int]) -> None:
    count = chunks_in(array.shape, chunks)
    if count > _MAX_STORED_CHUNKS:
        raise UnreadableError(
            f"it has {count:,} chunks, and the limit is {_MAX_STORED_CHUNKS:,}. "
            "Check its metadata, or store it in larger chunks."
        )
    size = math.prod(chunks) * array.dtype.itemsize
    if size > _MAX_CHUNK_BYTES:
        raise UnreadableError(
            f"each of its chunks has {size:,} bytes, and the limit is {_MAX_CHUNK_BYTES:,}. "
            "Check its metadata, or store it in smaller chunks."
        )


def _merged(shape: Sequence[int], stored: Sequence[int], axes: Sequence[str]) -> list[int]:
    """Double the shortest side of a chunk until it is large: in space first, and then in time."""
    chunks = list(stored)
    most_pixels = min(_MERGED_PIXELS, _MERGED_CHUNKS * math.prod(stored))
    while 2 * math.prod(chunks) <= most_pixels:
        # Channels stay apart, since most work reads only one.
        growing = [i for i, axis in enumerate(axes) if axis != "C" and chunks[i] < shape[i]]
        if not growing:
            break
        index = min(growing, key=lambda i: (axes[i] == "T", chunks[i]))
        chunks[index] = min(2 * chunks[index], shape[index])
    return chunks
