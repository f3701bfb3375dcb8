"""Score all two-class cuts of a histogram at once, and pick the best.

Of L levels there are L − 1 cuts. Cut k puts the levels up to k in the lower class.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.levels import Levels
from .result import MethodResult

_ROUNDING = 1e-14  # relative error of a score: some dozens of roundings in float64


class Sides(NamedTuple):
    """A quantity of the lower and of the upper class, at each cut."""

    lower: Array
    upper: Array


def class_sums(terms: Array) -> Sides:
    """Return the sum of `terms`, one for each level, over each class.

    Each is summed from its own end: the total less the other would lose a small class's digits.
    """
    from_the_top = np.cumsum(terms[1:][::-1])
    return Sides(lower=np.cumsum(terms[:-1]), upper=from_the_top[::-1])


def class_means(counts: Array, x: Array) -> Sides:
    """Return the mean of each class, where the levels lie at `x`."""
    totals = class_sums(counts * x)
    pixels = class_sums(counts)
    return Sides(lower=totals.lower / pixels.lower, upper=totals.upper / pixels.upper)


def midway_between_means(counts: Array, x: Array) -> Array:
    """Return the point halfway between the two class means, at each cut."""
    means = class_means(counts, x)
    return np.asarray((means.lower + means.upper) / 2)


def first_minimum(scores: Array, term_size: float = 0) -> int:
    """Return the first index of the least score. Rounding noise does not decide ties.

    `term_size` is the size of the terms that were summed to a score, where they may have
    cancelled. The noise is in proportion to them, however small the score.
    """
    least = scores.min()
    tied = scores <= least + _ROUNDING * (abs(least) + term_size)
    return int(np.argmax(tied))


def minimise(levels: Levels, scores: Array, term_size: float = 0) -> MethodResult:
    """Return the cut with the least of `scores`."""
    cut = first_minimum(scores, term_size)
    return MethodResult((levels.cut(cut),), curve=lambda: scores)
