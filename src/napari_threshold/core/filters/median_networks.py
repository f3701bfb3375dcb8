"""Small medians from minima and maxima alone, which a processor takes of many pixels at once.

Each column of a box is sorted once, for all the boxes that share it. If the rows are then sorted
too, the median can only lie on or beside the rising diagonal.
"""

import numpy as np

from ..arrays import Array
from ..branchless import greater, lesser
from ..threads import inline, kernel

Five = tuple[float, float, float, float, float]


@kernel
def median_3x3(rows: Array, first: int, stop: int, out: Array) -> None:
    """Fill the rows from `first` to `stop`, but for one pixel at each end."""
    width = rows.shape[1]
    low = np.empty(width, out.dtype)
    middle = np.empty(width, out.dtype)
    high = np.empty(width, out.dtype)
    for y in range(first, stop):
        above = rows[y - 1]
        here = rows[y]
        below = rows[y + 1]
        for x in range(width):
            low[x], middle[x], high[x] = _sorted_three(above[x], here[x], below[x])
        result = out[y, 1:]
        for x in range(width - 2):
            highest_low = _sorted_three(low[x], low[x + 1], low[x + 2])[2]
            central = _sorted_three(middle[x], middle[x + 1], middle[x + 2])[1]
            lowest_high = _sorted_three(high[x], high[x + 1], high[x + 2])[0]
            result[x] = _sorted_three(highest_low, central, lowest_high)[1]


@kernel
def median_5x5(rows: Array, first: int, stop: int, out: Array) -> None:
    """Fill the rows from `first` to `stop`, but for two pixels at each end."""
    width = rows.shape[1]
    # Five arrays and not one, so that the compiler knows that they do not overlap.
    lowest = np.empty(width, out.dtype)
    low = np.empty(width, out.dtype)
    middle = np.empty(width, out.dtype)
    high = np.empty(width, out.dtype)
    highest = np.empty(width, out.dtype)
    for y in range(first, stop):
        box = rows[y - 2 : y + 3]
        for x in range(width):
            column = _sorted_five(box[0, x], box[1, x], box[2, x], box[3, x], box[4, x])
            lowest[x], low[x], middle[x], high[x], highest[x] = column
        result = out[y, 2:]
        for x in range(width - 4):
            a = _sorted_from(lowest, x)
            b = _sorted_from(low, x)
            c = _sorted_from(middle, x)
            d = _sorted_from(high, x)
            e = _sorted_from(highest, x)
            below = greater(greater(a[3], b[2]), greater(c[1], d[0]))
            diagonal = _sorted_five(a[4], b[3], c[2], d[1], e[0])[2]
            above = lesser(lesser(b[4], c[3]), lesser(d[2], e[1]))
            result[x] = _sorted_three(below, diagonal, above)[1]


@kernel
def fill_border(rows: Array, reach: int, first: int, stop: int, out: Array) -> None:
    """Give the lower median to those pixels of these rows whose box the border clips."""
    height, width = rows.shape
    ranked = np.empty((2 * reach + 1) ** 2, out.dtype)
    for y in range(first, stop):
        x = 0
        while x < width:
            count = 0
            for row in range(max(y - reach, 0), min(y + reach + 1, height)):
                for column in range(max(x - reach, 0), min(x + reach + 1, width)):
                    value = rows[row, column]
                    for place in range(count):
                        ranked[place], value = _ordered(ranked[place], value)
                    ranked[count] = value
                    count += 1
            out[y, x] = ranked[(count - 1) // 2]
            x += 1
            if x == reach and reach <= y < height - reach:
                x = width - reach


@inline
def _ordered(first: float, second: float) -> tuple[float, float]:
    return lesser(first, second), greater(first, second)


@inline
def _sorted_three(a: float, b: float, c: float) -> tuple[float, float, float]:
    a, b = _ordered(a, b)
    b, c = _ordered(b, c)
    a, b = _ordered(a, b)
    return a, b, c


@inline
def _sorted_five(a: float, b: float, c: float, d: float, e: float) -> Five:
    a, b = _ordered(a, b)
    c, d, e = _sorted_three(c, d, e)
    a, d = _ordered(a, d)
    a, c = _ordered(a, c)
    b, e = _ordered(b, e)
    b, d = _ordered(b, d)
    b, c = _ordered(b, c)
    return a, b, c, d, e


@inline
def _sorted_from(row: Array, x: int) -> Five:
    return _sorted_five(row[x], row[x + 1], row[x + 2], row[x + 3], row[x + 4])
