"""The minimum and the maximum of the box around each pixel. The border clips the box.

Across rows it is van Herk's method, whose time does not depend on the size. Along a row the span
doubles with each pass, which a processor does for many pixels at once.
"""

import numpy as np

from ..arrays import Array, Scalar, dtype_limits, for_kernel
from ..branchless import copy_row, greater, lesser
from ..threads import inline, kernel, parallel, shares

_WORK_PER_PIXEL = 2  # against that of a threshold, for sharing the work among threads


def minimum(values: Array, valid: Array | None, radius: tuple[int, ...]) -> Array:
    """Return the least of the valid ZYX pixels in each box; the type's top where there are none."""
    return _extreme(values, valid, radius, highest=False)


def maximum(values: Array, valid: Array | None, radius: tuple[int, ...]) -> Array:
    """Return the greatest of the valid pixels in each box; the type's bottom if there are none."""
    return _extreme(values, valid, radius, highest=True)


def _extreme(values: Array, valid: Array | None, radius: tuple[int, ...], highest: bool) -> Array:
    pixels = for_kernel(values)
    if valid is not None:
        pixels = np.where(valid, pixels, _never_chosen(pixels, highest))
    depth, height, width = values.shape
    radius_z, radius_y, radius_x = np.minimum(radius, np.subtract(values.shape, 1)).tolist()
    if radius_z:
        pixels = _filtered(pixels.reshape(1, depth, height * width), radius_z, 0, highest)
    return _filtered(pixels.reshape(values.shape), radius_y, radius_x, highest)


def _never_chosen(pixels: Array, highest: bool) -> Scalar:
    least: Scalar = np.float32(-np.inf)
    most: Scalar = np.float32(np.inf)
    if pixels.dtype.kind != "f":
        least, most = dtype_limits(pixels.dtype)
    if highest:
        return least
    return most


def _filtered(planes: Array, radius_y: int, radius_x: int, highest: bool) -> Array:
    planes = for_kernel(planes)
    out = np.empty(planes.shape, planes.dtype)

    def work(part: slice) -> None:
        _filter_rows(planes, radius_y, radius_x, highest, part.start, part.stop, out)

    parallel(work, shares(planes.shape[1], _WORK_PER_PIXEL * planes.size))
    return out


@kernel
def _filter_rows(
    planes: Array, radius_y: int, radius_x: int, highest: bool, first: int, stop: int, out: Array
) -> None:
    """Fill the rows from `first` to `stop` of each plane."""
    depth, height, width = planes.shape
    side = 2 * radius_y + 1
    running = np.empty(width, out.dtype)
    padded = np.empty(width + 2 * radius_x, out.dtype)
    spare = np.empty(width + 2 * radius_x, out.dtype)
    for z in range(depth):
        rows = planes[z]
        # The boxes of so many rows all hold the row `shared`. Each has a part above, and one below.
        for start in range(first, stop, side):
            shared = min(start + radius_y, height - 1)
            copy_row(rows[shared], running)
            for y in range(start + side - 1, start - 1, -1):
                if 0 <= y - radius_y < shared:
                    _keep(running, rows[y - radius_y], highest)
                if y < stop:
                    copy_row(running, out[z, y])
            copy_row(rows[shared], running)
            for y in range(start, min(start + side, stop)):
                if y + radius_y < height:
                    _keep(running, rows[y + radius_y], highest)
                _keep(out[z, y], running, highest)
                if radius_x:
                    _along_row(out[z, y], radius_x, highest, padded, spare)


@inline
def _along_row(row: Array, radius: int, highest: bool, padded: Array, spare: Array) -> None:
    copy_row(row, padded[radius:])
    for x in range(radius):
        padded[x] = row[0]
        padded[radius + len(row) + x] = row[len(row) - 1]
    side = 2 * radius + 1
    span = 1  # of the pixels that each entry of `padded` stands for
    while 2 * span < side:
        _pick(spare[: len(padded) - 2 * span + 1], padded, padded[span:], highest)
        padded, spare = spare, padded
        span *= 2
    _pick(row, padded, padded[side - span :], highest)


@inline
def _pick(out: Array, first: Array, second: Array, highest: bool) -> None:
    if highest:
        for x in range(len(out)):
            out[x] = greater(first[x], second[x])
    else:
        for x in range(len(out)):
            out[x] = lesser(first[x], second[x])


@inline
def _keep(kept: Array, other: Array, highest: bool) -> None:
    """Pick in place. `_pick` is not vectorised if its arrays overlap."""
    if highest:
        for x in range(len(kept)):
            kept[x] = greater(kept[x], other[x])
    else:
        for x in range(len(kept)):
            kept[x] = lesser(kept[x], other[x])
