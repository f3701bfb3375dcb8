"""The cost of any class under the four criteria, in constant time from prefix sums.

A class is the levels ``start <= i < stop``. Its deviation is the sum of squared distances from
its mean, or, for the median criteria, the sum of distances from its median.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.exact import add, less, multiply, scatter
from ..core.levels import Levels
from ..core.threads import inline, kernel

_WEIGHT, _TOTAL, _SQUARES, _X = 0, 2, 4, 6  # columns of the table; each sum takes two
_ONE = np.uint64(1)


class Costs(NamedTuple):
    """Prefix sums of a histogram, and the criterion to read from them."""

    table: Array
    guide: Array  # the level at each of equally spaced weights, to find medians quickly
    median: bool
    error: bool  # minimum error, rather than the deviation itself


def costs_of(levels: Levels, median: bool = False, error: bool = False) -> Costs:
    """Return the costs of the classes of `levels`."""
    table = _prefix_sums(levels.counts, levels.x, levels.quantile(0.5))
    marks = np.linspace(table[0, _WEIGHT], table[-1, _WEIGHT], 2 * len(levels) + 1 if median else 0)
    guide = np.searchsorted(table[1:-1, _WEIGHT], marks) if median else np.empty(0, np.int64)
    return Costs(table, guide, median, error)


@kernel
def _prefix_sums(counts: Array, x: Array, middle: int) -> Array:
    """Sum outwards from the median, so that a far outlier spoils no other class's digits."""
    table = np.zeros((len(x) + 1, 7))
    for step in range(len(x)):
        i = middle + step if middle + step < len(x) else len(x) - 1 - step
        old, new, sign = (i, i + 1, 1.0) if i >= middle else (i + 1, i, -1.0)
        high, low = sign * counts[i], 0.0
        for c in (_WEIGHT, _TOTAL, _SQUARES):
            table[new, c], table[new, c + 1] = add(table[old, c], table[old, c + 1], high, low)
            high, low = multiply(high, low, x[i])
        table[i, _X] = x[i]
    return table


@inline
def _between(table: Array, start: int, stop: int, c: int) -> tuple[float, float]:
    a, b = np.uint64(start), np.uint64(stop)  # unsigned, to skip the test for negative indices
    return add(table[b, c], table[b, c + 1], -table[a, c], -table[a, c + 1])


@inline
def _balance(table: Array, start: int, middle: int, stop: int, c: int) -> tuple[float, float]:
    """Return the sum above `middle` less the sum below it."""
    a, m, b = np.uint64(start), np.uint64(middle), np.uint64(stop)
    high, low = add(table[a, c], table[a, c + 1], table[b, c], table[b, c + 1])
    return add(high, low, -2 * table[m, c], -2 * table[m, c + 1])


@inline
def weight(costs: Costs, start: int, stop: int) -> float:
    """Return the number of pixels in a class."""
    high, low = _between(costs.table, start, stop, _WEIGHT)
    return high + low


@inline
def median_of(costs: Costs, start: int, stop: int) -> int:
    """Return the level of a class's median."""
    table, guide = costs.table, costs.guide
    half = (table[start, _WEIGHT] + table[stop, _WEIGHT]) / 2
    per_mark = (len(guide) - 1) / (table[-1, _WEIGHT] - table[0, _WEIGHT])
    mark = min(int((half - table[0, _WEIGHT]) * per_mark), len(guide) - 2)
    m: int = max(guide[mark], start)
    last = min(guide[mark + 1], stop - 1)
    while m < last:
        probe = (m + last) >> 1
        m, last = (probe + 1, last) if table[probe + 1, _WEIGHT] < half else (m, probe)
    return m


@inline
def next_median(costs: Costs, start: int, stop: int, m: int) -> int:
    """Return the level of a class's median, which is known to be `m` or just above."""
    table, at = costs.table, np.uint64(m)
    half = (table[np.uint64(start), _WEIGHT] + table[np.uint64(stop), _WEIGHT]) / 2
    at += np.uint64(table[at + _ONE, _WEIGHT] < half)  # the usual step, without a branch
    while table[at + _ONE, _WEIGHT] < half:
        at += _ONE
    return int(np.int64(at))


@inline
def distance_from(costs: Costs, start: int, stop: int, m: int) -> float:
    """Return the sum of a class's distances from its level `m`."""
    table = costs.table
    total, count = _balance(table, start, m, stop, _TOTAL), _balance(table, start, m, stop, _WEIGHT)
    return less(total, table[np.uint64(m), _X], count)


@inline
def deviation(costs: Costs, start: int, stop: int) -> float:
    """Return a class's deviation."""
    if stop - start < 2:
        return 0.0
    if costs.median:
        return distance_from(costs, start, stop, median_of(costs, start, stop))
    table = costs.table
    count, total = _between(table, start, stop, _WEIGHT), _between(table, start, stop, _TOTAL)
    return scatter(count, total, _between(table, start, stop, _SQUARES))


@inline
def error_of(median: bool, count: float, spread: float) -> float:
    """Return ω·ln(s/ω) or ω·ln(MAD/ω), but for a constant, from the deviation `spread`."""
    if count <= 0:
        return 0.0
    ratio = spread / (count * count)
    return float(count * np.log(ratio) if median else 0.5 * count * np.log(ratio / count))


@inline
def cost(costs: Costs, start: int, stop: int) -> float:
    """Return a class's term of the criterion; infinite if the class is not allowed."""
    spread = deviation(costs, start, stop)
    if not costs.error:
        return spread if stop > start else np.inf
    return error_of(costs.median, weight(costs, start, stop), spread) if spread > 0 else np.inf


@kernel
def costs_from(costs: Costs, fixed: int, others: Array, upwards: bool) -> Array:
    """Return the costs of the classes from `fixed` up to each of `others`, or down to them."""
    out = np.empty(len(others))
    for k in range(len(others)):
        start, stop = (fixed, others[k]) if upwards else (others[k], fixed)
        out[k] = cost(costs, start, stop)
    return out
