"""Statistics of the box around each pixel, a few rows at a time.

The box is clipped at the border and skips excluded pixels. Time does not depend on its size.
"""

from collections.abc import Callable, Iterator
from math import prod
from typing import Any, TypeAlias

import numpy as np

from .arrays import Array, kernel_dtype, usable
from .exact import add, fma, multiply, scatter
from .threads import inline, kernel, parallel, shares

Strips: TypeAlias = Iterator[tuple[slice, Array, Array]]
_STRIP = 1 << 16  # pixels at a time, so that a strip's statistics stay in cache


def each_strip(
    statistics: Callable[..., Strips],
    values: Array,
    valid: Array | None,
    radius: tuple[int, ...],
    visit: Callable[..., None],
    *others: Array | None,
) -> None:
    """Call `visit` with both `statistics` of each strip of ZYX `values`, and that of `others`."""
    # Strips run along the first axis, so a plane is passed as Y × 1 × X.
    order = (1, 0, 2) if len(values) == 1 else (0, 1, 2)
    pixels, reach = values.transpose(order), tuple(radius[axis] for axis in order)
    counted, *rest = (None if a is None else a.transpose(order) for a in (valid, *others))

    def work(part: slice) -> None:
        for rows, first, second in statistics(pixels, counted, reach, part):
            visit(first, second, *(None if array is None else array[rows] for array in rest))

    parallel(work, shares(len(pixels), pixels.size))


