"""The mean of the box around each pixel. The border clips the box.

Sums are only ever added to, so a bright pixel that has left the box leaves no rounding error
behind, and float64 is enough for pixels of up to 32 bits. They are built as in `extremes`.
"""

import numpy as np

from .. import windows
from ..arrays import Array, for_kernel, usable
from ..branchless import copy_row
from ..slabs import box_sides
from ..threads import inline, kernel, parallel, shares
from .floats import float_dtype

_WORK_PER_PIXEL = 4  # against that of a threshold, for sharing the work among threads
_STRIP_PIXELS = 1 << 16  # few enough that a strip's sums stay in cache


def mean(values: Array, valid: Array | None, radius: tuple[int, ...]) -> Array:
    """Return the mean of the valid ZYX pixels in each box; NaN where there are none."""
    out = np.empty(values.shape, float_dtype(values.dtype))
    if out.dtype != np.float32:
        windows.each_strip(windows.moments, values, valid, radius, _keep_mean, out)
        return out

    radius = tuple(np.minimum(radius, np.subtract(values.shape, 1)).tolist())
    depth, height, width = values.shape
    pixels = for_kernel(values)
    counted = usable(pixels, valid)
    if counted is not None:
        pixels = for_kernel(np.where(counted, pixels, 0))
        counted = for_kernel(counted)
    side = 2 * radius[1] + 1
    strip_height = side * max(1, _STRIP_PIXELS // (side * width * depth))
    depths, heights, widths = (
        box_sides(0, length, reach, length)
        for length, reach in zip(values.shape, radius, strict=True)
    )

    def work(part: slice) -> None:
        for first in range(part.start, part.stop, strip_height):
            rows = slice(first, min(first + strip_height, part.stop))
            totals = _sums(pixels, radius, rows)
            if counted is None:
                _divide(totals, depths, heights, widths, first, out)
                continue
            with np.errstate(invalid="ignore"):
                np.divide(totals, _sums(counted, radius, rows), out=out[:, rows])

    parallel(work, shares(height, _WORK_PER_PIXEL * values.size))
    return out


def _keep_mean(means: Array, deviations: Array, rows: Array) -> None:
    rows[...] = means


def _sums(pixels: Array, radius: tuple[int, ...], rows: slice) -> Array:
    """Return the sums of the boxes around these rows of every plane."""
    radius_z, radius_y, radius_x = radius
    depth, _, width = pixels.shape
    in_planes = np.empty((depth, rows.stop - rows.start, width))
    for plane, sums in zip(pixels, in_planes, strict=True):
        _sum_boxes(plane, radius_y, radius_x, rows.start, sums)
    if radius_z == 0:
        return in_planes
    in_boxes = np.empty_like(in_planes)
    _sum_boxes(
        for_kernel(in_planes).reshape(depth, -1), radius_z, 0, 0, in_boxes.reshape(depth, -1)
    )
    return in_boxes


@kernel
def _divide(
    totals: Array, depths: Array, heights: Array, widths: Array, first: int, out: Array
) -> None:
    for z in range(totals.shape[0]):
        for y in range(totals.shape[1]):
            section = depths[z] * heights[first + y]
            means = out[z, first + y]
            for x in range(len(widths)):
                means[x] = totals[z, y, x] / (section * widths[x])


@kernel
def _sum_boxes(rows: Array, radius_y: int, radius_x: int, first: int, out: Array) -> None:
    """Write the sums for the rows from `first` on."""
    height, width = rows.shape
    stop = first + len(out)
    side = 2 * radius_y + 1
    running = np.empty(width)
    padded = np.empty(width + 2 * radius_x)
    spare = np.empty(width + 2 * radius_x)
    for start in range(first, stop, side):
        running[:] = 0
        for y in range(start + side - 1, start - 1, -1):
            if 0 <= y - radius_y < height:
                _add(running, rows[y - radius_y])
            if y < stop:
                copy_row(running, out[y - first])
        running[:] = 0
        for y in range(start, min(start + side, stop)):
            if y > start and y + radius_y < height:
                _add(running, rows[y + radius_y])
            if radius_x:
                _sum_along_row(out[y - first], running, radius_x, padded, spare)
            else:
                _add(out[y - first], running)


@inline
def _sum_along_row(row: Array, more: Array, radius: int, padded: Array, spare: Array) -> None:
    """Replace `row` by the sums of it and `more`, from spans of 1, 2, 4 and so on."""
    _sum_of(padded[radius : radius + len(row)], row, more)
    for x in range(radius):
        padded[x] = 0
        padded[radius + len(row) + x] = 0
    copy_row(padded[: len(row)], row)
    side = 2 * radius + 1
    covered = 1
    span = 1
    while covered < side:
        _sum_of(spare[: len(padded) - 2 * span + 1], padded, padded[span:])
        padded, spare = spare, padded
        span *= 2
        if side & span:
            _add(row, padded[covered:])
            covered += span


@inline
def _add(total: Array, row: Array) -> None:
    for x in range(len(total)):
        total[x] += row[x]


@inline
def _sum_of(out: Array, first: Array, second: Array) -> None:
    for x in range(len(out)):
        out[x] = first[x] + second[x]
