"""Statistics of the box around each pixel, a few rows at a time.

The box is clipped at the border and skips excluded pixels. Time does not depend on its size.

A slab is one index along the first axis: a plane of a stack, or a row of a plane. A strip is a
few slabs in a row.
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from .arrays import Array, kernel_dtype, usable
from .filters.extremes import maximum, minimum
from .integer_sums import IntegerSums, fits_integer_sums
from .pair_sums import PairSums
from .threads import parallel, shares

# Each strip's place along the first axis, and two statistics of the box around each of its pixels.
Strips: TypeAlias = Iterator[tuple[slice, Array, Array]]

_STRIP_PIXELS = 1 << 18  # few enough to stay in cache, and enough to repay the calls from Python
_ZYX = (0, 1, 2)
_YZX = (1, 0, 2)


def each_strip(
    statistics: Callable[..., Strips],
    values: Array,
    valid: Array | None,
    radius: tuple[int, ...],
    visit: Callable[..., None],
    *others: Array | None,
) -> None:
    """Compute statistics of the box around each pixel, and hand them on strip by strip.

    Parameters
    ----------
    statistics : callable
        `moments` or `extremes`.
    values, valid : ndarray
        ZYX pixels, and which of them count; None for all.
    radius : tuple of int
        How far the box reaches along Z, Y and X.
    visit : callable
        Called on several threads, with a strip's two statistics and the same strip of `others`.
    *others : ndarray or None
        Arrays of the shape of `values`, for `visit` to read or write.
    """
    order = _ZYX
    if len(values) == 1:  # strips run along the first axis, so a plane is passed as Y × 1 × X
        order = _YZX
    pixels = values.transpose(order)
    counted = _transposed(valid, order)
    reach = tuple(radius[axis] for axis in order)
    companions = [_transposed(array, order) for array in others]

    def visit_share(share: slice) -> None:
        for rows, first, second in statistics(pixels, counted, reach, share):
            visit(first, second, *(_strip_of(array, rows) for array in companions))

    parallel(visit_share, shares(len(pixels), pixels.size))


def moments(values: Array, valid: Array | None, radius: tuple[int, ...], part: slice) -> Strips:
    """Yield ``(rows, mean, deviation)`` for strips of `part` of the first axis of 3-D `values`.

    Running sums gain the slab that enters the box and lose the one that leaves it. They are
    exact: as integers where those are small enough, and as pairs of floats otherwise. Each strip
    overwrites the arrays of the last.
    """
    radius = _clip_radius(radius, values.shape)
    sums: IntegerSums | PairSums
    if valid is None and fits_integer_sums(values.dtype, radius):
        sums = IntegerSums(values, radius)
    else:
        sums = PairSums(values, valid, radius)

    # Start from the box of the slab just before `part`.
    reach = radius[0]
    height = _strip_height(values)
    first_box = slice(max(part.start - 1 - reach, 0), min(part.start + reach, len(values)))
    for rows in _strips(first_box, height):
        sums.take_in(rows)

    buffers = np.empty((2, min(height, part.stop - part.start), *values.shape[1:]))
    for rows in _strips(part, height):
        mean, deviation = buffers[:, : rows.stop - rows.start]
        sums.slide(rows, mean, deviation)
        yield rows, mean, deviation


def extremes(values: Array, valid: Array | None, radius: tuple[int, ...], part: slice) -> Strips:
    """Yield ``(rows, minimum, maximum)`` for strips of `part` of the first axis of 3-D `values`."""
    dtype = kernel_dtype(values.dtype)
    reach = min(radius[0], len(values) - 1)
    height = _strip_height(values)
    # Filtering is done in bands, tall enough that their overlap costs a fixed share.
    band_height = max(2 * (2 * reach + 1), height)

    for band in _strips(part, band_height):
        around = slice(max(band.start - reach, 0), band.stop + reach)
        pixels = values[around].astype(dtype, copy=False)
        counted = usable(pixels, _strip_of(valid, around))
        lowest = minimum(pixels, counted, radius)
        highest = maximum(pixels, counted, radius)
        for rows in _strips(band, height):
            own = slice(rows.start - around.start, rows.stop - around.start)
            yield rows, lowest[own].astype(float), highest[own].astype(float)


def _clip_radius(radius: tuple[int, ...], shape: tuple[int, ...]) -> tuple[int, ...]:
    """Return the radius, but no more than reaches from one border to the other."""
    return tuple(min(reach, length - 1) for reach, length in zip(radius, shape, strict=True))


def _strip_height(values: Array) -> int:
    slab_pixels: int = values[0].size
    return max(1, _STRIP_PIXELS // slab_pixels)


def _strips(part: slice, height: int) -> Iterator[slice]:
    for start in range(part.start, part.stop, height):
        yield slice(start, min(start + height, part.stop))


def _strip_of(array: Array | None, rows: slice) -> Array | None:
    if array is None:
        return None
    return array[rows]


def _transposed(array: Array | None, order: tuple[int, ...]) -> Array | None:
    if array is None:
        return None
    return array.transpose(order)
