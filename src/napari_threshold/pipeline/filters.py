"""Filters of ZYX blocks that skip excluded pixels, and do not depend on where a block ends."""

import math
from typing import Any

import numpy as np

from ..core import windows
from ..core.arrays import Array, kernel_dtype
from ..core.blocks import Halo
from ..core.threads import kernel, parallel, shares

Radius = tuple[int, ...]


def real_dtype(dtype: np.dtype[np.generic]) -> np.dtype[np.generic]:
    """Return the float type that holds every value of `dtype`."""
    return np.result_type(kernel_dtype(dtype), np.float32)


def gaussian_reach(sigmas: tuple[float, ...]) -> Halo:
    """Return how far a Gaussian reaches along each axis."""
    return tuple(math.ceil(4 * sigma) for sigma in sigmas)


def gaussian(values: Array, valid: Array | None, sigmas: tuple[float, ...]) -> Array:
    """Return the Gaussian-weighted mean of the valid pixels."""

    def blur(image: Array) -> Array:
        for axis, reach in enumerate(gaussian_reach(sigmas)):
            if reach:
                weights = np.exp(-((np.arange(-reach, reach + 1) / sigmas[axis]) ** 2) / 2)
                image = _convolved(image, axis, weights / weights.sum())
        return image

    dtype = real_dtype(values.dtype)
    if valid is None:
        return blur(values.astype(dtype, order="C"))
    with np.errstate(invalid="ignore"):
        total = blur(np.where(valid, values, 0).astype(dtype, copy=False))
        return np.asarray(total / blur(valid.astype(dtype)))


def _convolved(image: Array, axis: int, weights: Array) -> Array:
    """Convolve along one axis, mirrored at its ends. SciPy walks columns one by one, slowly."""
    length, reach = image.shape[axis], len(weights) // 2
    lines = np.ascontiguousarray(image).reshape(math.prod(image.shape[:axis]), length, -1)
    sources, out = np.pad(np.arange(length), reach, "symmetric"), np.empty_like(lines)
    parts = shares(len(lines) * (length if axis < 2 else 1), 4 * image.size)
    work = _across_rows if axis < 2 else _along_rows
    parallel(lambda part: work(lines, sources, weights, part.start, part.stop, out), parts)
    return out.reshape(image.shape)


@kernel
def _across_rows(
    lines: Array, sources: Array, weights: Array, first: int, stop: int, out: Array
) -> None:
    total = np.empty(lines.shape[2])
    for index in range(first, stop):
        outer, at = divmod(index, lines.shape[1])
        total[:] = 0
        for k in range(len(weights)):
            row, weight = lines[outer, sources[at + k]], weights[k]
            for x in range(len(total)):
                total[x] += weight * row[x]
        for x in range(len(total)):
            out[outer, at, x] = total[x]


@kernel
def _along_rows(
    lines: Array, sources: Array, weights: Array, first: int, stop: int, out: Array
) -> None:
    total, padded = np.empty(lines.shape[1]), np.empty(len(sources))
    for outer in range(first, stop):
        for x in range(len(sources)):
            padded[x] = lines[outer, sources[x], 0]
        total[:] = 0
        for k in range(len(weights)):
            row, weight = padded[k:], weights[k]
            for x in range(len(total)):
                total[x] += weight * row[x]
        for x in range(len(total)):
            out[outer, x, 0] = total[x]


def mean(values: Array, valid: Array | None, radius: Radius) -> Array:
    """Return the mean of the valid pixels in each box; NaN where there are none."""
    out = np.empty(values.shape, real_dtype(values.dtype))
    windows.each_strip(windows.moments, values, valid, radius, _write_first, out)
    return out


def _write_first(first: Array, second: Array, out: Array) -> None:
    out[...] = first


def median(values: Array, valid: Array | None, radius: Radius) -> Array:
    """Return the lower median of the valid pixels in each box, which the border clips."""
    pad, dtype = [(r, r) for r in radius], real_dtype(values.dtype)
    image = (values if valid is None else np.where(valid, values, np.nan)).astype(dtype)
    boxes = np.lib.stride_tricks.sliding_window_view(
        np.pad(image, pad, constant_values=np.nan), [2 * r + 1 for r in radius]
    )
    out, size = np.empty(values.shape, dtype), math.prod(boxes.shape[3:])
    height = max(1, (1 << 18) // (size * values.shape[2]))

    def work(start: tuple[int, int]) -> None:
        rows = start[0], slice(start[1], start[1] + height)
        ranked = np.sort(boxes[rows].reshape(-1, size))  # NaN sorts last
        count = np.full(len(ranked), size)
        short = np.isnan(ranked[:, -1])
        count[short] -= np.isnan(ranked[short]).sum(1)
        out[rows] = ranked[np.arange(len(ranked)), (count - 1) // 2].reshape(-1, values.shape[2])

    parallel(work, [(z, y) for z in range(len(out)) for y in range(0, out.shape[1], height)])
    return out


def extreme(values: Array, valid: Array | None, radius: Radius, highest: bool) -> Array:
    """Return the least or greatest valid float in each box; infinite where there is none."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    never = -np.inf if highest else np.inf
    out = values.copy() if valid is None else np.where(valid, values, never)
    for axis, r in enumerate(radius):
        if r:
            _along(maximum_filter1d if highest else minimum_filter1d, out, axis, 2 * r + 1)
    return out


def _along(filter1d: Any, image: Array, axis: int, size: int) -> None:
    """Filter `image` in place along one axis, sharing another among the threads."""
    across = 2 if axis == 1 else 1

    def work(part: slice) -> None:
        lines = image[(slice(None),) * across + (part,)]
        filter1d(lines, size, axis, output=lines, mode="reflect")

    parallel(work, shares(image.shape[across], 4 * image.size))
