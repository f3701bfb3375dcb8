"""The box around each object."""

import operator

import numpy as np

from ..core.arrays import AnyArray, Array
from ..core.blocks import Block, reduce_blocks
from ..core.threads import kernel
from .runs import Runs, find_runs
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
    runs = find_runs(labels)
    present, slots = slots_of(runs.values)
    bounds = _no_bounds(len(present))
    _widen(bounds, slots, runs, block.origin)
    return [(present - 1, bounds)]


@kernel
def _widen(bounds: Array, slots: Array, runs: Runs, origin: tuple[int, ...]) -> None:
    for row in range(len(runs.firsts) - 1):
        z, y = divmod(row, runs.shape[1])
        for run in range(runs.firsts[row], runs.firsts[row + 1]):
            own = bounds[slots[runs.values[run]]]
            first = (z, y, runs.starts[run])
            beyond = (z + 1, y + 1, runs.stops[run])
            for axis in range(3):
                own["start"][axis] = min(own["start"][axis], origin[axis] + first[axis])
                own["stop"][axis] = max(own["stop"][axis], origin[axis] + beyond[axis])
