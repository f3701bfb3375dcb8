"""Huang's method: the cut at which pixels belong least fuzzily to their classes.

A pixel at the distance u from its class's mean, as a share of the image's range, has the
membership μ = 1/(1 + u). Its fuzziness is −μ·ln μ − (1 − μ)·ln(1 − μ), which grows with u.
"""

import heapq
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.levels import Levels
from .cuts import Sides, class_means
from .declaration import declare
from .entropy import GROUP, evenly_spaced
from .result import CUT_SHORT, MethodResult

NEGLIGIBLE_DISTANCE = 1e-6  # Fiji skips memberships above 0.999999

_BUDGET = 120_000_000  # levels visited; under two seconds
_LAST_TRIES = 100  # the most promising ranges, whose middles are scored when the budget is spent
_TINY = 1e-300  # keeps the logarithm of a distance finite
_DECIMALS = 12  # of a score in scientific notation; the rest is noise that would decide ties


class _CutRange(NamedTuple):
    """The cuts from `first` to `last`. Ranges sort by their bound, and then by position."""

    bound: float  # none of the cuts is less fuzzy than this
    first: int
    last: int

    @property
    def middle(self) -> int:
        return (self.first + self.last) // 2


@declare(
    "huang",
    label="Huang",
    group=GROUP,
    advice="Generous masks that include faint edges.",
    citation="Huang and Wang (1995), Pattern Recognition 28, 41",
    also_known_as=("Huang-Wang", "fuzzy", "fuzzy entropy"),
)
def huang(levels: Levels) -> MethodResult:
    """Minimise the summed fuzziness of all pixels."""
    even = evenly_spaced(levels)
    return least_fuzzy(even, even.x, class_means(even.counts, even.x), NEGLIGIBLE_DISTANCE)


def least_fuzzy(levels: Levels, x: Array, means: Sides, negligible: float) -> MethodResult:
    """Return the cut of least fuzziness.

    Scoring a cut takes a pass over all levels. But the means rise with the cut, so one pass also
    bounds a whole range of cuts. The most promising range is halved until it is a single cut.

    Parameters
    ----------
    levels : Levels
        The histogram.
    x : ndarray
        Where its levels lie.
    means : Sides
        The class means at each cut that is to be tried.
    negligible : float
        A smaller distance, as a share of the range, counts as none.
    """

    def bounded(first: int, last: int) -> _CutRange:
        distances = np.maximum(_least_distances(x, means, first, last) / (x[-1] - x[0]), _TINY)
        fuzziness = np.log(1 + distances) - np.log(distances) * distances / (1 + distances)
        fuzziness[distances < negligible] = 0
        total = (levels.counts * fuzziness).sum()
        return _CutRange(bound=float(f"{total:.{_DECIMALS}e}"), first=first, last=last)

    ranges = [bounded(0, len(means.lower) - 1)]
    for _ in range(_BUDGET // (2 * len(x))):
        best = heapq.heappop(ranges)
        if best.first == best.last:
            return MethodResult((levels.cut(best.first),))
        heapq.heappush(ranges, bounded(best.first, best.middle))
        heapq.heappush(ranges, bounded(best.middle + 1, best.last))

    promising = heapq.nsmallest(_LAST_TRIES, ranges)
    best = min(bounded(cuts.middle, cuts.middle) for cuts in promising)
    return MethodResult((levels.cut(best.first),), notes=(CUT_SHORT,))


def _least_distances(x: Array, means: Sides, first: int, last: int) -> Array:
    """Return how near each level can be to its class's mean, under the cuts `first` to `last`."""
    distances = np.full(len(x), np.inf)

    maybe_lower = slice(None, last + 1)
    nearest_mean = x[maybe_lower].clip(means.lower[first], means.lower[last])
    distances[maybe_lower] = abs(x[maybe_lower] - nearest_mean)

    maybe_upper = slice(first + 1, None)
    nearest_mean = x[maybe_upper].clip(means.upper[first], means.upper[last])
    distances[maybe_upper] = np.minimum(distances[maybe_upper], abs(x[maybe_upper] - nearest_mean))
    return distances
