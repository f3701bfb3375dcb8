"""The Gaussian filter. SciPy's walks the columns one by one, which is several times slower."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array, for_kernel
from ..blocks import Halo
from ..branchless import copy_row
from ..exact import fma
from ..threads import inline, kernel, parallel, shares
from .floats import float_dtype

_SIGMAS_IN_REACH = 4  # as in SciPy; the weight beyond is 6 parts in 100,000
_WORK_PER_PIXEL = 4  # against that of a threshold, for sharing the work among threads
_PIECE = 1024  # pixels of a row whose sums stay in the first-level cache

_Pair = tuple[Array, Array]  # rows as far from the middle, on both sides


class _Taps(NamedTuple):
    """The Gaussian along one axis.

    Attributes
    ----------
    weights : ndarray
        From the middle outwards. A weight of 0 is added if need be, as they are applied in twos.
    reach : int
        How many pixels away the last weight that counts lies.
    mirrored : ndarray
        The positions along the axis, continued by `reach` beyond both ends.
    """

    weights: Array
    reach: int
    mirrored: Array


def gaussian_reach(sigmas: tuple[float, ...]) -> Halo:
    """Return how many pixels a Gaussian reaches along each axis."""
    return tuple(math.ceil(_SIGMAS_IN_REACH * sigma) for sigma in sigmas)


def gaussian(values: Array, valid: Array | None, sigmas: tuple[float, ...]) -> Array:
    """Return the Gaussian-weighted mean of the valid ZYX pixels, mirrored at the border."""
    dtype = float_dtype(values.dtype)
    if not any(sigmas) and valid is None:
        return values.astype(dtype, order="C")
    if valid is None:
        return _blur(values, sigmas)
    with np.errstate(invalid="ignore"):  # no valid pixel is in reach
        total = _blur(np.where(valid, values, 0).astype(dtype, copy=False), sigmas)
        weight = _blur(valid.astype(dtype), sigmas)
        return np.asarray(np.divide(total, weight, out=total))


def _blur(image: Array, sigmas: tuple[float, ...]) -> Array:
    depth, height, width = image.shape
    sigma_z, sigma_y, sigma_x = sigmas
    if sigma_z:
        image = _convolved(image, height, _taps(sigma_z, depth), _taps(0, width))
    return _convolved(image, 1, _taps(sigma_y, height), _taps(sigma_x, width))


@lru_cache(maxsize=32)
def _taps(sigma: float, length: int) -> _Taps:
    (reach,) = gaussian_reach((sigma,))
    weights = np.zeros(1 + reach + reach % 2)
    weights[0] = 1
    if reach:
        curve = np.exp(-((np.arange(-reach, reach + 1) / sigma) ** 2) / 2)
        weights[: reach + 1] = curve[reach:] / curve.sum()
    there_and_back = np.arange(-reach, length + reach) % (2 * length)
    return _Taps(weights, reach, np.minimum(there_and_back, 2 * length - 1 - there_and_back))


def _convolved(image: Array, stride: int, across: _Taps, along: _Taps) -> Array:
    """Convolve across the rows that lie `stride` apart, and then along each."""
    rows = for_kernel(image).reshape(-1, image.shape[-1])
    out = np.empty(rows.shape, float_dtype(image.dtype))

    def work(part: slice) -> None:
        _convolve_rows(rows, rows.itemsize <= 2, stride, across, along, part.start, part.stop, out)

    parallel(work, shares(len(rows), _WORK_PER_PIXEL * image.size))
    return out.reshape(image.shape)


@kernel
def _convolve_rows(
    rows: Array,
    are_small: bool,
    stride: int,
    across: _Taps,
    along: _Taps,
    first: int,
    stop: int,
    out: Array,
) -> None:
    reach = across.reach
    length = len(across.mirrored) - 2 * reach
    sums = np.empty(_PIECE)
    padded = np.empty(len(along.mirrored))
    before = np.empty(len(across.weights), np.int64)  # the rows that each weight applies to
    after = np.empty(len(across.weights), np.int64)
    for index in range(first, stop):
        position = index // stride % length
        for k in range(len(before)):
            gap = min(k, reach)
            before[k] = index + stride * (across.mirrored[reach + position - gap] - position)
            after[k] = index + stride * (across.mirrored[reach + position + gap] - position)
        _convolve_across(rows, are_small, before, after, across.weights, sums, out[index])
        if along.reach:
            _convolve_along(out[index], along, padded, sums)


@inline
def _convolve_across(
    rows: Array,
    are_small: bool,
    before: Array,
    after: Array,
    weights: Array,
    sums: Array,
    out: Array,
) -> None:
    """Write the weighted sum of some whole rows."""
    for start in range(0, len(out), _PIECE):
        total = sums[: len(out) - start]
        _weigh(total, weights[0], rows[before[0], start:])
        for k in range(1, len(weights), 2):
            near = (rows[before[k], start:], rows[after[k], start:])
            far = (rows[before[k + 1], start:], rows[after[k + 1], start:])
            _add_pairs(total, weights[k], near, weights[k + 1], far, are_small)
        copy_row(total, out[start:])


@inline
def _convolve_along(row: Array, taps: _Taps, padded: Array, sums: Array) -> None:
    """Make the row the weighted sum of shifted copies of itself."""
    reach = taps.reach
    width = len(row)
    copy_row(row, padded[reach:])
    for x in range(reach):
        padded[x] = row[taps.mirrored[x]]
        padded[reach + width + x] = row[taps.mirrored[reach + width + x]]
    for start in range(0, width, _PIECE):
        total = sums[: width - start]
        middle = start + reach
        _weigh(total, taps.weights[0], padded[middle:])
        for k in range(1, len(taps.weights), 2):
            gap = min(k + 1, reach)
            near = (padded[middle - k :], padded[middle + k :])
            far = (padded[middle - gap :], padded[middle + gap :])
            _add_pairs(total, taps.weights[k], near, taps.weights[k + 1], far, False)
        copy_row(total, row[start:])


@inline
def _weigh(total: Array, weight: float, row: Array) -> None:
    for x in range(len(total)):
        total[x] = weight * row[x]


@inline
def _add_pairs(
    total: Array, of_near: float, near: _Pair, of_far: float, far: _Pair, are_small: bool
) -> None:
    """Add two weighted pairs of rows at once, which halves the traffic to `total`."""
    a, b = near
    c, d = far
    if are_small:  # whole numbers of up to 16 bits: a pair needs only one conversion to floats
        for x in range(len(total)):
            inner = np.int32(np.int32(a[x]) + np.int32(b[x]))
            outer = np.int32(np.int32(c[x]) + np.int32(d[x]))
            total[x] = fma(of_far, float(outer), fma(of_near, float(inner), total[x]))
    else:
        for x in range(len(total)):
            inner_sum = np.float64(a[x]) + np.float64(b[x])
            outer_sum = np.float64(c[x]) + np.float64(d[x])
            total[x] = fma(of_far, outer_sum, fma(of_near, inner_sum, total[x]))
