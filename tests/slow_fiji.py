"""The methods of Fiji's Auto Threshold in plain loops, sharing nothing with the package.

Each takes counts whose first and last bins are occupied, and returns a bin, or None if it fails.
"""

import math
from fractions import Fraction
from functools import cache
from itertools import accumulate

import numpy as np

SMOOTHING_PASSES = 10_000
NEAR_LEVELS = 5  # Renyi's three thresholds are weighted by which lie this close together
TIE = 1e-12  # scores this close, relative to the largest, differ only by rounding


def threshold(counts, name):
    """Return Fiji's number, or None where Fiji fails."""
    levels = [level for level, count in enumerate(counts) if count]
    found = METHODS[name](tuple(int(count) for count in counts[levels[0] : levels[-1] + 1]))
    if found is None or found < 0:
        return None
    return levels[0] + found


def _round(x):
    return math.floor(x + Fraction(1, 2))


def _occupied(counts):
    return [(level, count) for level, count in enumerate(counts) if count]


def _classes(counts, t):
    bins = _occupied(counts)
    return [(x, n) for x, n in bins if x <= t], [(x, n) for x, n in bins if x > t]


def _splits(counts):
    """Yield the lowest threshold of each split into two classes, and the classes."""
    bins = _occupied(counts)
    for k in range(1, len(bins)):
        yield bins[k - 1][0], bins[:k], bins[k:]


def _size(bins):
    return sum(n for _, n in bins)


def _mean(bins):
    return Fraction(sum(x * n for x, n in bins), _size(bins))


def _variance(bins):
    """In floats, as in Fiji: between classes of equal variance, its rounding steers MinError."""
    centre = float(_mean(bins))
    return sum(x * x * n for x, n in bins) / _size(bins) - centre * centre


def _first_lowest(scores):
    best = min(scores.values()) + TIE * max(abs(score) for score in scores.values())
    return min(t for t, score in scores.items() if score <= best)


def default(counts):
    for t in range(len(counts) - 1):
        if counts[t]:
            lower, upper = _classes(counts, t)
            middle = (_mean(lower) + _mean(upper)) / 2
        if middle < t + 2 or t >= len(counts) - 3:
            break
    return _round(middle)


def isodata(counts):
    bins = _occupied(counts)
    for g in range(bins[1][0] + 1, len(counts) - 1):
        if counts[g] or counts[g - 1]:  # otherwise both sides are as at the last step
            below = math.floor(_mean([(x, n) for x, n in bins if x < g]))
            above = math.floor(_mean([(x, n) for x, n in bins if x > g]))
            middle = _round(Fraction(below + above, 2))
        if g == middle:
            return g
    return None


def _fuzziness(bins, centre, span, certain):
    total = 0
    for x, n in bins:
        mu = 1 / (1 + abs(x - centre) / span)
        if mu < 1 and mu <= certain:
            total -= n * (mu * math.log(mu) + (1 - mu) * math.log(1 - mu))
    return total


def _least_fuzzy(counts, centre_of, certain):
    span = len(counts) - 1
    splits = {t: classes for t, *classes in _splits(counts)}
    splits[span] = [_occupied(counts)]
    scores = {}
    for t, classes in splits.items():
        scores[t] = sum(_fuzziness(own, centre_of(_mean(own)), span, certain) for own in classes)
    return _first_lowest(scores)


def huang(counts):
    return _least_fuzzy(counts, float, certain=0.999999)


def huang2(counts):
    return _least_fuzzy(counts, _round, certain=1)


def li(counts):
    x = _mean(_occupied(counts))
    while True:
        t = _round(x)
        lower, upper = _classes(counts, t)
        y = 0
        if upper and _mean(lower) > 0:
            a, b = _mean(lower), _mean(upper)
            y = _round((a - b) / (math.log(a) - math.log(b)))
        if abs(y - x) <= 0.5:
            return t
        x = y


def _entropy(bins, order):
    size = _size(bins)
    if order == 1:
        return -sum(n / size * math.log(n / size) for _, n in bins)
    return math.log(sum((n / size) ** order for _, n in bins)) / (1 - order)


@cache
def _most_entropy(counts, order):
    scores = {t: -_entropy(a, order) - _entropy(b, order) for t, a, b in _splits(counts)}
    return _first_lowest(scores)


def max_entropy(counts):
    return _most_entropy(counts, 1)


def yen(counts):
    return _most_entropy(counts, 2)