def moments(values: Array, valid: Array | None, radius: tuple[int, ...], part: slice) -> Strips:
    """Yield ``(rows, mean, deviation)`` for strips of `part` of the first axis of 3-D `values`.

    Running sums gain the slab that enters the box and lose the one that leaves it. They are
    exact: as integers where those are small enough, and as pairs of floats otherwise.
    """
    length, dtype = len(values), kernel_dtype(values.dtype)
    radius = tuple(min(r, n - 1) for r, n in zip(radius, values.shape, strict=True))
    reach, height = radius[0], max(1, _STRIP // values[0].size)
    largest_sum = prod(2 * r + 1 for r in radius) * 256.0 ** (2 * dtype.itemsize)
    plain = valid is None and largest_sum < 2**53 and dtype.kind != "f"
    sums: Array
    if plain:  # zeros on both sides spare the inner loop its border cases
        sums = np.zeros((values.shape[1], 2, values.shape[2] + 2 * radius[2] + 1), np.int64)
    else:
        sums = np.zeros((values.shape[1], 5, values.shape[2]), np.float64)

    def slabs(start: int, stop: int) -> Array:
        """Return these slabs; those beyond the border, and excluded pixels, count for nothing."""
        a, b = (min(max(i, 0), length) for i in (start, stop))
        if plain and (a, b) == (start, stop):
            inside = np.ascontiguousarray(values[a:b], dtype).view()
        else:
            shape = (stop - start, *values.shape[1:])
            inside = np.zeros(shape, dtype) if plain else np.full(shape, np.nan)
            mask = True if valid is None else valid[a:b].astype(bool, copy=False)
            np.copyto(inside[a - start : b - start], values[a:b], "unsafe", where=mask)
        inside.flags.writeable = False  # one type for numba to compile
        return inside

    slide: Any = _slide_plain if plain else _slide_pairs
    first = max(part.start - reach - 1, 0)
    for start in range(first, min(part.start + reach, length), height):
        entering = slabs(start, min(start + height, part.start + reach))
        none = np.empty((2, 0, *values.shape[1:]))
        slide(sums, entering, slabs(-len(entering), 0), np.empty(0), *radius[1:], none)
    for start in range(part.start, part.stop, height):
        stop = min(start + height, part.stop)
        out = np.empty((2, stop - start, *values.shape[1:]))
        entering = slabs(start + reach, stop + reach)
        leaving = slabs(start - reach - 1, stop - reach - 1)
        slide(sums, entering, leaving, _sides(start, stop, reach, length), *radius[1:], out)
        yield slice(start, stop), out[0], out[1]


def extremes(values: Array, valid: Array | None, radius: tuple[int, ...], part: slice) -> Strips:
    """Yield ``(rows, minimum, maximum)`` for strips of `part` of the first axis of 3-D `values`."""
    from scipy.ndimage import maximum_filter, minimum_filter

    dtype = kernel_dtype(values.dtype)
    limits: Any = np.finfo(dtype) if dtype.kind == "f" else np.iinfo(dtype)
    size = [2 * min(r, n - 1) + 1 for r, n in zip(radius, values.shape, strict=True)]
    short = max(1, _STRIP // values[0].size)
    height = max(2 * size[0], short)  # tall enough that the overlap costs a fixed share
    for start in range(part.start, part.stop, height):
        stop = min(start + height, part.stop)
        around = slice(max(start - radius[0], 0), stop + radius[0])
        pixels = values[around].astype(dtype, copy=False)
        mask = usable(pixels, None if valid is None else valid[around])
        low, high = (
            pick(pixels if mask is None else np.where(mask, pixels, never), size, mode="nearest")
            for pick, never in ((minimum_filter, limits.max), (maximum_filter, limits.min))
        )
        for a in range(start, stop, short):
            own = slice(a - around.start, min(a + short, stop) - around.start)
            yield slice(a, min(a + short, stop)), low[own].astype(float), high[own].astype(float)


@kernel
def _sides(start: int, stop: int, radius: int, length: int) -> Array:
    """Return the side of the clipped box at each position."""
    sides = np.empty(stop - start)
    for i in range(start, stop):
        sides[i - start] = min(i + radius + 1, length) - max(i - radius, 0)
    return sides


@kernel
def _slide_plain(
    sums: Array, entering: Array, leaving: Array, depths: Array, ry: int, rx: int, out: Array
) -> None:
    _, rows, width = entering.shape
    heights, sides = _sides(0, rows, ry, rows), _sides(0, width, rx, width)
    widths, line = np.empty((2, width)), np.empty_like(sums[0])
    for x in range(width):
        widths[0, x], widths[1, x] = sides[x], 1 / sides[x]
    for z in range(len(entering)):
        for y in range(rows):
            total, squares = sums[y, 0, rx + 1 :], sums[y, 1, rx + 1 :]
            new, old = entering[z, y], leaving[z, y]
            for x in range(width):
                a, b = np.int64(new[x]), np.int64(old[x])
                total[x] += a - b
                squares[x] += (a - b) * (a + b)
        if len(depths) == 0:
            continue
        if ry:
            line[:] = 0
        for y in range(-ry, rows):
            for c in range(2 if ry else 0):
                if y + ry < rows:
                    _accumulate(line[c], sums[y + ry, c], 1)
                if y > ry:
                    _accumulate(line[c], sums[y - ry - 1, c], -1)
            if y >= 0:
                box, area = line if ry else sums[y], depths[z] * heights[y]
                _finish_plain(box, rx, area, widths, out[0, z, y], out[1, z, y])


@inline
def _accumulate(into: Array, row: Array, sign: float) -> None:
    for x in range(len(row)):
        into[x] += sign * row[x]


@inline
def _finish_plain(
    line: Array, rx: int, area: float, widths: Array, mean: Array, deviation: Array
) -> None:
    total = squares = 0
    for x in range(2 * rx + 1):
        total += line[0, x]
        squares += line[1, x]
    old, new = line[0], line[0, 2 * rx + 1 :]
    old_squares, new_squares = line[1], line[1, 2 * rx + 1 :]
    for x in range(len(mean)):
        total += new[x] - old[x]
        squares += new_squares[x] - old_squares[x]
        mean[x], deviation[x] = total, squares
    per_area = 1 / area
    for x in range(len(mean)):
        n, total = area * widths[0, x], mean[x]
        square, rest = multiply(total, 0.0, total)
        # Division would take most of the time. The correction keeps a whole mean whole.
        per_pixel = per_area * widths[1, x]
        mean[x] = fma(fma(-total * per_pixel, n, total), per_pixel, total * per_pixel)
        deviation[x] = np.sqrt(max(fma(n, deviation[x], -square) - rest, 0)) * per_pixel


@kernel
def _slide_pairs(
    sums: Array, entering: Array, leaving: Array, depths: Array, ry: int, rx: int, out: Array
) -> None:
    """Slide sums whose five rows are the count, and the pairs for the total and the squares."""
    rows, _, width = sums.shape
    line, box = np.zeros((5, width + 2 * rx + 1)), np.zeros((5, width))
    for z in range(len(entering)):
        for y in range(rows):
            _add_pixels(sums[y], entering[z, y], 1.0)
            _add_pixels(sums[y], leaving[z, y], -1.0)
        if len(depths) == 0:
            continue
        line[:] = 0
        for y in range(-ry, rows):
            if y + ry < rows:
                _add_sums(line, rx + 1, sums[y + ry], 1.0)
            if y > ry:
                _add_sums(line, rx + 1, sums[y - ry - 1], -1.0)
            if y >= 0:
                _finish_pairs(line, rx, box, out[0, z, y], out[1, z, y])


@kernel
def _add_pixels(sums: Array, pixels: Array, sign: float) -> None:
    n, total, total_low, squares, squares_low = sums[0], sums[1], sums[2], sums[3], sums[4]
    for x in range(len(pixels)):
        finite = pixels[x] - pixels[x] == 0
        value = pixels[x] if finite else 0.0
        n[x] += sign if finite else 0.0
        total[x], total_low[x] = add(total[x], total_low[x], sign * value, 0.0)
        high, low = multiply(sign * value, 0.0, value)
        squares[x], squares_low[x] = add(squares[x], squares_low[x], high, low)


@kernel
def _add_sums(line: Array, offset: int, sums: Array, sign: float) -> None:
    _accumulate(line[0, offset:], sums[0], sign)
    for c in (1, 3):
        high, low, more, more_low = line[c, offset:], line[c + 1, offset:], sums[c], sums[c + 1]
        for x in range(len(more)):
            high[x], low[x] = add(high[x], low[x], sign * more[x], sign * more_low[x])


@kernel
def _finish_pairs(line: Array, rx: int, box: Array, mean: Array, deviation: Array) -> None:
    n, total, squares = 0.0, (0.0, 0.0), (0.0, 0.0)
    for new in range(line.shape[1]):
        n += line[0, new]
        total = add(total[0], total[1], line[1, new], line[2, new])
        squares = add(squares[0], squares[1], line[3, new], line[4, new])
        x = new - 2 * rx - 1
        if x >= 0:
            n -= line[0, x]
            total = add(total[0], total[1], -line[1, x], -line[2, x])
            squares = add(squares[0], squares[1], -line[3, x], -line[4, x])
            box[0, x], (box[1, x], box[2, x]), (box[3, x], box[4, x]) = n, total, squares
    for x in range(len(mean)):
        n, total, squares = box[0, x], (box[1, x], box[2, x]), (box[3, x], box[4, x])
        mean[x] = (total[0] + total[1]) / n
        deviation[x] = np.sqrt(max(scatter((n, 0.0), total, squares), 0) / n)
