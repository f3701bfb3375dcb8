"""The mean, minimum and maximum of the box around each pixel. The border clips the box."""

from collections.abc import Callable

import numpy as np

from .. import windows
from ..arrays import Array
from ..threads import parallel, shares
from .floats import float_dtype

_WORK_PER_PIXEL = 4  # against that of a threshold, for sharing the work among threads


def mean(values: Array, valid: Array | None, radius: tuple[int, ...]) -> Array:
    """Return the mean of the valid pixels in each box; NaN where there are none."""

    def keep_mean(means: Array, deviations: Array, rows: Array) -> None:
        rows[...] = means

    out = np.empty(values.shape, float_dtype(values.dtype))
    windows.each_strip(windows.moments, values, valid, radius, keep_mean, out)
    return out


def minimum(values: Array, valid: Array | None, radius: tuple[int, ...]) -> Array:
    """Return the least of the valid floats in each box; infinite where there are none."""
    from scipy.ndimage import minimum_filter1d

    return _separably(minimum_filter1d, values, valid, radius, neutral=np.inf)


def maximum(values: Array, valid: Array | None, radius: tuple[int, ...]) -> Array:
    """Return the greatest of the valid floats in each box; infinite where there are none."""
    from scipy.ndimage import maximum_filter1d

    return _separably(maximum_filter1d, values, valid, radius, neutral=-np.inf)


def _separably(
    filter1d: Callable[..., object],
    values: Array,
    valid: Array | None,
    radius: tuple[int, ...],
    neutral: float,
) -> Array:
    if valid is None:
        out = values.copy()
    else:
        out = np.where(valid, values, neutral)
    for axis, reach in enumerate(radius):
        if reach:
            _filter_in_place(filter1d, out, axis, 2 * reach + 1)
    return out


def _filter_in_place(filter1d: Callable[..., object], image: Array, axis: int, size: int) -> None:
    """Filter along one axis, sharing another among the threads."""
    shared_axis = 1
    if axis == shared_axis:
        shared_axis = 2

    def work(part: slice) -> None:
        index = [slice(None)] * image.ndim
        index[shared_axis] = part
        lines = image[tuple(index)]
        filter1d(lines, size, axis, output=lines, mode="reflect")

    parallel(work, shares(image.shape[shared_axis], _WORK_PER_PIXEL * image.size))
