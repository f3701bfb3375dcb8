"""Measure what needs a whole object at once, in one pass over the blocks.

An object belongs to the block that holds the centre of its box, and the halo is wide enough for
the largest box. Memory thus follows the chunks and the largest object, and not the image.
"""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..core.arrays import AnyArray, Array, is_lazy
from ..core.blocks import NO_HALO, Block, Halo, reduce_blocks
from ..core.chunks import ChunkGrid
from ..core.filters.floats import float_dtype
from ..core.memory import require
from ..core.threads import kernel
from .objects import Objects
from .slots import slots_of

_BYTES_PER_ARRAY = 8  # of a block's pixel, with a kernel's copy
_TOO_LARGE = "Turn that measurement off, or drop the largest objects with a greatest size."


@dataclass(frozen=True, eq=False)
class Visit:
    """The objects that one block is to measure. Each lies whole within it.

    Attributes
    ----------
    labels : ndarray
        The block, ZYX, in which each object has its row, counted from 1.
    origin : tuple of int
        The position of its first pixel in the frame.
    rows : ndarray
        The rows of the objects to be measured.
    bounds : ndarray
        The box of each, within `labels`.
    """

    labels: Array
    origin: tuple[int, ...]
    rows: Array
    bounds: Array

    def mask(self, index: int) -> Array:
        """Return the pixels of one object, within its box."""
        box = map(slice, self.bounds["start"][index], self.bounds["stop"][index])
        return np.asarray(self.labels[*box] == self.rows[index] + 1)


def visit_objects(
    objects: Objects,
    measure: Callable[..., Array],
    arrays: Sequence[AnyArray | None] = (),
    margin: Halo = NO_HALO,
    working_bytes: int = 8,
    task: str = "Measuring",
    remedy: str = _TOO_LARGE,
) -> Array:
    """Return what ``measure(visit, *pixels)`` gives, in the order of the objects' rows.

    Parameters
    ----------
    objects : Objects
        What is measured.
    measure : callable
        Returns an array with an entry for each object of the `Visit`, which may have none.
    arrays : sequence of array
        TZYX arrays, whose pixels in the block `measure` is given.
    margin : tuple of int
        How far beyond an object's box it looks.
    working_bytes : int
        The memory that it needs for each pixel of an object's box.
    task, remedy : str
        What is refused if memory is lacking, and what to do then.
    """
    bounds = objects.bounds
    sides = bounds["stop"] - bounds["start"]
    halo = tuple((sides.max(axis=0, initial=0) // 2 + margin).tolist())
    inputs = [objects.row_labels, *arrays]

    block_bytes = _block_pixels(objects, inputs, halo) * len(inputs) * _BYTES_PER_ARRAY
    box_bytes = int(sides.prod(axis=1).max(initial=0)) * working_bytes
    require(block_bytes + box_bytes, f"{task} the largest object", remedy)

    blocks = reduce_blocks(partial(_visit_block, measure, bounds), operator.add, inputs, halo)
    rows = np.concatenate([rows for rows, _ in blocks])
    entries = np.concatenate([entries for _, entries in blocks])
    return np.asarray(entries[np.argsort(rows)])


def as_floats(*channels: Array) -> Array:
    """Return the channels as one CZYX array, so that a kernel is compiled for only two types."""
    dtype = np.result_type(*(float_dtype(channel.dtype) for channel in channels))
    return np.ascontiguousarray(np.stack(channels, dtype=dtype))


@kernel
def cut(block: Array, start: Array, stop: Array) -> Array:
    """Return a box of a ZYX block."""
    return block[start[0] : stop[0], start[1] : stop[1], start[2] : stop[2]]


def _block_pixels(objects: Objects, arrays: list[AnyArray | None], halo: Halo) -> int:
    """Return the most pixels that a block has, with its halo."""
    whole = objects.image.frame_shape
    for array in arrays:
        if is_lazy(array):
            _, *chunks = ChunkGrid(array, halo).chunks
            sides = np.array([max(sizes) for sizes in chunks]) + 2 * np.array(halo)
            return math.prod(np.minimum(sides, whole).tolist())
    return math.prod(whole)


def _visit_block(
    measure: Callable[..., Array], bounds: Array, block: Block, labels: Array, *pixels: Array | None
) -> list[tuple[Array, Array]]:
    present, _ = slots_of(labels)
    rows = present - 1
    centres = (bounds["start"][rows] + bounds["stop"][rows] - 1) // 2 - block.origin
    from_start = centres >= [part.start for part in block.core]
    before_stop = centres < [part.stop for part in block.core]
    rows = rows[np.all(from_start & before_stop, axis=1)]

    own = bounds[rows]
    own["start"] -= block.origin
    own["stop"] -= block.origin
    visit = Visit(np.ascontiguousarray(labels), block.origin, rows, own)
    return [(rows, measure(visit, *pixels))]
