"""Find the split of the levels into classes that has the least total cost.

A split is a list of boundaries: each is the index of the first level of a class but the lowest.
"""

from itertools import pairwise

import numpy as np

from ..core.arrays import Array
from ..core.threads import kernel, parallel, shares
from .costs import (
    Costs,
    costs_from,
    deviation,
    distance_from,
    error_of,
    median_of,
    next_median,
    weight,
)
from .result import lowest

_BUDGET = 20_000_000  # pairs of blocks; about two seconds
_ALWAYS_EXACT = 4096  # levels


def _walk(costs: Costs, candidates: list[Array], rests: list[Array]) -> tuple[list[int], float]:
    """Return the lowest best split and its cost, given the least cost above each candidate."""
    scale = 10 * (costs.table[-1, 0] - costs.table[0, 0]) if costs.error else 0
    split, totals = [0], []
    for options, rest in zip(candidates, rests, strict=True):
        scores = costs_from(costs, split[-1], options, True) + rest
        totals.append(scores.min())
        split.append(int(options[lowest(scores, scale)]))
    return split[1:], totals[0]


def monotone(costs: Costs, classes: int) -> list[int]:
    """Return the best split under k-means or k-medians, in O(K·L·log L)."""
    size = len(costs.table) - 1
    everywhere = np.arange(size + 1)
    rests = [costs_from(costs, size, everywhere, False)]
    limits = np.full(size + 1, size - 1)
    for above in range(1, classes - 1):
        floor, stop = 0, size - above
        if above == classes - 2:
            # The first boundary of the best split with one class fewer lies in the second class.
            scores = costs_from(costs, 0, everywhere[: len(rests[0])], True) + rests[0]
            floor, stop = lowest(scores), min(len(scores) - lowest(scores[::-1]), stop)
        rests.insert(0, _add_class(costs, rests[0], limits, floor, stop))
    candidates = [everywhere[: len(rest)] for rest in rests]
    return _walk(costs, candidates, rests)[0]


def _add_class(costs: Costs, rest: Array, limits: Array, floor: int, stop: int) -> Array:
    best = np.empty(stop)
    parts = shares(stop, stop * 32)
    parallel(lambda part: _divide(costs, rest, limits, part.start, part.stop, floor, best), parts)
    return best


@kernel
def _divide(
    costs: Costs, rest: Array, limits: Array, first: int, stop: int, floor: int, best: Array
) -> None:
    """Find the best next boundary, from `floor` up, for each start, middle starts first.

    It never falls as the start rises, nor rises when a class is added. `limits` holds the
    boundaries with one class fewer, and is overwritten with the new ones.
    """
    stride, last = 1, len(rest) - 1
    while 2 * stride <= stop - first:
        stride *= 2
    while stride:
        for start in range(first + stride - 1, stop, 2 * stride):
            low = max(limits[start - stride] if start - stride >= first else floor, start + 1)
            high = min(limits[start + stride] if start + stride < stop else last, limits[start])
            least, where = np.inf, low
            m = median_of(costs, start, low) if costs.median else 0
            for boundary in range(low, min(max(high, low), last) + 1):
                if costs.median:
                    m = next_median(costs, start, boundary, m)
                    total = distance_from(costs, start, boundary, m) + rest[boundary]
                else:
                    total = deviation(costs, start, boundary) + rest[boundary]
                if total < least:
                    least, where = total, boundary
            best[start], limits[start] = least, where
        stride //= 2


