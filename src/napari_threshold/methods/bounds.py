"""Lower bounds of the minimum-error criteria, for whole blocks of candidate boundaries.

Take a class that starts somewhere in one block and stops somewhere in another. Its deviation is
at least that of its shortest form. For a fixed deviation its cost is concave in the number of
pixels, so the sum over classes is least with every boundary at an end of its block. Dynamic
programming over those ends therefore bounds all the splits that pass through a block.

Blocks are the rows of an array whose columns are `FIRST` and `LAST`, both inclusive. Bounds come
in the same shape: one for each end of each block.
"""

import numpy as np

from ..core.arrays import Array
from ..core.threads import inline, kernel, parallel, shares
from .costs import Costs, deviation_of, error_of, pixels_in

FIRST = 0
LAST = 1

_WORK_PER_PAIR = 64  # a pair of blocks takes as long as so many pixels do, in `shares`
_TINY = 1e-200  # keeps the logarithm of a deviation finite, even divided by pixels³


def as_blocks(first: Array, last: Array) -> Array:
    """Return the blocks with these ends."""
    return np.stack([first, last], axis=1)


def bounds_through(costs: Costs, blocks: list[Array], least_deviation: float) -> list[Array]:
    """Return, for each boundary's `blocks`, a lower bound of the splits through each of them."""
    below = _sweep(costs, 0, blocks, least_deviation, new_is_lower=False)
    above = _sweep(costs, costs.level_count, blocks[::-1], least_deviation, new_is_lower=True)
    above.reverse()
    return [(lower + upper).min(axis=1) for lower, upper in zip(below, above, strict=True)]


def _sweep(
    costs: Costs, end: int, blocks: list[Array], least_deviation: float, new_is_lower: bool
) -> list[Array]:
    """Return the bounds of the classes between an `end` of the histogram and each boundary."""
    done = np.array([[end, end]])
    known = np.zeros(done.shape)
    bounds = []
    for new in blocks:
        known = extend(costs, new, done, known, least_deviation, new_is_lower)
        bounds.append(known)
        done = new
    return bounds


def extend(
    costs: Costs, new: Array, done: Array, known: Array, least_deviation: float, new_is_lower: bool
) -> Array:
    """Return bounds at the `new` blocks: those `known` at the `done` blocks, and one more class.

    For blocks of one candidate each, and a `least_deviation` of 0, the bounds are the true costs.
    """
    bounds = np.full(new.shape, np.inf)

    def work(part: slice) -> None:
        _extend(costs, new[part], done, known, least_deviation, new_is_lower, bounds[part])

    parallel(work, shares(len(new), _WORK_PER_PAIR * len(new) * len(done)))
    return bounds


@inline
def _distinct_ends(blocks: Array, row: int) -> int:
    if blocks[row, FIRST] == blocks[row, LAST]:
        return 1
    return 2


@kernel
def _extend(
    costs: Costs,
    new: Array,
    done: Array,
    known: Array,
    least_deviation: float,
    new_is_lower: bool,
    bounds: Array,
) -> None:
    for n in range(len(new)):
        for d in range(len(done)):
            if new_is_lower:
                longest = done[d, LAST] - new[n, FIRST]
                latest_start = new[n, LAST]
                earliest_stop = done[d, FIRST]
            else:
                longest = new[n, LAST] - done[d, FIRST]
                latest_start = done[d, LAST]
                earliest_stop = new[n, FIRST]
            if longest < 2:  # a class needs two levels to have a spread
                continue
            deviation = max(deviation_of(costs, latest_start, earliest_stop), least_deviation)

            for new_end in range(_distinct_ends(new, n)):
                for done_end in range(_distinct_ends(done, d)):
                    if new_is_lower:
                        start = new[n, new_end]
                        stop = done[d, done_end]
                    else:
                        start = done[d, done_end]
                        stop = new[n, new_end]
                    if stop >= start and deviation > 0:
                        cost = error_of(costs.median, pixels_in(costs, start, stop), deviation)
                        bounds[n, new_end] = min(bounds[n, new_end], cost + known[d, done_end])


@kernel
def least_class_deviation(costs: Costs) -> float:
    """Return the least deviation that any allowed class has: that of two neighbouring levels."""
    least = np.inf
    for start in range(len(costs.table) - 2):
        least = min(least, deviation_of(costs, start, start + 2))
    return max(least, _TINY)
