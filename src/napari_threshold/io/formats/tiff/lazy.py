"""A large TIFF as a dask array.

Each task carries a path and byte ranges instead of an open file, so it can be pickled, and
it does not walk through the file's pages again. A segment is a strip or a tile: the least
that can be decoded at once. A chunk is made of whole segments.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple
from uuid import uuid4

import dask.array as da
import numpy as np
from tifffile import TiffFile, TiffFrame, TiffPage

from ....core.arrays import Array, LazyArray
from ....core.limits import check_size, chunks_in
from ...errors import explained
from .planes import Planes

# 2048 × 2048 pixels make the cost of a task small beside its work, and many fit in memory.
_CHUNK_PIXELS = 2**22
_CHUNK_WIDTH = 2**11


class _PageShape(NamedTuple):
    """Lengths along the five axes that tifffile gives every page."""

    planar_samples: int
    depth: int
    height: int
    width: int
    interleaved_samples: int


class _Window(NamedTuple):
    """The part of a page that one chunk holds."""

    planar_samples: slice
    z: slice
    y: slice
    x: slice
    interleaved_samples: slice


@dataclass(frozen=True, kw_only=True)
class _Segment:
    index: int
    offset: int
    byte_count: int


@dataclass(frozen=True, kw_only=True)
class _Keyframe:
    """Where to find the page whose tags say how a series is encoded."""

    path: Path
    offset: int


def lazy_planes(planes: Planes) -> LazyArray:
    """Return the planes with the axes (plane, planar sample, depth, Y, X, interleaved sample)."""
    keyframe = planes.series.keyframe
    chunk_shape = tuple(_chunk_shape(keyframe))
    check_size(planes.shape, len(planes.indices) * chunks_in(keyframe.shaped, chunk_shape))
    chunks = da.core.normalize_chunks(chunk_shape, keyframe.shaped)
    windows = [_Window(*slices) for slices in da.core.slices_from_chunks(chunks)]
    block_indices = list(product(*(range(len(lengths)) for lengths in chunks)))

    name = f"read-tiff-{uuid4().hex}"
    graph = {}
    for block_index, window in zip(block_indices, windows, strict=True):
        for place, plane in enumerate(planes.indices):
            graph[(name, place, *block_index)] = (_task(planes, plane, window),)

    one_plane_each = (1,) * len(planes.indices)
    array: LazyArray = da.Array(graph, name, (one_plane_each, *chunks), dtype=keyframe.dtype)
    return array


def _segment_shape(page: TiffPage) -> _PageShape:
    whole = _PageShape(*page.shaped)
    row = whole._replace(planar_samples=1, depth=1, height=1)
    if page.is_final:  # stored as it is in memory, so any row can be read alone
        return row
    if page.is_tiled:
        return row._replace(depth=page.tiledepth, height=page.tilelength, width=page.tilewidth)
    return row._replace(height=min(page.rowsperstrip, whole.height))


def _chunk_shape(page: TiffPage) -> _PageShape:
    segment = _segment_shape(page)
    segments_across = max(_CHUNK_WIDTH // segment.width, 1)
    width = min(segments_across * segment.width, page.imagewidth)
    segments_down = max(_CHUNK_PIXELS // (segment.height * width), 1)
    return segment._replace(height=segments_down * segment.height, width=width)


def _task(planes: Planes, plane: int, window: _Window) -> Callable[[], Array]:
    """Return the call that reads one window of one plane."""
    series = planes.series
    keyframe = series.keyframe
    page: TiffPage | TiffFrame | None
    if series.dataoffset is None:
        page = series[plane]
        bytes_before = 0
    else:
        # ImageJ stacks above 4 GB have a first page only, with the other planes right behind it.
        page = keyframe
        bytes_before = plane * keyframe.nbytes
    assert page is not None  # check_planes refuses a scene with missing pages
    path = Path(page.parent.filehandle.path)

    if keyframe.is_final:
        return partial(
            _copy_window,
            path=path,
            offset=page.dataoffsets[0] + bytes_before,
            dtype=series.dtype.newbyteorder(page.parent.byteorder),
            page_shape=keyframe.shaped,
            window=window,
        )
    segments = [
        _Segment(index=index, offset=page.dataoffsets[index], byte_count=page.databytecounts[index])
        for index in _segment_indices(keyframe, window)
    ]
    return partial(
        _decode_window,
        path=path,
        segments=segments,
        keyframe=_Keyframe(path=Path(keyframe.parent.filehandle.path), offset=keyframe.offset),
        window=window,
    )


def _segment_indices(page: TiffPage, window: _Window) -> list[int]:
    """List the segments that lie in a window."""
    grid_shape = []
    cells = []
    for length, step, part in zip(page.shaped, _segment_shape(page), window, strict=True):
        grid_shape.append(math.ceil(length / step))
        cells.append(np.arange(part.start // step, math.ceil(part.stop / step)))
    indices: list[int] = np.ravel_multi_index(np.ix_(*cells), grid_shape).ravel().tolist()
    return indices


def _copy_window(
    path: Path,
    offset: int,
    dtype: np.dtype[np.generic],
    page_shape: tuple[int, ...],
    window: _Window,
) -> Array:
    with explained(path):
        plane = np.memmap(path, dtype=dtype, mode="r", offset=offset, shape=page_shape)
        chunk = np.array(plane[window], dtype=dtype.newbyteorder("="))
        return chunk[np.newaxis]


def _decode_window(
    path: Path, segments: list[_Segment], keyframe: _Keyframe, window: _Window
) -> Array:
    with explained(path), TiffFile(keyframe.path) as tif, path.open("rb") as file:
        tif.filehandle.seek(keyframe.offset)
        page = TiffPage(tif, index=0)
        chunk = np.zeros([part.stop - part.start for part in window], page.dtype)
        for segment in segments:
            if segment.offset == 0 or segment.byte_count == 0:
                continue  # a sparse file leaves its blank tiles out
            file.seek(segment.offset)
            encoded = file.read(segment.byte_count)
            pixels, corner, _ = page.decode(
                encoded, segment.index, jpegtables=page.jpegtables, jpegheader=page.jpegheader
            )
            if pixels is not None:
                _paste(pixels, corner, chunk, window)
        return chunk[np.newaxis]


def _paste(pixels: Array, corner: tuple[int, ...], chunk: Array, window: _Window) -> None:
    """Copy a segment, whose `corner` is counted from that of the page, into its chunk."""
    _, page_z, page_y, page_x, _ = corner
    z = page_z - window.z.start
    y = page_y - window.y.start
    x = page_x - window.x.start
    depth, height, width, _ = pixels.shape
    target = chunk[0, z : z + depth, y : y + height, x : x + width]
    # Tiles at the edges are padded.
    without_padding = tuple(slice(length) for length in target.shape)
    target[...] = pixels[without_padding]
