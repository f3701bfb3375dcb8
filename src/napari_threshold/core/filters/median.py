"""The median filter."""

import math
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Array, for_kernel
from ..threads import parallel, shares
from .floats import float_dtype
from .median_networks import fill_border, median_3x3, median_5x5

_VALUES_AT_A_TIME = 1 << 18  # so that what is being sorted stays in cache
_WORK_PER_PIXEL = 2  # against that of a threshold, for sharing the work among threads
_NETWORKS = {(0, 1, 1): median_3x3, (0, 2, 2): median_5x5}


def median(values: Array, valid: Array | None, radius: tuple[int, ...]) -> Array:
    """Return the lower median of the valid pixels in each box; NaN where there are none.

    The result may be of the pixels' own type, or of a float type that holds them.
    """
    if len(values) == 1:
        radius = (0, *radius[1:])
    reach = radius[-1]
    if valid is not None or radius not in _NETWORKS or min(values.shape[1:]) <= 2 * reach:
        return _by_sorting(values, valid, radius)

    pixels = for_kernel(values)
    out = np.empty(values.shape, pixels.dtype)
    height = values.shape[1]

    def work(part: slice) -> None:
        for plane, medians in zip(pixels, out, strict=True):
            first = max(part.start, reach)
            _NETWORKS[radius](plane, first, min(part.stop, height - reach), medians)
            fill_border(plane, reach, part.start, part.stop, medians)

    parallel(work, shares(height, _WORK_PER_PIXEL * values.size))
    return out


def _by_sorting(values: Array, valid: Array | None, radius: tuple[int, ...]) -> Array:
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
