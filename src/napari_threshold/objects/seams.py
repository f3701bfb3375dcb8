"""Join the pieces of neighbouring blocks, from the runs that lie on the faces between them."""

import numpy as np

from ..core.arrays import Array
from ..core.blocks import Block
from .connecting import connect
from .runs import Runs

# A run by its place in the frame, with the piece that it belongs to.
SEAM = np.dtype([(name, np.int64) for name in ("row", "start", "stop", "value", "piece")])


def seams_of(block: Block, runs: Runs, pieces: Array) -> Array:
    """Return the `SEAM` of each run that touches another block. `pieces` has one for each run."""
    if runs.shape == block.whole:
        return np.empty(0, SEAM)
    rows = np.repeat(np.arange(len(runs.firsts) - 1), np.diff(runs.firsts))
    z, y = np.divmod(rows, runs.shape[1])
    on_face = np.zeros(len(rows), bool)
    for axis, (starts, stops) in enumerate([(z, z + 1), (y, y + 1), (runs.starts, runs.stops)]):
        if block.origin[axis] > 0:
            on_face |= starts == 0
        if block.origin[axis] + runs.shape[axis] < block.whole[axis]:
            on_face |= stops == runs.shape[axis]

    first_z, first_y, first_x = block.origin
    seams = np.empty(np.count_nonzero(on_face), SEAM)
    seams["row"] = (first_z + z[on_face]) * block.whole[1] + first_y + y[on_face]
    seams["start"] = first_x + runs.starts[on_face]
    seams["stop"] = first_x + runs.stops[on_face]
    seams["value"] = runs.values[on_face]
    seams["piece"] = pieces[on_face]
    return seams


def links_across(seams: Array, shape: tuple[int, ...], diagonals: bool) -> Array:
    """Return two rows of pieces that are joined in pairs, from all seams of a ZYX frame."""
    order = np.lexsort((seams["start"], seams["row"]))
    depth, height, _ = shape
    firsts = np.searchsorted(seams["row"][order], np.arange(depth * height + 1))
    runs = Runs(shape, firsts, seams["start"][order], seams["stop"][order], seams["value"][order])
    groups, count = connect(runs, diagonals)
    pieces = seams["piece"][order]
    one_of_group = np.empty(count + 1, np.int64)
    one_of_group[groups] = pieces
    others = one_of_group[groups]
    is_link = pieces != others
    return np.stack([pieces[is_link], others[is_link]])