def renyi_entropy(counts):
    t1, t2, t3 = sorted(_most_entropy(counts, order) for order in (0.5, 1, 2))
    lower_pair_near = t2 - t1 <= NEAR_LEVELS
    upper_pair_near = t3 - t2 <= NEAR_LEVELS
    if lower_pair_near == upper_pair_near:
        b1, b2, b3 = 1, 2, 1
    elif lower_pair_near:
        b1, b2, b3 = 0, 1, 3
    else:
        b1, b2, b3 = 3, 1, 0
    # The floor of this sum depends on its rounding, so the order of operations is Fiji's.
    total = sum(counts)
    p = list(accumulate(count / total for count in counts))
    w = p[t3] - p[t1]
    return math.floor(t1 * (p[t1] + w * b1 / 4) + t2 * w * b2 / 4 + t3 * (1 - p[t3] + w * b3 / 4))


def _information(bins):
    """Return Shanbhag's measure of a class whose bins are listed from its outer end inwards."""
    size = _size(bins)
    total = 0
    beyond = 0
    for _, n in bins:
        total -= n * math.log(1 - beyond / (2 * size))
        beyond += n
    return total / (2 * size)


def shanbhag(counts):
    scores = {t: abs(_information(a) - _information(b[::-1])) for t, a, b in _splits(counts)}
    return _first_lowest(scores)


def triangle(counts):
    last = len(counts) - 1
    peak = counts.index(max(counts))
    mirrored = peak < last - peak
    if mirrored:
        counts = counts[::-1]
        peak = last - peak
    depths = [counts[peak] * i - peak * (counts[i] - counts[0]) for i in range(peak + 1)]
    found = depths.index(max(depths)) - 1
    if mirrored:
        return last - found
    return found


def percentile(counts):
    total = sum(counts)
    distances = [abs(2 * below - total) for below in accumulate(counts)]
    return distances.index(min(distances))


def mean(counts):
    return math.floor(_mean(_occupied(counts)))


def _min_error_step(counts, t):
    """Return the next threshold, or `t` if the step is undefined."""
    lower, upper = _classes(counts, t)
    if len(lower) < 2 or len(upper) < 2:
        return t
    a, b = float(_mean(lower)), float(_mean(upper))
    u, v = _variance(lower), _variance(upper)
    p, q = _size(lower) / sum(counts), _size(upper) / sum(counts)
    w0 = 1 / u - 1 / v
    w1 = a / u - b / v
    w2 = a * a / u - b * b / v + math.log10(u * (q * q) / (v * (p * p)))
    if w0 == 0 or w1 * w1 < w0 * w2:
        return t
    return math.floor((w1 + math.sqrt(w1 * w1 - w0 * w2)) / w0)


def min_error(counts):
    t = mean(counts)
    seen = set()
    while 0 <= t < len(counts) - 1 and t not in seen:
        seen.add(t)
        following = _min_error_step(counts, t)
        if following == t:
            return t
        t = following
    return None  # it left the histogram, or goes round in a circle


def moments(counts):
    bins = _occupied(counts)
    centre = float(_mean(bins))
    variance = _variance(bins)
    total = sum(counts)
    g = math.fsum(n * (x - centre) ** 3 for x, n in bins) / total / variance
    share = 0.5 + g / (2 * math.sqrt(g**2 + 4 * variance))
    return next(t for t, below in enumerate(accumulate(counts)) if below / total > share)


def otsu(counts):
    scores = {t: _size(a) * _size(b) * (_mean(a) - _mean(b)) ** 2 for t, a, b in _splits(counts)}
    return max(scores, key=scores.get)


@cache
def _smooth_to_two_peaks(counts):
    y = np.array([0, *counts, 0], float)  # lists would take seconds over thousands of passes
    bins = y[1:-1]
    for _ in range(SMOOTHING_PASSES + 1):
        is_peak = (bins[1:-1] > bins[:-2]) & (bins[1:-1] > bins[2:])
        if np.count_nonzero(is_peak) == 2:
            return bins, 1 + np.flatnonzero(is_peak)
        bins[:] = (y[:-2] + bins + y[2:]) / 3
    return bins, None


def intermodes(counts):
    _, peaks = _smooth_to_two_peaks(counts)
    if peaks is None:
        return None
    return sum(peaks) // 2


def minimum(counts):
    y, peaks = _smooth_to_two_peaks(counts)
    if peaks is None:
        return None
    return next(i for i in range(1, len(y) - 1) if y[i - 1] > y[i] <= y[i + 1])


METHODS = {
    "Default": default,
    "Huang": huang,
    "Huang2": huang2,
    "Intermodes": intermodes,
    "IsoData": isodata,
    "Li": li,
    "MaxEntropy": max_entropy,
    "Mean": mean,
    "MinError(I)": min_error,
    "Minimum": minimum,
    "Moments": moments,
    "Otsu": otsu,
    "Percentile": percentile,
    "RenyiEntropy": renyi_entropy,
    "Shanbhag": shanbhag,
    "Triangle": triangle,
    "Yen": yen,
}
