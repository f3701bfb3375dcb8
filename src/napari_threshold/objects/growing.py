"""Grow seeds: each pixel goes to the nearest one."""

from functools import partial

import numpy as np

from ..core.arrays import AnyArray, Array
from ..core.blocks import Block, map_blocks
from ..image.grid import Grid


def grow(seeds: AnyArray, mask: AnyArray | None, grid: Grid, reach: float | None) -> AnyArray:
    """Return TZYX `seeds` grown through `mask`, and at most `reach` far in the grid's unit."""
    halo = tuple(side + 1 for side in grid.radius(reach or 1e9))
    return map_blocks(partial(_grow_block, grid, reach), [seeds, mask], np.int32, halo)


def _grow_block(
    grid: Grid, reach: float | None, _: Block, seeds: Array, mask: Array | None
) -> Array:
    from skimage.segmentation import expand_labels

    if not seeds.any():
        return seeds
    grown = expand_labels(seeds, reach or np.inf, grid.pixel_size())
    if mask is not None:
        grown[~mask & (seeds == 0)] = 0
    return np.asarray(grown)
