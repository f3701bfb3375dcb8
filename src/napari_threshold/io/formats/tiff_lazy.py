"""A large TIFF as a dask array.

Each task carries a path and byte ranges instead of an open file, so it can be pickled, and
it does not walk through the file's pages again.
"""

from functools import partial
from itertools import product
from pathlib import Path
from typing import Any
from uuid import uuid4

import dask.array as da
import numpy as np
import tifffile

from .errors import explained

_CHUNK_PIXELS = 2**22
_CHUNK_WIDTH = 2**11

Window = tuple[slice, ...]


def lazy_planes(series: Any, planes: list[int]) -> Any:
    """Return the planes with the axes (plane, planar sample, depth, Y, X, interleaved sample)."""
    key = series.keyframe
    segment, chunk = _shapes(key)
    sizes = da.core.normalize_chunks(chunk, key.shaped)
    windows = da.core.slices_from_chunks(sizes)
    blocks = list(product(*(range(len(along)) for along in sizes)))
    grid = [-(-size // step) for size, step in zip(key.shaped, segment, strict=True)]
    indices = np.arange(np.prod(grid)).reshape(grid)
    # ImageJ stacks above 4 GB have a first page only, with the other planes right behind it.
    contiguous = series.dataoffset is not None

    def task(plane: int, window: Window) -> partial[Any]:
        page = key if contiguous else series[plane]
        path = Path(page.parent.filehandle.path)
        if key.is_final:
            start = page.dataoffsets[0] + (plane * key.nbytes if contiguous else 0)
            dtype = key.dtype.newbyteorder(page.parent.byteorder)
            return partial(_copy, path, start, dtype, key.shaped, window)
        cells = (
            slice(part.start // step, -(-part.stop // step))
            for part, step in zip(window, segment, strict=True)
        )
        inside = indices[tuple(cells)].ravel().tolist()
        ranges = [(i, page.dataoffsets[i], page.databytecounts[i]) for i in inside]
        return partial(_decode, path, ranges, (key.parent.filehandle.path, key.offset), window)

    name = f"read-tiff-{uuid4().hex}"
    graph = {
        (name, index, *block): (task(plane, window),)
        for index, plane in enumerate(planes)
        for block, window in zip(blocks, windows, strict=True)
    }
    return da.Array(graph, name, ((1,) * len(planes), *sizes), dtype=key.dtype)


def _shapes(page: Any) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Return the shapes of the least that can be read at once, and of a chunk made of those."""
    _, _, height, width, samples = page.shaped
    if page.is_final:
        depth, rows, columns = 1, 1, width
    elif page.is_tiled:
        depth, rows, columns = page.tiledepth, page.tilelength, page.tilewidth
    else:
        depth, rows, columns = 1, min(page.rowsperstrip, height), width
    across = min(columns * max(_CHUNK_WIDTH // columns, 1), width)
    down = rows * max(_CHUNK_PIXELS // (rows * across), 1)
    return (1, depth, rows, columns, samples), (1, depth, down, across, samples)


def _copy(path: Path, start: int, dtype: Any, shape: tuple[int, ...], window: Window) -> Any:
    with explained(path):
        plane = np.memmap(path, dtype, "r", start, shape)
        return np.array(plane[window], dtype.newbyteorder("="))[np.newaxis]


def _decode(
    path: Path, ranges: list[tuple[int, int, int]], keyframe: tuple[str, int], window: Window
) -> Any:
    with explained(path), tifffile.TiffFile(keyframe[0]) as tif, path.open("rb") as file:
        tif.filehandle.seek(keyframe[1])
        page = tifffile.TiffPage(tif, index=0)
        chunk = np.zeros([part.stop - part.start for part in window], page.dtype)
        for index, offset, count in ranges:
            file.seek(offset)
            # A sparse file leaves its blank tiles out.
            encoded = file.read(count) if offset and count else None
            pixels, corner, _ = page.decode(encoded, index, jpegtables=page.jpegtables)
            if pixels is not None:
                z, y, x = (corner[i] - window[i].start for i in (1, 2, 3))
                depth, rows, columns, _ = pixels.shape
                target = chunk[0, z : z + depth, y : y + rows, x : x + columns]
                # Tiles at the edges are padded.
                target[...] = pixels[tuple(map(slice, target.shape))]
        return chunk[np.newaxis]
