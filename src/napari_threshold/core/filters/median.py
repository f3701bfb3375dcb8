"""The median filter."""

import math
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Array
from ..threads import parallel
from .floats import float_dtype

_VALUES_AT_A_TIME = 1 << 18  # so that what is being sorted stays in cache


def median(values: Array, valid: Array | None, radius: tuple[int, ...]) -> Array:
    """Return the lower median of the valid pixels in each box; NaN where there are none."""
    depth, height, width = values.shape
    dtype = float_dtype(values.dtype)
    if valid is not None:
        values = np.where(valid, values, np.nan)
    padded = np.pad(values.astype(dtype), [(r, r) for r in radius], constant_values=np.nan)
    sides = [2 * r + 1 for r in radius]
    boxes = sliding_window_view(padded, sides)
    box_size = math.prod(sides)
    rows_at_a_time = max(1, _VALUES_AT_A_TIME // (box_size * width))
    out = np.empty(values.shape, dtype)

    def work(start: tuple[int, int]) -> None:
        z, y = start
        rows = slice(y, y + rows_at_a_time)
        ranked = np.sort(boxes[z, rows].reshape(-1, box_size))  # NaN sorts last
        counts = np.full(len(ranked), box_size)
        incomplete = np.isnan(ranked[:, -1])
        counts[incomplete] -= np.isnan(ranked[incomplete]).sum(axis=1)
        middles = ranked[np.arange(len(ranked)), (counts - 1) // 2]
        out[z, rows] = middles.reshape(-1, width)

    parallel(work, list(product(range(depth), range(0, height, rows_at_a_time))))
    return out
