"""Find the split of the levels into classes that has the least total cost.

A *split* is a list of *boundaries*: each is the index of the first level of a class but the
lowest. A criterion is a sum over classes, so dynamic programming applies: work down from the top,
keeping for each candidate boundary the least *cost above* it. Done plainly that takes L² steps
for each class of L levels. `monotone` and `bounded` are two ways to skip most of them.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.threads import kernel, parallel, shares
from .bounds import FIRST, as_blocks, bounds_through, extend, least_class_deviation
from .costs import (
    Costs,
    costs_starting_at,
    costs_stopping_at,
    deviation_of,
    distance_from,
    median_of,
    next_median,
)
from .cuts import first_minimum

_WORK_PER_START = 32  # a start of a class takes as long as so many pixels do, in `shares`
_TYPICAL_LOGARITHM = 10  # the size of a minimum-error term for each pixel, which sets its noise

_BUDGET = 20_000_000  # pairs of blocks; about two seconds
_ALWAYS_EXACT = 4096  # levels: 12-bit data is searched to the end, whatever the budget
_SINGLES_PER_PAIR = 3  # pairs of single candidates that take the time of one pair of blocks
_FIRST_BLOCK_BITS = 6  # the search begins with at most 2⁶ blocks for each boundary
_SLACK_PER_PIXEL = 1e-11  # rounding must not drop the block that holds the optimum
_SAMPLES = 64  # of a boundary's blocks, tried in each round to find a good real split
_NEIGHBOURS = 8  # candidates on each side of a promising boundary
_POLISH_ROUNDS = 8  # at each step size: how often a boundary may move among its neighbours
_POLISH_FIRST_STEP = 4  # in widths of the blocks at which the search stopped


class Search(NamedTuple):
    """The best split that a search found."""

    split: list[int]
    proven: bool  # that no other is better


class _Scored(NamedTuple):
    split: list[int]
    cost: float


def _trace(costs: Costs, candidates: list[Array], costs_above: list[Array]) -> _Scored:
    """Return the lowest best split, given each boundary's candidates and the cost above each."""
    term_size = 0.0
    if costs.error:
        term_size = _TYPICAL_LOGARITHM * costs.pixel_count

    split = []
    least_costs = []
    start = 0
    for stops, cost_above in zip(candidates, costs_above, strict=True):
        scores = costs_starting_at(costs, start, stops) + cost_above
        least_costs.append(scores.min())
        start = int(stops[first_minimum(scores, term_size)])
        split.append(start)
    return _Scored(split=split, cost=least_costs[0])


def monotone(costs: Costs, classes: int) -> list[int]:
    """Return the best split under Otsu's criterion or its median version, in O(K·L·log L).

    These are k-means and k-medians in one dimension. There, the best end of a class never falls
    as its start rises, so each start that is solved narrows the search for the others.
    """
    level_count = costs.level_count
    boundaries = np.arange(level_count + 1)
    cost_above = costs_stopping_at(costs, boundaries, level_count)
    costs_above = [cost_above]
    best_stops = np.full(level_count + 1, level_count - 1)

    for classes_above in range(1, classes - 1):
        lowest_stop = 0
        start_count = level_count - classes_above
        if classes_above == classes - 2:
            # This adds the second class. It holds the first boundary of the best split with one
            # class fewer, so it starts no later than that, and stops no earlier.
            scores = costs_starting_at(costs, 0, boundaries[: len(cost_above)]) + cost_above
            lowest_stop = first_minimum(scores)
            last_minimum = len(scores) - 1 - first_minimum(scores[::-1])
            start_count = min(last_minimum + 1, start_count)
        cost_above = _add_class(costs, cost_above, best_stops, lowest_stop, start_count)
        costs_above.insert(0, cost_above)

    candidates = [boundaries[: len(known)] for known in costs_above]
    return _trace(costs, candidates, costs_above).split


def _add_class(
    costs: Costs, cost_above: Array, best_stops: Array, lowest_stop: int, start_count: int
) -> Array:
    """Return the least cost above each start, with one class more than `cost_above` has."""
    least_costs = np.empty(start_count)

    def work(part: slice) -> None:
        _divide_and_conquer(
            costs, cost_above, best_stops, part.start, part.stop, lowest_stop, least_costs
        )

    parallel(work, shares(start_count, start_count * _WORK_PER_START))
    return least_costs


