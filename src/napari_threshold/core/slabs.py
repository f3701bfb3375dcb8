"""The geometry of a box that slides along the first axis, for both kinds of running sums."""

import numpy as np

from .arrays import Array
from .threads import kernel


def entering_slabs(rows: slice, reach: int) -> slice:
    """Return the slabs that the box gains as its centre moves onto each of `rows`."""
    return slice(rows.start + reach, rows.stop + reach)


def leaving_slabs(rows: slice, reach: int) -> slice:
    """Return the slabs that the box loses as its centre moves onto each of `rows`."""
    return slice(rows.start - reach - 1, rows.stop - reach - 1)


def copy_slabs(values: Array, valid: Array | None, slabs: slice, out: Array) -> None:
    """Copy `slabs` into `out`, which keeps its own value beyond the border and where not valid."""
    start = max(slabs.start, 0)
    stop = min(slabs.stop, len(values))
    if start >= stop:
        return
    counted: Array | bool = True
    if valid is not None:
        counted = valid[start:stop].astype(bool, copy=False)
    target = out[start - slabs.start : stop - slabs.start]
    np.copyto(target, values[start:stop], casting="unsafe", where=counted)


@kernel
def box_sides(start: int, stop: int, radius: int, length: int) -> Array:
    """Return the side of the clipped box at each position from `start` to `stop` of an axis."""
    sides = np.empty(stop - start)
    for i in range(start, stop):
        sides[i - start] = min(i + radius + 1, length) - max(i - radius, 0)
    return sides
