"""Hand the pixels that were added to a mask to the objects that they were added to."""

import math
from functools import partial
from itertools import product

import numpy as np

from ..core.arrays import AnyArray, Array, is_lazy
from ..core.blocks import Block, map_blocks
from ..image.pixels import frames_with_pixels

_STEPS_IN_A_CHUNK = 16  # taken at a time, which is the halo that they need


def with_adopted_pixels(names: AnyArray, parts: AnyArray) -> AnyArray:
    """Give each pixel of TZYX `parts` the name that is the fewest steps away within its part.

    `names` count from 1 up to the size of a frame. A part that holds none gets one beyond those.
    """
    names = np.where(parts != 0, names, 0)
    if is_lazy(names):
        spread = partial(_spread_block, _STEPS_IN_A_CHUNK)
        halo = (_STEPS_IN_A_CHUNK,) * 3
        while True:
            further = map_blocks(spread, [names, parts], np.int64, halo)
            if not frames_with_pixels(further != names).any():
                break
            names = further
    else:
        frame_size = math.prod(parts.shape[1:])
        names = map_blocks(partial(_spread_block, frame_size), [names, parts], np.int64)
    return map_blocks(_name_the_rest, [names, parts], np.int64)


def _name_the_rest(block: Block, names: Array, parts: Array) -> Array:
    beyond_all_names = math.prod(block.whole) + parts.astype(np.int64)
    return np.where((names == 0) & (parts != 0), beyond_all_names, names)


def _spread_block(steps: int, block: Block, names: Array, parts: Array) -> Array:
    """Let the names take `steps` steps, all at the same pace."""
    # A margin of background lets a pixel look at any neighbour in the flattened arrays.
    padded = np.ascontiguousarray(np.pad(names, 1))
    _, rows, columns = padded.shape
    nearest_first = sorted(product((-1, 0, 1), repeat=3), key=np.count_nonzero)[1:]
    offsets = np.array(nearest_first) @ [rows * columns, columns, 1]
    flat_names = padded.ravel()
    flat_parts = np.pad(parts, 1).ravel()
    waiting = np.flatnonzero((flat_names == 0) & (flat_parts != 0))
    for _ in range(steps):
        taken = np.zeros(len(waiting), names.dtype)
        for offset in offsets:
            beside = waiting + offset
            takes = (taken == 0) & (flat_parts[beside] == flat_parts[waiting])
            taken[takes] = flat_names[beside[takes]]
        if not taken.any():
            break
        flat_names[waiting] = taken
        waiting = waiting[taken == 0]
    return padded[1:-1, 1:-1, 1:-1]
