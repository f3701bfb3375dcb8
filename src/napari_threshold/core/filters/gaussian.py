"""The Gaussian filter. SciPy's walks the columns one by one, which is several times slower."""

import math

import numpy as np

from ..arrays import Array
from ..blocks import Halo
from ..threads import kernel, parallel, shares
from .floats import float_dtype

_SIGMAS_IN_REACH = 4  # as in SciPy; the weight beyond is 6 parts in 100,000
_WORK_PER_PIXEL = 4  # against that of a threshold, for sharing the work among threads


def gaussian_reach(sigmas: tuple[float, ...]) -> Halo:
    """Return how many pixels a Gaussian reaches along each axis."""
    return tuple(math.ceil(_SIGMAS_IN_REACH * sigma) for sigma in sigmas)


def gaussian(values: Array, valid: Array | None, sigmas: tuple[float, ...]) -> Array:
    """Return the Gaussian-weighted mean of the valid pixels, mirrored at the border."""
    dtype = float_dtype(values.dtype)
    if valid is None:
        return _blur(values.astype(dtype, order="C"), sigmas)
    with np.errstate(invalid="ignore"):  # no valid pixel is in reach
        total = _blur(np.where(valid, values, 0).astype(dtype, copy=False), sigmas)
        weight = _blur(valid.astype(dtype), sigmas)
        return np.asarray(total / weight)


def _blur(image: Array, sigmas: tuple[float, ...]) -> Array:
    for axis, reach in enumerate(gaussian_reach(sigmas)):
        if reach:
            distances = np.arange(-reach, reach + 1) / sigmas[axis]
            weights = np.exp(-(distances**2) / 2)
            image = _convolve(image, axis, weights / weights.sum())
    return image


def _convolve(image: Array, axis: int, weights: Array) -> Array:
    length = image.shape[axis]
    # The axes before and after `axis` are each merged into one.
    lines = np.ascontiguousarray(image).reshape(math.prod(image.shape[:axis]), length, -1)
    mirrored = np.pad(np.arange(length), len(weights) // 2, "symmetric")
    out = np.empty_like(lines)
    if axis == image.ndim - 1:
        convolve_rows = _along_rows
        rows = len(lines)
    else:
        convolve_rows = _across_rows
        rows = len(lines) * length

    def work(part: slice) -> None:
        convolve_rows(lines, mirrored, weights, part.start, part.stop, out)

    parallel(work, shares(rows, _WORK_PER_PIXEL * image.size))
    return out.reshape(image.shape)


@kernel
def _across_rows(
    lines: Array, mirrored: Array, weights: Array, first: int, stop: int, out: Array
) -> None:
    """Make each row the weighted sum of the whole rows around it."""
    total = np.empty(lines.shape[2])
    for index in range(first, stop):
        outer, position = divmod(index, lines.shape[1])
        total[:] = 0
        for k in range(len(weights)):
            row = lines[outer, mirrored[position + k]]
            weight = weights[k]
            for x in range(len(total)):
                total[x] += weight * row[x]
        for x in range(len(total)):
            out[outer, position, x] = total[x]


@kernel
def _along_rows(
    lines: Array, mirrored: Array, weights: Array, first: int, stop: int, out: Array
) -> None:
    """Make each row the weighted sum of shifted copies of itself."""
    total = np.empty(lines.shape[1])
    padded = np.empty(len(mirrored))
    for outer in range(first, stop):
        for x in range(len(mirrored)):
            padded[x] = lines[outer, mirrored[x], 0]
        total[:] = 0
        for k in range(len(weights)):
            shifted = padded[k:]
            weight = weights[k]
            for x in range(len(total)):
                total[x] += weight * shifted[x]
        for x in range(len(total)):
            out[outer, x, 0] = total[x]
