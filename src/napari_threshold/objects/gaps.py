"""Tell the gaps between touching objects from the holes inside one."""

import numpy as np

from ..core.arrays import Array
from ..core.blocks import Block
from .basins import split_at_necks
from .connecting import connect
from .runs import find_runs, paint_runs

_NECK = 0.9  # as for splitting
_RING = 3  # objects: two convex ones cannot enclose anything


def gaps_among(
    block: Block, mask: Array, holes: Array, aspect: tuple[float, ...], least_pixels: float
) -> Array:
    """Return those `holes` of a ZYX `mask` that three or more objects of this size surround."""
    runs = find_runs(holes)
    hole_of_run, hole_count = connect(runs, False)
    if hole_count == 0:
        return np.zeros(holes.shape, bool)
    pieces = split_at_necks(block, mask, aspect, _NECK)
    piece_runs = find_runs(pieces)
    names, name_of_run = np.unique(piece_runs.values, return_inverse=True)
    sizes = np.bincount(name_of_run, piece_runs.stops - piece_runs.starts, len(names))

    # Holes do not reach the border, but in a halo one may lie on the block's edge.
    positions = np.column_stack(np.unravel_index(np.flatnonzero(holes), holes.shape))
    hole_of_pixel = np.repeat(hole_of_run, runs.stops - runs.starts)
    touching = []
    for step in np.concatenate([np.eye(3, dtype=int), -np.eye(3, dtype=int)]):
        neighbours = np.clip(positions + step, 0, np.subtract(holes.shape, 1))
        touching.append(np.column_stack([hole_of_pixel, pieces[tuple(neighbours.T)]]))
    pairs = np.concatenate(touching)
    pairs = pairs[np.isin(pairs[:, 1], names[sizes >= least_pixels])]
    surrounded_holes = np.unique(pairs, axis=0)[:, 0]

    is_gap = np.bincount(surrounded_holes, minlength=hole_count + 1) >= _RING
    return paint_runs(runs, is_gap[hole_of_run])
