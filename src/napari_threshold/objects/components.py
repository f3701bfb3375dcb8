"""The connected parts of an array, which keep one identity across chunks.

Each block is labelled by itself, which gives *pieces*. Pieces that touch across the face between
two blocks are one *part*. Labelling, hole filling and hysteresis all come from here.
"""

import math
import operator
from collections import defaultdict
from dataclasses import dataclass, replace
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
from .seams import links_across, seams_of

_NOWHERE = np.iinfo(np.int64).max  # beyond every pixel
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


@dataclass(frozen=True, eq=False)
class _LabelledBlock:
    corner: tuple[int, ...]  # TZYX
    pieces: Array  # of `_PIECE`
    seams: Array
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
        blocks = reduce_blocks(label_block, operator.add, [values, marks])

        pieces = np.concatenate([block.pieces for block in blocks])
        part_of_piece, first_pixels = _join(blocks, pieces, values.shape[1:], diagonals)
        self._part_of_piece = part_of_piece
        self._blocks = [replace(block, seams=np.empty(0)) for block in blocks]  # those are done

        def total(field: str) -> Array:
            return np.bincount(part_of_piece, pieces[field], minlength=len(first_pixels))

        self.inventory = Inventory(
            frames=first_pixels // math.prod(values.shape[1:]),
            sizes=total("size").astype(np.int64),
            on_side=total("on_side") > 0,
            on_end=total("on_end") > 0,
        )
        self.highest_marks = np.zeros(len(first_pixels), np.uint8)
        np.maximum.at(self.highest_marks, part_of_piece, pieces["highest_mark"])

    def paint(self, codes: Array, dtype: DTypeLike) -> AnyArray:
        """Return the array with each part set to its code, lazily if the array is lazy."""
        code_of_piece = codes.astype(dtype)[self._part_of_piece]
        palettes = {}
        start = 0
        for block in self._blocks:
            own_codes = code_of_piece[start : start + len(block.pieces)]
            palettes[block.corner] = _Palette(np.insert(own_codes, 0, 0), block.found)
            start += len(block.pieces)
        paint_block = partial(_paint_block, self._diagonals, palettes)
        return map_blocks(paint_block, [self._values], dtype)


def _join(
    blocks: list[_LabelledBlock], pieces: Array, shape: tuple[int, ...], diagonals: bool
) -> tuple[Array, Array]:
    """Return the part of each piece, and the first pixel of each part."""
    seams_by_frame = defaultdict(list)
    start = 0
    for block in blocks:
        if len(block.seams):
            block.seams["piece"] += start - 1  # among all pieces, and from 0
            seams_by_frame[block.corner[0]].append(block.seams)
        start += len(block.pieces)
    links = [links_across(np.concatenate(own), shape, diagonals) for own in seams_by_frame.values()]
    count, part_of_piece = _groups(links, len(pieces))

    first_pixels = np.full(count, _NOWHERE)
    np.minimum.at(first_pixels, part_of_piece, pieces["first_pixel"])
    order = np.argsort(first_pixels, kind="stable")
    rank = np.empty_like(order)
    rank[order] = np.arange(count)
    return rank[part_of_piece], first_pixels[order]


def _groups(links: list[Array], piece_count: int) -> tuple[int, Array]:
    """Return how many groups the links make of the pieces, and the group of each."""
    if not links:
        return piece_count, np.arange(piece_count)
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    first, second = np.concatenate(links, axis=1)
    graph = coo_array((np.ones(len(first), bool), (first, second)), (piece_count, piece_count))
    count, groups = connected_components(graph, directed=False)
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
    if marks is None:
        marks = np.empty((0, 0, 0), np.uint8)
    marks = for_kernel(marks.astype(np.uint8, copy=False))

    pieces = np.zeros(found.total + 1, _PIECE)  # the first entry stands for the background
    pieces["first_pixel"] = _NOWHERE
    _describe(found, marks, block.origin, block.whole, frame_start, pieces)

    seams = seams_of(block, found.runs, found.of_run)
    kept = None
    if keep_runs:
        kept = found
    return [_LabelledBlock((block.frame, *block.corner), pieces[1:], seams, kept)]


@kernel
def _describe(
    found: _Pieces,
    marks: Array,
    origin: tuple[int, ...],
    whole: tuple[int, ...],
    frame_start: int,
    pieces: Array,
) -> None:
    """Fill in each piece from its runs. An axis of length 1 has no border."""
    runs = found.runs
    depth, height, width = whole
    for z in range(runs.shape[0]):
        plane = z + origin[0]
        on_end = depth > 1 and plane in (0, depth - 1)
        for y in range(runs.shape[1]):
            line = y + origin[1]
            on_side = height > 1 and line in (0, height - 1)
            row_start = frame_start + (plane * height + line) * width + origin[2]
            row = z * runs.shape[1] + y
            for run in range(runs.firsts[row], runs.firsts[row + 1]):
                start = runs.starts[run]
                stop = runs.stops[run]
                piece = pieces[found.of_run[run]]
                piece["size"] += stop - start
                piece["first_pixel"] = min(piece["first_pixel"], row_start + start)
                at_row_end = width > 1 and (start + origin[2] == 0 or stop + origin[2] == width)
                piece["on_side"] |= on_side or at_row_end
                piece["on_end"] |= on_end
                if marks.size:
                    for x in range(start, stop):
                        piece["highest_mark"] = max(piece["highest_mark"], marks[z, y, x])
