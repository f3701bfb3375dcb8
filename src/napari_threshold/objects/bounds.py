"""The box around each object."""

import operator

import numpy as np

from ..core.arrays import AnyArray, Array
from ..core.blocks import Block, reduce_blocks
from ..core.threads import kernel
from .slots import slots_of

# ZYX: the first pixel of a box, and the one after its last.
BOUNDS = np.dtype([("start", np.int64, (3,)), ("stop", np.int64, (3,))])


def find_bounds(labels: AnyArray, count: int) -> Array:
    """Return the `BOUNDS` of each object in TZYX `labels`, which run from 1 to `count`."""
    bounds = _no_bounds(count)
    for rows, more in reduce_blocks(_bounds_in_block, operator.add, [labels]):
        bounds["start"][rows] = np.minimum(bounds["start"][rows], more["start"])
        bounds["stop"][rows] = np.maximum(bounds["stop"][rows], more["stop"])
    return bounds


def _no_bounds(count: int) -> Array:
    bounds = np.zeros(count, BOUNDS)
    bounds["start"] = np.iinfo(np.int64).max
    return bounds


def _bounds_in_block(block: Block, labels: Array) -> list[tuple[Array, Array]]:
    present, slots = slots_of(labels)
    bounds = _no_bounds(len(present))
    _widen(bounds, slots, np.ascontiguousarray(labels), block.origin)
    return [(present - 1, bounds)]


@kernel
def _widen(bounds: Array, slots: Array, labels: Array, origin: tuple[int, ...]) -> None:
    for z, y, x in np.ndindex(labels.shape):
        label = labels[z, y, x]
        if label:
            own = bounds[slots[label]]
            position = (z + origin[0], y + origin[1], x + origin[2])
            for axis in range(3):
                own["start"][axis] = min(own["start"][axis], position[axis])
                own["stop"][axis] = max(own["stop"][axis], position[axis] + 1)