@kernel
def _divide_and_conquer(
    costs: Costs,
    cost_above: Array,
    best_stops: Array,
    begin: int,
    end: int,
    lowest_stop: int,
    least_costs: Array,
) -> None:
    """Find where a class best stops, for each start from `begin` to `end`, middle starts first.

    The best stop lies between those of the two solved starts on either side, and is no higher
    than with one class fewer. `best_stops` holds those with one class fewer, and is overwritten.
    """
    highest_stop = len(cost_above) - 1
    stride = 1
    while 2 * stride <= end - begin:
        stride *= 2

    while stride > 0:
        for start in range(begin + stride - 1, end, 2 * stride):
            low = lowest_stop
            if start - stride >= begin:
                low = best_stops[start - stride]
            low = max(low, start + 1)

            high = highest_stop
            if start + stride < end:
                high = best_stops[start + stride]
            high = min(high, best_stops[start])
            high = min(max(high, low), highest_stop)

            median = 0
            if costs.median:
                median = median_of(costs, start, low)
            least = np.inf
            best = low
            for stop in range(low, high + 1):
                if costs.median:
                    median = next_median(costs, start, stop, median)
                    total = distance_from(costs, start, stop, median) + cost_above[stop]
                else:
                    total = deviation_of(costs, start, stop) + cost_above[stop]
                if total < least:
                    least = total
                    best = stop
            least_costs[start] = least
            best_stops[start] = best
        stride //= 2


def bounded(costs: Costs, classes: int) -> Search:
    """Return the best split under minimum error, whose best boundaries follow no order.

    Each boundary keeps blocks of candidates, all of one width. A block is dropped when a lower
    bound of every split through it exceeds a real split's cost, and the others are halved.
    """
    level_count = costs.level_count
    if classes == 2:
        return Search(_best_among(costs, [np.arange(level_count)]).split, proven=True)

    least_deviation = least_class_deviation(costs)
    slack = _SLACK_PER_PIXEL * costs.pixel_count
    width = 2 ** max(level_count.bit_length() - _FIRST_BLOCK_BITS, 0)
    # For each boundary, the first candidate of each of its blocks.
    firsts = [np.arange(0, level_count, width) for _ in range(classes - 1)]
    split = list(range(2, 2 * classes, 2))  # allowed in any histogram: two levels to a class
    spent = 0
    while True:
        spent += _effort(firsts, width)
        if spent > _BUDGET and level_count > _ALWAYS_EXACT:
            return Search(_polish(costs, split, _POLISH_FIRST_STEP * width), proven=False)
        if width == 1:
            return Search(_best_among(costs, firsts).split, proven=True)

        blocks = [as_blocks(first, np.minimum(first + width, level_count) - 1) for first in firsts]
        bounds = bounds_through(costs, blocks, least_deviation)
        best = _best_among(costs, list(map(_promising, blocks, bounds, split)))
        split = best.split

        width //= 2
        for boundary, bound in enumerate(bounds):
            kept = firsts[boundary][bound <= best.cost + slack]
            halves = np.add.outer(kept, [0, width]).ravel()
            firsts[boundary] = halves[halves < level_count]


def _effort(firsts: list[Array], width: int) -> int:
    """Return what the next round of `bounded` takes of the budget."""
    pairs = sum(len(lower) * len(upper) for lower, upper in pairwise(firsts))
    if width == 1:
        return pairs // _SINGLES_PER_PAIR
    return pairs


def _promising(blocks: Array, bounds: Array, best_so_far: int) -> Array:
    """Return a few candidates for one boundary. The better they are, the more blocks drop out."""
    spread_out = blocks[:: len(blocks) // _SAMPLES + 1, FIRST]
    near_least_bound = _around(blocks[bounds.argmin()], step=1)
    return np.concatenate([spread_out, near_least_bound, [best_so_far]])


def _around(centres: Array | int, step: int) -> Array:
    offsets = step * np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1)
    return np.add.outer(centres, offsets).ravel()


def _polish(costs: Costs, split: list[int], step: int) -> list[int]:
    """Return `split` moved to a nearby optimum, in ever smaller steps."""
    while step > 0:
        for _ in range(_POLISH_ROUNDS):
            candidates = [_around(boundary, step) for boundary in split]
            split = _best_among(costs, candidates).split
        step //= 2
    return split


def _best_among(costs: Costs, candidates: list[Array]) -> _Scored:
    """Return the best minimum-error split that takes each boundary from its candidates."""
    level_count = costs.level_count
    if len(candidates) > 1:  # two classes come with every level in order, which need no sorting
        candidates = [np.unique(options.clip(0, level_count)) for options in candidates]

    cost_above = costs_stopping_at(costs, candidates[-1], level_count)
    costs_above = [cost_above]
    for upper, lower in pairwise(reversed(candidates)):
        exact = extend(
            costs,
            new=as_blocks(lower, lower),
            done=as_blocks(upper, upper),
            known=as_blocks(cost_above, cost_above),
            least_deviation=0.0,
            new_is_lower=True,
        )
        cost_above = exact[:, FIRST]
        costs_above.insert(0, cost_above)
    return _trace(costs, candidates, costs_above)
