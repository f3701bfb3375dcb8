"""Methods that measure the information in the two classes."""

import heapq
from collections.abc import Callable

import numpy as np

from ..core.arrays import Array
from ..core.levels import Levels
from ..core.threads import kernel
from .declaration import declare
from .result import CUT_SHORT, MethodResult, class_means, lowest, minimise, sides

_GROUP = "Entropy"
_HUANG_BUDGET = 120_000_000  # levels visited; under two seconds


def _even(levels: Levels) -> Levels:
    """Return evenly spaced levels: entropies of bins of unequal width mean nothing."""
    return levels if levels.discrete or levels.bins else Levels(levels.histogram, 256)


def _minimise(levels: Levels, score: Callable[[Levels], Array]) -> MethodResult:
    even = _even(levels)
    scores = score(even)
    answer = minimise(even, scores, 10)
    if even is levels:
        return answer
    own_bin = np.searchsorted(even.tops[:-2], levels.tops[:-1])
    return answer._replace(curve=lambda: scores[own_bin])


def _negentropy(levels: Levels, order: float) -> Array:
    """Return minus the sum of the two classes' Rényi entropies, at each cut."""
    p = levels.counts / levels.total
    sums = zip(sides(p), sides(p * np.log(p) if order == 1 else p**order), strict=True)
    if order == 1:
        return np.asarray(sum(terms / share - np.log(share) for share, terms in sums))
    return np.asarray(sum(np.log(terms / share**order) for share, terms in sums) / (order - 1))


@declare(
    "entropy",
    "Maximum entropy",
    _GROUP,
    "Small, bright objects in a broad background.",
    "Kapur, Sahoo and Wong (1985), Computer Vision, Graphics, and Image Processing 29, 273",
)
def entropy(levels: Levels) -> MethodResult:
    """Maximise the sum of the classes' Shannon entropies."""
    return _minimise(levels, lambda even: _negentropy(even, 1))


@declare(
    "yen",
    "Yen",
    _GROUP,
    "Sparse spots and puncta.",
    "Yen, Chang and Chang (1995), IEEE Transactions on Image Processing 4, 370",
)
def yen(levels: Levels) -> MethodResult:
    """Maximise the sum of the classes' entropies of order 2."""
    return _minimise(levels, lambda even: _negentropy(even, 2))


def blend_orders(levels: Levels, x: Array) -> float:
    """Return the weighted mean of the cuts of orders ½, 1 and 2, where the levels lie at `x`."""
    cuts = sorted(lowest(_negentropy(levels, order), 10) for order in (0.5, 1, 2))
    (t1, t2, t3), (p1, _, p3) = x[cuts], np.cumsum(levels.counts / levels.total)[cuts]
    near = (t2 - t1 <= 5, t3 - t2 <= 5)
    b1, b2, b3 = {(True, False): (0, 1, 3), (False, True): (3, 1, 0)}.get(near, (1, 2, 1))
    w = p3 - p1
    return float(t1 * (p1 + w * b1 / 4) + t2 * w * b2 / 4 + t3 * (1 - p3 + w * b3 / 4))


@declare(
    "renyi",
    "Rényi entropy",
    _GROUP,
    "A steadier blend of three entropy thresholds.",
    "Sahoo, Wilkins and Yeager (1997), Pattern Recognition 30, 71",
)
def renyi(levels: Levels) -> MethodResult:
    """Blend the thresholds of three orders of entropy."""
    even = _even(levels)
    return MethodResult(
        (even.floor(even.x[0] + np.floor(blend_orders(even, even.x - even.x[0]) + 1e-9)),)
    )


@kernel
def _information(counts: Array) -> Array:
    """Return Shanbhag's measure for the class that ends at each level.

    The logarithm is expanded as a series, whose terms each follow from the level before. Its
    argument is at most a half, so 55 terms reach full precision.
    """
    sums, out, total = np.zeros(55), np.zeros(len(counts)), 0.0
    for i in range(len(counts)):
        ratio, power, half = total / (total + counts[i]), 1.0, 0.5
        total += counts[i]
        for k in range(55):
            power, half = power * ratio, half / 2
            sums[k] = (sums[k] + counts[i]) * power
            out[i] += sums[k] * half / ((k + 1) * total)
    return out


@declare(
    "shanbhag",
    "Shanbhag",
    _GROUP,
    "Broad histograms without a dominant peak.",
    "Shanbhag (1994), CVGIP: Graphical Models and Image Processing 56, 414",
)
def shanbhag(levels: Levels) -> MethodResult:
    """Balance the fuzzy information of the two classes."""

    def imbalance(even: Levels) -> Array:
        upper = _information(even.counts[::-1].copy())[::-1]
        return np.asarray(abs(_information(even.counts)[:-1] - upper[1:]))

    return _minimise(levels, imbalance)


def least_fuzzy(counts: Array, x: Array, a: Array, b: Array, least: float) -> tuple[int, bool]:
    """Return the cut of least fuzziness given its class means `a` and `b`, and if it is proven.

    A cut costs a pass over all levels. But fuzziness grows with the distance from the mean, and
    the means grow with the cut, so one pass also bounds a whole range of cuts. The most promising
    range is halved until it is a single cut. Distances below `least` of the range count as none.
    """

    def bound(first: int, last: int) -> tuple[float, int, int]:
        lower, upper = x[: last + 1], x[first + 1 :]
        u = np.full(len(x), np.inf)
        u[: last + 1] = abs(lower - lower.clip(a[first], a[last]))
        np.minimum(u[first + 1 :], abs(upper - upper.clip(b[first], b[last])), out=u[first + 1 :])
        u = np.maximum(u / (x[-1] - x[0]), 1e-300)
        fuzziness = (np.log(1 + u) - np.log(u) * u / (1 + u)) * (u >= least)
        return float(f"{(counts * fuzziness).sum():.12e}"), first, last  # rounded, to keep ties

    ranges = [bound(0, len(a) - 1)]
    for _ in range(_HUANG_BUDGET // (2 * len(x))):
        _, first, last = heapq.heappop(ranges)
        if first == last:
            return first, True
        heapq.heappush(ranges, bound(first, (first + last) // 2))
        heapq.heappush(ranges, bound((first + last) // 2 + 1, last))
    middles = ((first + last) // 2 for _, first, last in heapq.nsmallest(100, ranges))
    return min(bound(middle, middle) for middle in middles)[1], False


@declare(
    "huang",
    "Huang",
    _GROUP,
    "Generous masks that include faint edges.",
    "Huang and Wang (1995), Pattern Recognition 28, 41",
)
def huang(levels: Levels) -> MethodResult:
    """Minimise the fuzziness of each pixel's membership of its class."""
    even = _even(levels)
    cut, proven = least_fuzzy(even.counts, even.x, *class_means(even.counts, even.x), 1e-6)
    return MethodResult((even.cut(cut),), notes=() if proven else (CUT_SHORT,))
