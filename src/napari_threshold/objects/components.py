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

from ..core.arrays import AnyArray, Array, for_kernel, is_lazy
from ..core.blocks import Block, map_blocks, reduce_blocks
from ..core.memory import require
from ..core.threads import kernel
from .connecting import connect
from .inventory import TOO_MANY_OBJECTS, Inventory
from .runs import Runs, find_runs, paint_runs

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


class _Pieces(NamedTuple):
    """The runs of a block, and the piece of each, counted from 1."""

    runs: Runs
    of_run: Array
    total: int


class _Seams(NamedTuple):
    """The pixels that a block shares with its neighbours, and the piece at each."""

    pixels: Array
    pieces: Array


@dataclass(frozen=True, eq=False)
class _LabelledBlock:
    corner: tuple[int, ...]  # TZYX
    pieces: Array  # of `_PIECE`
    seams: _Seams
    found: _Pieces | None  # kept if the image is in memory, to label it only once


class _Palette(NamedTuple):
    """How to paint one block."""

    codes: Array  # of the background, and then of each piece
    found: _Pieces | None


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
            palettes[block.corner] = _Palette(np.insert(own_codes, 0, 0), block.found)
            start += len(block.pieces)
        paint_block = partial(_paint_block, self._diagonals, palettes)
        return map_blocks(paint_block, [self._values], dtype, _HALO)


def _join(blocks: list[_LabelledBlock], pieces: Array) -> tuple[Array, Array]:
    """Return the part of each piece, and the first pixel of each part.

    A piece that lies only in a halo and joins nothing is counted by the block that owns its
    pixels. Here it gets the number after the last part.
    """
    count, part_of_piece = _across_seams(blocks, len(pieces))
    first_pixels = np.full(count, _NOWHERE)
    np.minimum.at(first_pixels, part_of_piece, pieces["first_pixel"])
    order = np.argsort(first_pixels, kind="stable")
    rank = np.empty_like(order)
    rank[order] = np.arange(count)
    first_pixels = first_pixels[order[: np.count_nonzero(first_pixels != _NOWHERE)]]
    return np.minimum(rank[part_of_piece], len(first_pixels)), first_pixels


def _across_seams(blocks: list[_LabelledBlock], piece_count: int) -> tuple[int, Array]:
    """Return how many groups the seams make of the pieces, and the group of each."""
    if not any(len(block.seams.pixels) for block in blocks):
        return piece_count, np.arange(piece_count)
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
    links = coo_array((np.ones(len(shared), bool), pairs), shape=(piece_count, piece_count))
    count, groups = connected_components(links, directed=False)
    return count, groups


def _pieces_of(values: Array, diagonals: bool) -> _Pieces:
    runs = find_runs(values)
    return _Pieces(runs, *connect(runs, diagonals))


def _paint_block(
    diagonals: bool, palettes: dict[tuple[int, ...], _Palette], block: Block, values: Array
) -> Array:
    codes, found = palettes[block.frame, *block.corner]
    if found is None:
        found = _pieces_of(values, diagonals)
    return paint_runs(found.runs, codes[found.of_run])


def _label_block(
    diagonals: bool, keep_runs: bool, block: Block, values: Array, marks: Array | None
) -> list[_LabelledBlock]:
    found = _pieces_of(values, diagonals)
    require(found.total * _BYTES_PER_PIECE, f"Labelling {found.total:,} objects", TOO_MANY_OBJECTS)
    frame_start = block.frame * math.prod(block.whole)
    starts = tuple(part.start for part in block.core)
    stops = tuple(part.stop for part in block.core)
    if marks is None:
        marks = np.empty((0, 0, 0), np.uint8)
    marks = for_kernel(marks.astype(np.uint8, copy=False))

    pieces = np.zeros(found.total + 1, _PIECE)  # the first entry stands for the background
    pieces["first_pixel"] = _NOWHERE
    _describe(found, marks, starts, stops, block.origin, block.whole, frame_start, pieces)

    seams = _Seams(np.empty(0, np.int64), np.empty(0, np.int64))
    if values[block.core].shape != block.whole:
        seams = _seams(block, paint_runs(found.runs, found.of_run.astype(np.int32)), frame_start)
    kept = None
    if keep_runs:
        kept = found
    return [_LabelledBlock((block.frame, *block.corner), pieces[1:], seams, kept)]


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
def _describe(
    found: _Pieces,
    marks: Array,
    starts: tuple[int, ...],
    stops: tuple[int, ...],
    origin: tuple[int, ...],
    whole: tuple[int, ...],
    frame_start: int,
    pieces: Array,
) -> None:
    """Fill in each piece from its pixels in the core. An axis of length 1 has no border."""
    runs = found.runs
    depth, height, width = whole
    for z in range(starts[0], stops[0]):
        plane = z + origin[0]
        on_end = depth > 1 and plane in (0, depth - 1)
        for y in range(starts[1], stops[1]):
            line = y + origin[1]
            on_side = height > 1 and line in (0, height - 1)
            row_start = frame_start + (plane * height + line) * width + origin[2]
            row = z * runs.shape[1] + y
            for run in range(runs.firsts[row], runs.firsts[row + 1]):
                start = max(runs.starts[run], starts[2])
                stop = min(runs.stops[run], stops[2])
                if start >= stop:
                    continue
                piece = pieces[found.of_run[run]]
                piece["size"] += stop - start
                piece["first_pixel"] = min(piece["first_pixel"], row_start + start)
                at_row_end = width > 1 and (start + origin[2] == 0 or stop + origin[2] == width)
                piece["on_side"] |= on_side or at_row_end
                piece["on_end"] |= on_end
                if marks.size:
                    for x in range(start, stop):
                        piece["highest_mark"] = max(piece["highest_mark"], marks[z, y, x])
