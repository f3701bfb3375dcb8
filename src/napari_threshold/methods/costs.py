"""The cost of any class under the four criteria, in constant time from prefix sums.

A class is the levels ``start <= i < stop``. Its *deviation* is the sum of its pixels' squared
distances from their mean, or, for the median criteria, the sum of distances from their median.

Row i of the table holds sums over the levels below i, less a constant, so a sum over a class is
the difference of two rows. Each sum is a pair of floats (see `core.exact`), because a narrow
class's deviation is a tiny difference of large sums.

The searches call these functions many millions of times. Indices are made unsigned there, which
spares numba its test for negative ones.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.exact import add, less, multiply, scatter
from ..core.levels import Levels
from ..core.threads import inline, kernel

# The table's columns. A sum has its high part in the named column, and its low part in the next.
_PIXELS = 0  # Σ count
_TOTAL = 2  # Σ count·x
_SQUARES = 4  # Σ count·x²
_X = 6  # the level's own position
_COLUMNS = 7

_MARKS_PER_LEVEL = 2  # of the guide: enough that few levels lie between two marks
_ONE = np.uint64(1)  # a plain 1 would make an unsigned index signed


class Costs(NamedTuple):
    """Prefix sums of a histogram, and the criterion to read from them."""

    table: Array
    guide: Array  # the level reached at equally spaced numbers of pixels, to find medians quickly
    median: bool  # distances from the median, rather than squares about the mean
    error: bool  # minimum error, rather than the deviation itself

    @property
    def level_count(self) -> int:
        """The number of levels."""
        return len(self.table) - 1

    @property
    def pixel_count(self) -> float:
        """The number of pixels in all levels."""
        return float(self.table[-1, _PIXELS] - self.table[0, _PIXELS])


def costs_of(levels: Levels, median: bool = False, error: bool = False) -> Costs:
    """Return the costs of the classes of `levels`."""
    table = _prefix_sums(levels.counts, levels.x, levels.quantile(0.5))
    if median:
        pixels = table[:, _PIXELS]
        marks = np.linspace(pixels[0], pixels[-1], _MARKS_PER_LEVEL * len(levels) + 1)
        guide = np.searchsorted(pixels[1:-1], marks)
    else:
        guide = np.empty(0, np.int64)
    return Costs(table=table, guide=guide, median=median, error=error)


@kernel
def _prefix_sums(counts: Array, x: Array, middle: int) -> Array:
    """Sum outwards from level `middle`, so that a far outlier spoils no other class's digits."""
    table = np.zeros((len(x) + 1, _COLUMNS))
    for level in range(middle, len(x)):
        _add_level(table, level, level + 1, counts[level], x[level])
    for level in range(middle - 1, -1, -1):
        _add_level(table, level + 1, level, -counts[level], x[level])
    for level in range(len(x)):
        table[level, _X] = x[level]
    return table


@inline
def _add_level(table: Array, known: int, new: int, count: float, x: float) -> None:
    """Fill row `new` with the sums of row `known` and of `count` pixels at `x`."""
    high = count
    low = 0.0
    for column in (_PIXELS, _TOTAL, _SQUARES):
        total = add(table[known, column], table[known, column + 1], high, low)
        table[new, column], table[new, column + 1] = total
        high, low = multiply(high, low, x)


@inline
def _class_sum(table: Array, start: int, stop: int, column: int) -> tuple[float, float]:
    below = np.uint64(start)
    above = np.uint64(stop)
    return add(
        table[above, column],
        table[above, column + 1],
        -table[below, column],
        -table[below, column + 1],
    )


@inline
def _balance(table: Array, start: int, middle: int, stop: int, column: int) -> tuple[float, float]:
    """Return a class's sum from `middle` up, less its sum below `middle`."""
    below = np.uint64(start)
    pivot = np.uint64(middle)
    above = np.uint64(stop)
    high, low = add(
        table[below, column],
        table[below, column + 1],
        table[above, column],
        table[above, column + 1],
    )
    return add(high, low, -2 * table[pivot, column], -2 * table[pivot, column + 1])


