"""The connected parts of an array, which keep one identity across chunks.

Each block is labelled by itself, with a halo of one pixel, which gives *pieces*. Pieces that share
a pixel of that overlap are one *part*. Labelling, hole filling and hysteresis all come from here.
"""

import math
import operator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..core.arrays import AnyArray, Array, is_lazy
from ..core.blocks import Block, map_blocks, reduce_blocks
from ..core.memory import require
from ..core.threads import kernel
from .inventory import TOO_MANY_OBJECTS, Inventory, border_values

_HALO = (1, 1, 1)
_NOWHERE = np.iinfo(np.int64).max  # the first pixel of a piece that lies only in a halo
_BYTES_PER_PIECE = 120  # while pieces are joined
# Pixels are named by their position in the flattened TZYX array.
_PIECE = np.dtype(
    [
        ("size", np.int64),
        ("first_pixel", np.int64),
        ("on_side", bool),
        ("on_end", bool),
        ("highest_mark", np.uint8),
    ],
    align=True,
)


class _Seams(NamedTuple):
    """The pixels that a block shares with its neighbours, and the piece at each."""

    pixels: Array
    pieces: Array


@dataclass(frozen=True, eq=False)
class _LabelledBlock:
    corner: tuple[int, ...]  # TZYX
    pieces: Array  # of `_PIECE`
    seams: _Seams
    labels: Array | None  # kept if the image is in memory, to label it only once


class _Palette(NamedTuple):
    """How to paint one block."""

    codes: Array  # of the background, and then of each piece
    labels: Array | None


class Components:
    """The parts of a TZYX array: connected pixels of one non-zero value, within a frame.

    Parts are numbered from 0, in the order of their first pixels.

    Parameters
    ----------
    values : array
        Bool or whole numbers.
    diagonals : bool
        Whether pixels that meet only at a corner are connected.
    marks : array, optional
        A mask, or bytes, of the same shape.

    Attributes
    ----------
    inventory : Inventory
        An entry for each part.
    highest_marks : ndarray
        The highest value that `marks` has in each part.
    """

    def __init__(self, values: AnyArray, diagonals: bool, marks: AnyArray | None = None) -> None:
        self._values = values
        self._diagonals = diagonals
        label_block = partial(_label_block, diagonals, not is_lazy(values))
        self._blocks = reduce_blocks(label_block, operator.add, [values, marks], _HALO)

        pieces = np.concatenate([block.pieces for block in self._blocks])
        part_of_piece, first_pixels = _join(self._blocks, pieces)
        self._part_of_piece = part_of_piece

        def total(field: str) -> Array:
            sums = np.bincount(part_of_piece, pieces[field], minlength=len(first_pixels))
            return sums[: len(first_pixels)]

        self.inventory = Inventory(
            frames=first_pixels // math.prod(values.shape[1:]),
            sizes=total("size").astype(np.int64),
            on_side=total("on_side") > 0,
            on_end=total("on_end") > 0,
        )
        highest_marks = np.zeros(len(first_pixels) + 1, np.uint8)
        np.maximum.at(highest_marks, part_of_piece, pieces["highest_mark"])
        self.highest_marks = highest_marks[:-1]

    def paint(self, codes: Array, dtype: DTypeLike) -> AnyArray:
        """Return the array with each part set to its code, lazily if the array is lazy."""
        code_of_piece = np.append(codes, 0).astype(dtype)[self._part_of_piece]
        palettes = {}
        start = 0
        for block in self._blocks:
            own_codes = code_of_piece[start : start + len(block.pieces)]
            palettes[block.corner] = _Palette(np.insert(own_codes, 0, 0), block.labels)
            start += len(block.pieces)
        paint_block = partial(_paint_block, self._diagonals, palettes)
        return map_blocks(paint_block, [self._values], dtype, _HALO)


