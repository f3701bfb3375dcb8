"""Connected parts of an array, which keep one identity across chunks.

Each block is labelled with a halo of one pixel. Pieces that share a pixel of that overlap are
one part. Labelling, hole filling and hysteresis all come from here.
"""

import math
import operator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ...core.arrays import AnyArray, Array, is_lazy
from ...core.blocks import Block, map_blocks, reduce_blocks
from ...core.threads import kernel

_HALO = (1, 1, 1)
_NEVER = np.iinfo(np.int64).max


class _Pieces(NamedTuple):
    key: tuple[int, ...]
    census: Array  # a row for each piece: size, first pixel, on the border, marked
    seam_pixels: Array
    seam_pieces: Array
    labels: Array | None  # kept if the image is in memory, to label it only once


class Components:
    """The parts of a TZYX array: runs of one non-zero value, within a frame.

    Parts are numbered from 0, in the order of their first pixels.

    Attributes
    ----------
    frames, sizes, on_border, marked : ndarray
        For each part: its frame, its pixels, and whether it touches the border and `marks`.
    """

    def __init__(self, values: AnyArray, diagonals: bool, marks: AnyArray | None = None) -> None:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        self._values, self._diagonals = values, diagonals
        work = partial(_pieces, diagonals, not is_lazy(values))
        blocks: list[_Pieces] = reduce_blocks(work, operator.add, [values, marks], _HALO)
        starts = np.cumsum([0, *(len(block.census) for block in blocks)])
        census = np.concatenate([block.census for block in blocks])
        pixels = np.concatenate([block.seam_pixels for block in blocks])
        pieces = np.concatenate([b.seam_pieces + s for b, s in zip(blocks, starts, strict=False)])
        order = np.argsort(pixels)
        same = np.flatnonzero(np.diff(pixels[order]) == 0)
        links = (np.ones(len(same), bool), (pieces[order[same]], pieces[order[same + 1]]))
        count, parts = connected_components(coo_array(links, shape=(len(census),) * 2), False)
        first = np.full(count, _NEVER)
        np.minimum.at(first, parts, census[:, 1])
        parts = np.argsort(np.argsort(first))[parts]
        # A piece that lies only in a halo, with no link, is counted by its own block.
        count = int((first < _NEVER).sum())
        self.frames = np.sort(first)[:count] // math.prod(values.shape[1:])
        totals = [np.bincount(parts, census[:, c], count)[:count] for c in (0, 2, 3)]
        self.sizes, self.on_border, self.marked = totals[0], totals[1] > 0, totals[2] > 0
        self._parts = {
            block.key: (np.minimum(parts[start : start + len(block.census)], count), block.labels)
            for block, start in zip(blocks, starts, strict=False)
        }

    def paint(self, codes: Array, dtype: DTypeLike) -> AnyArray:
        """Return the array with each part set to its code, lazily if the array is lazy."""
        codes = np.append(codes, 0).astype(dtype)
        tables = {
            key: (np.insert(codes[parts], 0, 0), labels)
            for key, (parts, labels) in self._parts.items()
        }
        return map_blocks(partial(_paint, self._diagonals, tables), [self._values], dtype, _HALO)


def _label(values: Array, diagonals: bool) -> tuple[Array, int]:
    from skimage.measure import label

    flat = len(values) == 1
    image = values[0] if flat else values
    labels, count = label(image, connectivity=image.ndim if diagonals else 1, return_num=True)
    return labels.reshape(values.shape).astype(np.int32, copy=False), count


def _paint(
    diagonals: bool,
    tables: dict[tuple[int, ...], tuple[Array, Array | None]],
    block: Block,
    values: Array,
) -> Array:
    table, labels = tables[block.frame, *block.corner]
    return np.asarray(table[_label(values, diagonals)[0] if labels is None else labels])


def _pieces(
    diagonals: bool, keep: bool, block: Block, values: Array, marks: Array | None
) -> list[_Pieces]:
    labels, count = _label(values, diagonals)
    core, offset = np.ascontiguousarray(labels[block.core]), block.frame * math.prod(block.whole)
    census = np.zeros((count + 1, 4), np.int64)
    census[:, 1] = _NEVER
    _count(core, block.corner, block.whole, offset, census)
    if marks is not None:
        census[core[marks[block.core] != 0], 3] = 1
    pixels, pieces = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    for axis, (own, corner) in enumerate(zip(block.core, block.corner, strict=True)):
        last = corner + own.stop - own.start == block.whole[axis]
        for at, outermost, inward in (own.start, corner == 0, 0), (own.stop, last, -1):
            if outermost:
                if block.whole[axis] > 1:
                    census[core.take(inward, axis), 2] = 1
                continue
            slab = labels.take([at], axis)
            # Both blocks see the same rows here, so the start of each run stands for all of it.
            where = np.nonzero((slab != 0) & (np.diff(slab, prepend=0) != 0))
            position = np.add(np.transpose(where), block.origin)
            position[:, axis] += at
            pixels.append(offset + np.ravel_multi_index(tuple(position.T), block.whole))
            pieces.append(slab[where] - 1)
    seams = np.concatenate(pixels), np.concatenate(pieces)
    return [_Pieces((block.frame, *block.corner), census[1:], *seams, labels if keep else None)]


@kernel
def _count(
    labels: Array, corner: tuple[int, ...], whole: tuple[int, ...], offset: int, census: Array
) -> None:
    for z in range(labels.shape[0]):
        for y in range(labels.shape[1]):
            row = offset + ((z + corner[0]) * whole[1] + y + corner[1]) * whole[2] + corner[2]
            for x in range(labels.shape[2]):
                piece = labels[z, y, x]
                if piece:
                    census[piece, 0] += 1
                    census[piece, 1] = min(census[piece, 1], row + x)
