"""The mean and deviation in a sliding box, from running sums that are pairs of floats.

This is the general way: for pixels of any type, of which some may not count. The sums run along
Z, then Y, then X. Each is a pair (see `exact`), so a bright pixel that has left the box leaves
no rounding error behind.
"""

import numpy as np

from .arrays import Array
from .branchless import is_finite, select
from .exact import add, multiply, scatter
from .slabs import copy_slabs, entering_slabs, leaving_slabs
from .threads import kernel

# The sums that are kept for each line of pixels. Each is a row, so that loops are vectorised.
_COUNT = 0
_TOTAL = 1
_TOTAL_LOW = 2
_SQUARES = 3
_SQUARES_LOW = 4
_SUM_COUNT = 5

_ADD = 1.0
_REMOVE = -1.0


class PairSums:
    """For each position in a slab, the sums over the slabs that are in the box."""

    def __init__(self, values: Array, valid: Array | None, radius: tuple[int, ...]) -> None:
        self._values = values
        self._valid = valid
        self._radius_z, self._radius_y, self._radius_x = radius
        _, height, width = values.shape
        self._sums = np.zeros((height, _SUM_COUNT, width))

    def take_in(self, slabs: slice) -> None:
        """Add `slabs` to the sums."""
        _take_in(self._sums, self._read(slabs))

    def slide(self, rows: slice, mean: Array, deviation: Array) -> None:
        """Move the box's centre onto each of `rows` in turn, and write the statistics there."""
        entering = self._read(entering_slabs(rows, self._radius_z))
        leaving = self._read(leaving_slabs(rows, self._radius_z))
        _slide(self._sums, entering, leaving, self._radius_y, self._radius_x, mean, deviation)

    def _read(self, slabs: slice) -> Array:
        """Return `slabs` as floats, with NaN beyond the border and where pixels do not count."""
        pixels = np.full((slabs.stop - slabs.start, *self._values.shape[1:]), np.nan)
        copy_slabs(self._values, self._valid, slabs, pixels)
        return pixels


@kernel
def _take_in(sums: Array, slabs: Array) -> None:
    depth, height, _ = slabs.shape
    for z in range(depth):
        for y in range(height):
            _add_pixels(sums[y], slabs[z, y], _ADD)


@kernel
def _slide(
    sums: Array,
    entering: Array,
    leaving: Array,
    radius_y: int,
    radius_x: int,
    mean: Array,
    deviation: Array,
) -> None:
    depth, height, width = entering.shape
    # The sums over the box's depth and height. Zeros on both sides stand for beyond the border.
    running = np.zeros((_SUM_COUNT, width + 2 * radius_x + 1))
    padding = radius_x + 1
    boxes = np.zeros((_SUM_COUNT, width))  # the sums over the whole box

    for z in range(depth):
        for y in range(height):
            _add_pixels(sums[y], entering[z, y], _ADD)
            _add_pixels(sums[y], leaving[z, y], _REMOVE)

        running[:] = 0
        for y in range(-radius_y, height):  # the box is filled on its way to the first line
            if y + radius_y < height:
                _add_line(running, padding, sums[y + radius_y], _ADD)
            if y > radius_y:
                _add_line(running, padding, sums[y - radius_y - 1], _REMOVE)
            if y >= 0:
                _sum_along_x(running, radius_x, boxes)
                _to_moments(boxes, mean[z, y], deviation[z, y])


@kernel
def _add_pixels(line: Array, pixels: Array, sign: float) -> None:
    """Add the finite `pixels` to the sums of their line, or with a negative `sign` remove them."""
    count = line[_COUNT]
    total = line[_TOTAL]
    total_low = line[_TOTAL_LOW]
    squares = line[_SQUARES]
    squares_low = line[_SQUARES_LOW]
    for x in range(len(pixels)):
        finite = is_finite(pixels[x])
        value = select(finite, pixels[x], 0.0)
        count[x] += select(finite, sign, 0.0)
        total[x], total_low[x] = add(total[x], total_low[x], sign * value, 0.0)
        square, square_low = multiply(sign * value, 0.0, value)
        squares[x], squares_low[x] = add(squares[x], squares_low[x], square, square_low)


@kernel
def _add_line(running: Array, padding: int, line: Array, sign: float) -> None:
    """Add the sums of one line to the running ones, or with a negative `sign` remove them."""
    count = running[_COUNT, padding:]
    line_count = line[_COUNT]
    for x in range(len(line_count)):
        count[x] += sign * line_count[x]

    for high_row, low_row in ((_TOTAL, _TOTAL_LOW), (_SQUARES, _SQUARES_LOW)):
        high = running[high_row, padding:]
        low = running[low_row, padding:]
        line_high = line[high_row]
        line_low = line[low_row]
        for x in range(len(line_high)):
            high[x], low[x] = add(high[x], low[x], sign * line_high[x], sign * line_low[x])


@kernel
def _sum_along_x(line: Array, radius_x: int, boxes: Array) -> None:
    """Write the sums over the whole box around each pixel of a padded line."""
    side = 2 * radius_x + 1
    count = 0.0
    total = total_low = 0.0
    squares = squares_low = 0.0
    for new in range(line.shape[1]):
        count += line[_COUNT, new]
        total, total_low = add(total, total_low, line[_TOTAL, new], line[_TOTAL_LOW, new])
        squares, squares_low = add(
            squares, squares_low, line[_SQUARES, new], line[_SQUARES_LOW, new]
        )

        # The padding is such that position x leaves as the box arrives at pixel x.
        x = new - side
        if x >= 0:
            count -= line[_COUNT, x]
            total, total_low = add(total, total_low, -line[_TOTAL, x], -line[_TOTAL_LOW, x])
            squares, squares_low = add(
                squares, squares_low, -line[_SQUARES, x], -line[_SQUARES_LOW, x]
            )
            boxes[_COUNT, x] = count
            boxes[_TOTAL, x] = total
            boxes[_TOTAL_LOW, x] = total_low
            boxes[_SQUARES, x] = squares
            boxes[_SQUARES_LOW, x] = squares_low


@kernel
def _to_moments(boxes: Array, mean: Array, deviation: Array) -> None:
    """Write each box's mean and standard deviation. The mean of an empty box is not finite."""
    for x in range(len(mean)):
        count = boxes[_COUNT, x]
        total = boxes[_TOTAL, x]
        total_low = boxes[_TOTAL_LOW, x]
        squares = (boxes[_SQUARES, x], boxes[_SQUARES_LOW, x])
        mean[x] = (total + total_low) / count
        squared_deviations = scatter((count, 0.0), (total, total_low), squares)
        deviation[x] = np.sqrt(max(squared_deviations, 0) / count)
