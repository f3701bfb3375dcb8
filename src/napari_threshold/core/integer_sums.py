"""The mean and deviation in a sliding box, from running sums of 8- or 16-bit pixels.

This is the quick way, for images whose every pixel counts. The sums run along Z, then Y, then X.
For the n pixels of a box::

    mean = total / n
    deviation = sqrt(n * squares - total**2) / n
"""

from math import prod
from typing import Any

import numpy as np

from .arrays import Array, kernel_dtype
from .branchless import greater
from .exact import fma, multiply
from .slabs import box_sides, copy_slabs, entering_slabs, leaving_slabs
from .threads import inline, kernel

# The sums that are kept for each line of pixels.
_TOTAL = 0
_SQUARES = 1
_SUM_COUNT = 2

# The bits of this float, plus a whole number below it, are those of their sum. Converting in that
# way is vectorised on any processor.
_CARRIER = 2.0**52
_CARRIER_BITS = int(np.float64(_CARRIER).view(np.int64))


def fits_integer_sums(dtype: np.dtype[Any], radius: tuple[int, ...]) -> bool:
    """Tell whether a box's sum of squares is always a whole number that a float holds."""
    if dtype.kind == "f":
        return False
    box_pixels = prod(2 * reach + 1 for reach in radius)
    largest_square = (256.0**dtype.itemsize) ** 2
    return box_pixels * largest_square < _CARRIER


class IntegerSums:
    """For each position in a slab, the sums over the slabs that are in the box."""

    def __init__(self, values: Array, radius: tuple[int, ...]) -> None:
        self._values = values
        self._radius_z, self._radius_y, self._radius_x = radius
        _, height, width = values.shape
        # Zeros on both sides of a line spare the inner loop its border cases.
        padded_width = width + 2 * self._radius_x + 1
        self._sums = np.zeros((height, _SUM_COUNT, padded_width), np.int64)

    def take_in(self, slabs: slice) -> None:
        """Add `slabs` to the sums."""
        _take_in(self._sums, self._read(slabs), self._radius_x)

    def slide(self, rows: slice, mean: Array, deviation: Array) -> None:
        """Move the box's centre onto each of `rows` in turn, and write the statistics there."""
        entering = self._read(entering_slabs(rows, self._radius_z))
        leaving = self._read(leaving_slabs(rows, self._radius_z))
        depths = box_sides(rows.start, rows.stop, self._radius_z, len(self._values))
        _slide(
            self._sums, entering, leaving, depths, self._radius_y, self._radius_x, mean, deviation
        )

    def _read(self, slabs: slice) -> Array:
        """Return `slabs`, with zeros beyond the border."""
        values = self._values
        dtype = kernel_dtype(values.dtype)
        if slabs.start >= 0 and slabs.stop <= len(values):
            pixels = np.ascontiguousarray(values[slabs], dtype).view()
        else:
            pixels = np.zeros((slabs.stop - slabs.start, *values.shape[1:]), dtype)
            copy_slabs(values, None, slabs, pixels)
        pixels.flags.writeable = False  # as the image may be, so that numba compiles for one type
        return pixels


@kernel
def _take_in(sums: Array, slabs: Array, radius_x: int) -> None:
    depth, height, width = slabs.shape
    for z in range(depth):
        for y in range(height):
            total = sums[y, _TOTAL, radius_x + 1 :]
            squares = sums[y, _SQUARES, radius_x + 1 :]
            pixels = slabs[z, y]
            for x in range(width):
                value = np.int64(pixels[x])
                total[x] += value
                squares[x] += value * value


@kernel
def _slide(
    sums: Array,
    entering: Array,
    leaving: Array,
    box_depths: Array,
    radius_y: int,
    radius_x: int,
    mean: Array,
    deviation: Array,
) -> None:
    depth, height, width = entering.shape
    box_heights = box_sides(0, height, radius_y, height)
    box_widths = box_sides(0, width, radius_x, width)
    inverse_widths = np.empty(width)
    for x in range(width):
        inverse_widths[x] = 1 / box_widths[x]
    mean_bits = mean.view(np.int64)
    deviation_bits = deviation.view(np.int64)
    running = np.empty_like(sums[0])  # the sums over the box's depth and height

    for z in range(depth):
        for y in range(height):
            _exchange(sums[y], radius_x + 1, entering[z, y], leaving[z, y])

        if radius_y > 0:
            running[:] = 0
        for y in range(-radius_y, height):  # the box is filled on its way to the first line
            if radius_y == 0:  # as for every plane: there is nothing to sum along Y
                line = sums[y]
            else:
                line = running
                if y + radius_y < height:
                    _add_line(line, sums[y + radius_y], 1)
                if y > radius_y:
                    _add_line(line, sums[y - radius_y - 1], -1)
            if y >= 0:
                # The outputs hold the box's sums until they are turned into statistics.
                _sum_along_x(line, radius_x, mean_bits[z, y], deviation_bits[z, y])
                section = box_depths[z] * box_heights[y]
                _to_moments(section, box_widths, inverse_widths, mean[z, y], deviation[z, y])


@inline
def _exchange(line: Array, padding: int, entering: Array, leaving: Array) -> None:
    """Add one line of pixels to the sums, and take another out."""
    total = line[_TOTAL, padding:]
    squares = line[_SQUARES, padding:]
    for x in range(len(entering)):
        new = np.int64(entering[x])
        old = np.int64(leaving[x])
        total[x] += new - old
        squares[x] += (new - old) * (new + old)  # new² - old², with one multiplication


@inline
def _add_line(running: Array, line: Array, sign: int) -> None:
    for which in range(_SUM_COUNT):
        target = running[which]
        source = line[which]
        for x in range(len(source)):
            target[x] += sign * source[x]


@inline
def _sum_along_x(line: Array, radius_x: int, box_totals: Array, box_squares: Array) -> None:
    """Write the sums over the whole box around each pixel of a padded line, on the carrier."""
    side = 2 * radius_x + 1
    total = _CARRIER_BITS
    squares = _CARRIER_BITS
    for x in range(side):
        total += line[_TOTAL, x]
        squares += line[_SQUARES, x]

    leaving_totals = line[_TOTAL]
    leaving_squares = line[_SQUARES]
    entering_totals = line[_TOTAL, side:]
    entering_squares = line[_SQUARES, side:]
    for x in range(len(box_totals)):
        total += entering_totals[x] - leaving_totals[x]
        squares += entering_squares[x] - leaving_squares[x]
        box_totals[x] = total
        box_squares[x] = squares


@inline
def _to_moments(
    section: float, widths: Array, inverse_widths: Array, mean: Array, deviation: Array
) -> None:
    """Turn the totals in `mean` and the sums of squares in `deviation` into those statistics.

    The box around pixel x holds ``section * widths[x]`` pixels.
    """
    inverse_section = 1 / section
    for x in range(len(mean)):
        total = mean[x] - _CARRIER
        squares = deviation[x] - _CARRIER
        count = section * widths[x]
        inverse_count = inverse_section * inverse_widths[x]  # division would take most of the time

        # Correcting by the remainder keeps a whole mean whole.
        rough_mean = total * inverse_count
        remainder = fma(-rough_mean, count, total)
        mean[x] = fma(remainder, inverse_count, rough_mean)

        total_squared, total_squared_low = multiply(total, 0.0, total)
        spread = fma(count, squares, -total_squared) - total_squared_low
        deviation[x] = np.sqrt(greater(spread, 0.0)) * inverse_count