@inline
def pixels_in(costs: Costs, start: int, stop: int) -> float:
    """Return the number of pixels in a class."""
    high, low = _class_sum(costs.table, start, stop, _PIXELS)
    return high + low


@inline
def median_of(costs: Costs, start: int, stop: int) -> int:
    """Return the level of a class's median, by bisection between two marks of the guide."""
    table = costs.table
    guide = costs.guide
    halfway = (table[start, _PIXELS] + table[stop, _PIXELS]) / 2
    marks_per_pixel = (len(guide) - 1) / (table[-1, _PIXELS] - table[0, _PIXELS])
    mark = min(int((halfway - table[0, _PIXELS]) * marks_per_pixel), len(guide) - 2)
    first: int = max(guide[mark], start)
    last = min(guide[mark + 1], stop - 1)
    while first < last:
        probe = (first + last) >> 1
        if table[probe + 1, _PIXELS] < halfway:
            first = probe + 1
        else:
            last = probe
    return first


@inline
def next_median(costs: Costs, start: int, stop: int, previous: int) -> int:
    """Return the level of a class's median, which is known to be `previous` or just above."""
    table = costs.table
    halfway = (table[np.uint64(start), _PIXELS] + table[np.uint64(stop), _PIXELS]) / 2
    level = np.uint64(previous)
    # The first step is as likely as not. As an `if` it would be mispredicted half of the time.
    level += np.uint64(table[level + _ONE, _PIXELS] < halfway)
    while table[level + _ONE, _PIXELS] < halfway:
        level += _ONE
    return int(np.int64(level))


@inline
def distance_from(costs: Costs, start: int, stop: int, level: int) -> float:
    """Return the sum of a class's distances from one of its levels, Σ count·|x − x[level]|."""
    table = costs.table
    total = _balance(table, start, level, stop, _TOTAL)
    pixels = _balance(table, start, level, stop, _PIXELS)
    return less(total, table[np.uint64(level), _X], pixels)


@inline
def deviation_of(costs: Costs, start: int, stop: int) -> float:
    """Return a class's deviation."""
    if stop - start < 2:
        return 0.0
    if costs.median:
        return distance_from(costs, start, stop, median_of(costs, start, stop))
    pixels = _class_sum(costs.table, start, stop, _PIXELS)
    total = _class_sum(costs.table, start, stop, _TOTAL)
    squares = _class_sum(costs.table, start, stop, _SQUARES)
    return scatter(pixels, total, squares)


@inline
def error_of(median: bool, pixels: float, deviation: float) -> float:
    """Return a class's term of minimum error, in pixels rather than shares.

    With n pixels, s² and MAD are deviation/n. So n·ln(MAD/n) is n·ln(deviation/n²), and
    n·ln(s/n) is ½·n·ln(deviation/n³).
    """
    if pixels <= 0:
        return 0.0
    ratio = deviation / (pixels * pixels)
    if median:
        return float(pixels * np.log(ratio))
    return float(0.5 * pixels * np.log(ratio / pixels))


@inline
def _cost(costs: Costs, start: int, stop: int) -> float:
    """Return a class's term of the criterion; infinite if the class is not allowed."""
    deviation = deviation_of(costs, start, stop)
    if costs.error:
        if deviation > 0:
            return error_of(costs.median, pixels_in(costs, start, stop), deviation)
        return np.inf
    if stop > start:
        return deviation
    return np.inf


@kernel
def costs_starting_at(costs: Costs, start: int, stops: Array) -> Array:
    """Return the cost of the class from `start` to each of `stops`."""
    out = np.empty(len(stops))
    for i in range(len(stops)):
        out[i] = _cost(costs, start, stops[i])
    return out


@kernel
def costs_stopping_at(costs: Costs, starts: Array, stop: int) -> Array:
    """Return the cost of the class from each of `starts` to `stop`."""
    out = np.empty(len(starts))
    for i in range(len(starts)):
        out[i] = _cost(costs, starts[i], stop)
    return out