def _join(blocks: list[_LabelledBlock], pieces: Array) -> tuple[Array, Array]:
    """Return the part of each piece, and the first pixel of each part.

    A piece that lies only in a halo and joins nothing is counted by the block that owns its
    pixels. Here it gets the number after the last part.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    seam_pixels = np.concatenate([block.seams.pixels for block in blocks])
    seam_pieces = []
    start = 0
    for block in blocks:
        seam_pieces.append(start + block.seams.pieces)
        start += len(block.pieces)
    order = np.argsort(seam_pixels)
    sorted_pieces = np.concatenate(seam_pieces)[order]
    shared = np.flatnonzero(np.diff(seam_pixels[order]) == 0)
    pairs = (sorted_pieces[shared], sorted_pieces[shared + 1])
    links = coo_array((np.ones(len(shared), bool), pairs), shape=(len(pieces), len(pieces)))
    count, part_of_piece = connected_components(links, directed=False)

    first_pixels = np.full(count, _NOWHERE)
    np.minimum.at(first_pixels, part_of_piece, pieces["first_pixel"])
    rank = np.argsort(np.argsort(first_pixels))
    first_pixels = np.sort(first_pixels[first_pixels != _NOWHERE])
    return np.minimum(rank[part_of_piece], len(first_pixels)), first_pixels


def _label(values: Array, diagonals: bool) -> tuple[Array, int]:
    """Return the pieces of a ZYX array, numbered from 1, and how many there are."""
    from skimage.measure import label

    image = values
    if len(values) == 1:  # labelling in 2-D is quicker
        image = values[0]
    connectivity = 1
    if diagonals:
        connectivity = image.ndim
    labels, count = label(image, connectivity=connectivity, return_num=True)
    return labels.reshape(values.shape).astype(np.int32, copy=False), count


def _paint_block(
    diagonals: bool, palettes: dict[tuple[int, ...], _Palette], block: Block, values: Array
) -> Array:
    codes, labels = palettes[block.frame, *block.corner]
    if labels is None:
        labels, _ = _label(values, diagonals)
    return np.asarray(codes[labels])


def _label_block(
    diagonals: bool, keep_labels: bool, block: Block, values: Array, marks: Array | None
) -> list[_LabelledBlock]:
    labels, count = _label(values, diagonals)
    require(count * _BYTES_PER_PIECE, f"Labelling {count:,} objects", TOO_MANY_OBJECTS)
    core = np.ascontiguousarray(labels[block.core])
    frame_start = block.frame * math.prod(block.whole)

    pieces = np.zeros(count + 1, _PIECE)  # the first entry takes the background
    pieces["first_pixel"] = _NOWHERE
    _count_pixels(core, block.corner, block.whole, frame_start, pieces)
    border = border_values(block, core)
    pieces["on_side"][border.on_side] = True
    pieces["on_end"][border.on_end] = True
    if marks is not None:
        marks = marks[block.core]
        for mark in range(1, int(marks.max()) + 1):  # in rising order, so that the highest stays
            pieces["highest_mark"][core[marks == mark]] = mark

    kept_labels = None
    if keep_labels:
        kept_labels = labels
    seams = _seams(block, labels, frame_start)
    return [_LabelledBlock((block.frame, *block.corner), pieces[1:], seams, kept_labels)]


def _seams(block: Block, labels: Array, frame_start: int) -> _Seams:
    """List the first slab of the block, and the first of the next, along each axis."""
    pixels = [np.empty(0, np.int64)]
    pieces = [np.empty(0, np.int64)]
    for axis, core in enumerate(block.core):
        for index in (core.start, core.stop):
            if block.origin[axis] + index in (0, block.whole[axis]):
                continue  # the image's border, where no block follows
            slab = labels.take([index], axis)
            # Both blocks see the same rows here, so the start of each run stands for all of it.
            run_starts = np.nonzero((slab != 0) & (np.diff(slab, prepend=0) != 0))
            positions = np.add(np.transpose(run_starts), block.origin)
            positions[:, axis] += index
            pixels.append(frame_start + np.ravel_multi_index(tuple(positions.T), block.whole))
            pieces.append(slab[run_starts] - 1)
    return _Seams(np.concatenate(pixels), np.concatenate(pieces))


@kernel
def _count_pixels(
    labels: Array, corner: tuple[int, ...], whole: tuple[int, ...], frame_start: int, pieces: Array
) -> None:
    """Fill in the size and the first pixel of each piece."""
    corner_z, corner_y, corner_x = corner
    _, height, width = whole
    for z in range(labels.shape[0]):
        for y in range(labels.shape[1]):
            row_start = frame_start + ((z + corner_z) * height + y + corner_y) * width + corner_x
            for x in range(labels.shape[2]):
                label = labels[z, y, x]
                if label:
                    piece = pieces[label]
                    piece["size"] += 1
                    piece["first_pixel"] = min(piece["first_pixel"], row_start + x)