def bounded(costs: Costs, classes: int) -> tuple[list[int], bool]:
    """Return the best split under minimum error, and whether it is proven to be the best.

    Each boundary keeps blocks of candidates. A block is dropped when a lower bound of every split
    through it exceeds a real split's cost, and the others are halved.
    """
    size = len(costs.table) - 1
    if classes == 2:
        return _best_of(costs, [np.arange(size)])[0], True
    tightest = _tightest(costs)
    slack = 1e-11 * (costs.table[-1, 0] - costs.table[0, 0])
    width = 1 << max(size.bit_length() - 6, 0)
    starts = [np.arange(0, size, width)] * (classes - 1)
    split, spent = list(range(2, 2 * classes, 2)), 0
    while True:
        spent += sum(len(a) * len(b) for a, b in pairwise(starts)) * (3 if width > 1 else 1) // 3
        if spent > _BUDGET and size > _ALWAYS_EXACT:
            return _polish(costs, split, 4 * width), False
        if width == 1:
            return _best_of(costs, starts)[0], True
        blocks = [np.stack([s, np.minimum(s + width, size) - 1], 1) for s in starts]
        bounds = _bounds(costs, blocks, tightest)
        hopes = [
            np.concatenate([s[:: len(s) // 64 + 1], _around(b[bound.argmin()], 1), [old]])
            for s, b, bound, old in zip(starts, blocks, bounds, split, strict=True)
        ]
        split, real = _best_of(costs, hopes)
        width //= 2
        kept = (s[bound <= real + slack] for s, bound in zip(starts, bounds, strict=True))
        starts = [(both := (s[:, None] + [0, width]).ravel())[both < size] for s in kept]


def _around(centres: Array | int, step: int) -> Array:
    return np.add.outer(centres, step * np.arange(-8, 9)).ravel()


def _polish(costs: Costs, split: list[int], step: int) -> list[int]:
    while step:
        for _ in range(8):
            split = _best_of(costs, [_around(boundary, step) for boundary in split])[0]
        step //= 2
    return split


def _best_of(costs: Costs, candidates: list[Array]) -> tuple[list[int], float]:
    """Return the best split that takes each boundary from its candidates, and its cost."""
    size = len(costs.table) - 1
    if len(candidates) > 1:
        candidates = [np.unique(options.clip(0, size)) for options in candidates]
    rests = [costs_from(costs, size, candidates[-1], False)]
    for upper, lower in pairwise(candidates[::-1]):
        new, done, known = [np.stack([options, options], 1) for options in (lower, upper, rests[0])]
        rests.insert(0, _step(costs, new, done, known, 0, upwards=True)[:, 0])
    return _walk(costs, candidates, rests)


def _bounds(costs: Costs, blocks: list[Array], tightest: float) -> list[Array]:
    """Return a lower bound of the splits that pass through each block."""
    size = len(costs.table) - 1
    below, above = [np.zeros((1, 2))], [np.zeros((1, 2))]
    for done, new in pairwise([np.array([[0, 0]]), *blocks]):
        below.append(_step(costs, new, done, below[-1], tightest, upwards=False))
    for done, new in pairwise([np.array([[size, size]]), *blocks[::-1]]):
        above.append(_step(costs, new, done, above[-1], tightest, upwards=True))
    return [(a + b).min(1) for a, b in zip(below[1:], above[:0:-1], strict=True)]


def _step(
    costs: Costs, new: Array, done: Array, known: Array, tightest: float, upwards: bool
) -> Array:
    out = np.full(new.shape, np.inf)
    parts = shares(len(new), 64 * len(new) * len(done))
    parallel(lambda p: _relax(costs, new[p], done, known, float(tightest), upwards, out[p]), parts)
    return out


@kernel
def _relax(
    costs: Costs, new: Array, done: Array, known: Array, tightest: float, upwards: bool, out: Array
) -> None:
    """Extend the `known` bounds at both ends of each `done` block by a class, to `new` blocks.

    The class deviates at least as much as its shortest form does. For a fixed deviation the
    criterion is concave in the weights, so it is least with each boundary at an end of its block.
    """
    for n in range(len(new)):
        for d in range(len(done)):
            lower, upper = (new[n], done[d]) if upwards else (done[d], new[n])
            if upper[1] - lower[0] < 2:
                continue
            spread = max(deviation(costs, lower[1], upper[0]), tightest)
            for u in range(1 + (new[n, 0] != new[n, 1])):
                for v in range(1 + (done[d, 0] != done[d, 1])):
                    start, stop = (new[n, u], done[d, v]) if upwards else (done[d, v], new[n, u])
                    if stop >= start and spread > 0:
                        term = error_of(costs.median, weight(costs, start, stop), spread)
                        out[n, u] = min(out[n, u], term + known[d, v])


@kernel
def _tightest(costs: Costs) -> float:
    """Return the least deviation that a class of two levels has."""
    least = np.inf
    for start in range(len(costs.table) - 2):
        least = min(least, deviation(costs, start, start + 2))
    return max(least, 1e-200)
