"""The nearest seed of each pixel, in a straight line.

This is Meijster's distance transform, which here carries the seeds' labels along. It counts in
whole numbers, so that a tie falls the same way wherever a block begins.
"""

import math

import numpy as np

from ..core.arrays import Array
from ..core.threads import kernel, parallel, shares

_UNIT = 1 << 22  # the square of a pixel's shortest side; it leaves room for a million of them
_FARTHEST = 1 << 62  # a square beyond all others


def nearest_seeds(seeds: Array, sides: tuple[float, ...], reach: float) -> Array:
    """Return the label of the nearest seed within `reach`, or 0.

    Parameters
    ----------
    seeds : ndarray
        ZYX labels.
    sides : tuple of float
        A pixel's ZYX size.
    reach : float
        In the unit of `sides`. It may be infinite.
    """
    if len(seeds) == 1:
        sides = (sides[-1], *sides[1:])  # the depth of a single plane means nothing
    shortest = min(sides)
    weights = [round((side / shortest) ** 2 * _UNIT) for side in sides]
    reach = reach / shortest
    limit = math.floor(min(reach * reach * _UNIT, _FARTHEST))
    labels = np.array(seeds, np.int32, order="C")
    squares = np.empty(labels.shape, np.int64)

    first_axis = 0
    if len(labels) == 1:
        first_axis = 1
    rows = (labels.shape[first_axis], -1)
    _scan_columns(labels.reshape(rows), squares.reshape(rows), weights[first_axis], limit)
    for axis in range(first_axis + 1, labels.ndim):
        _sweep(np.moveaxis(labels, axis, -1), np.moveaxis(squares, axis, -1), weights[axis], limit)
    return labels


def _sweep(labels: Array, squares: Array, weight: int, limit: int) -> None:
    """Let each pixel look along the last axis for a nearer seed."""

    def work(part: slice) -> None:
        _sweep_lines(labels, squares, part.start, part.stop, weight, limit)

    parallel(work, shares(labels.shape[0] * labels.shape[1], labels.size))


@kernel
def _scan_columns(labels: Array, squares: Array, weight: int, limit: int) -> None:
    """Find the nearest seed in each column, a row at a time, which is how they lie in memory."""
    height, width = labels.shape
    # On the way down, `squares` holds the number of rows to the seed above.
    for y in range(height):
        for x in range(width):
            if labels[y, x] != 0:
                squares[y, x] = 0
            elif y > 0 and labels[y - 1, x] != 0:
                labels[y, x] = labels[y - 1, x]
                squares[y, x] = squares[y - 1, x] + 1
            else:
                squares[y, x] = height

    label_below = np.zeros(width, np.int32)
    row_below = np.full(width, 2 * height)
    for y in range(height - 1, -1, -1):
        for x in range(width):
            rows = squares[y, x]
            if rows == 0:
                label_below[x] = labels[y, x]
                row_below[x] = y
            elif row_below[x] - y < rows:
                labels[y, x] = label_below[x]
                rows = row_below[x] - y
            squares[y, x] = weight * rows * rows
            if squares[y, x] > limit:
                labels[y, x] = 0


@kernel
def _sweep_lines(
    labels: Array, squares: Array, first: int, stop: int, weight: int, limit: int
) -> None:
    """Replace each line by the lower envelope of the parabolas on its labelled pixels."""
    length = labels.shape[2]
    # The parabolas of the envelope: where each stands, how high, whose it is, and its first pixel.
    apexes = np.empty(length, np.int64)
    heights = np.empty(length, np.int64)
    owners = np.empty(length, np.int32)
    starts = np.empty(length, np.int64)
    for index in range(first, stop):
        line_labels = labels[index // labels.shape[1], index % labels.shape[1]]
        line_squares = squares[index // labels.shape[1], index % labels.shape[1]]
        top = -1
        for i in range(length):
            if line_labels[i] == 0:
                continue
            height = line_squares[i]
            while top >= 0:
                theirs = heights[top] + weight * (starts[top] - apexes[top]) ** 2
                if theirs <= height + weight * (starts[top] - i) ** 2:
                    break
                top -= 1
            start = 0
            if top >= 0:
                gap = i - apexes[top]
                rise = height - heights[top] + weight * gap * gap
                start = apexes[top] + rise // (2 * weight * gap) + 1
            if start < length:
                top += 1
                apexes[top] = i
                heights[top] = height
                owners[top] = line_labels[i]
                starts[top] = start
        if top < 0:
            continue

        for i in range(length - 1, -1, -1):
            if i < starts[top]:
                top -= 1
            line_squares[i] = heights[top] + weight * (i - apexes[top]) ** 2
            if line_squares[i] <= limit:
                line_labels[i] = owners[top]
            else:
                line_labels[i] = 0
