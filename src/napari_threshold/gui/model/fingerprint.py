"""Tell whether an array was changed in place, of which napari sends no word."""

from collections.abc import Hashable

import numpy as np

from ...core.arrays import Array

_MOST_BYTES = 1 << 32  # are summed in under a second
_MOST_BYTES_TO_COPY = 1 << 24


def can_be_fingerprinted(data: object) -> bool:
    """Tell whether an edit shows in the `fingerprint`. In a zarr array, it does not."""
    if isinstance(data, np.memmap):  # all of its file would be read
        return not data.flags.writeable
    if isinstance(data, np.ndarray):
        return data.nbytes <= _MOST_BYTES
    return hasattr(data, "dask")


def fingerprint(data: object) -> Hashable:
    """Return what differs once the values do, if the array `can_be_fingerprinted`."""
    if isinstance(data, np.memmap) or not can_be_fingerprinted(data):
        return id(data)
    if not isinstance(data, np.ndarray):
        return str(getattr(data, "name", id(data)))  # dask renames an array that is assigned to

    as_stored = tuple(np.argsort(data.strides, kind="stable")[::-1].tolist())
    checksum = _checksum(np.asarray(data).transpose(as_stored), 0)
    if np.ma.is_masked(data):
        checksum = _checksum(np.ma.getmaskarray(data), checksum)
    return data.shape, data.dtype.str, as_stored, checksum


def _checksum(data: Array, so_far: int) -> int:
    from imagecodecs import deflate_crc32  # several times as fast as zlib's, but slow to import

    if data.size == 0 or data.dtype.hasobject:
        return so_far
    if data.ndim > 1 and data.nbytes > _MOST_BYTES_TO_COPY:
        for part in np.array_split(data, min(len(data), 2)):
            if len(part) == 1:
                part = part[0]
            so_far = _checksum(part, so_far)
        return so_far
    as_bytes = np.ascontiguousarray(data).reshape(-1).view(np.uint8)
    return int(deflate_crc32(as_bytes, so_far))  # type: ignore[arg-type]  # it takes any buffer
