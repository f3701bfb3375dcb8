"""How Fiji's Auto Threshold plugin arrives at its numbers, quirks included.

Each rule gets the levels of a histogram whose bins are numbered from 0, with the first and last
occupied. It returns the last bin of the lower class as its threshold, or None where Fiji fails.
Fiji's rounding and order of operations are kept, because its numbers depend on them.

IsoData, Li, MinError, Minimum and RenyiEntropy also take empty end bins, for the `imagej_rules`.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from ..core.arrays import Array
from ..core.levels import Levels
from .criteria import otsu
from .cuts import Sides, class_means, midway_between_means
from .entropy import blend_orders, entropy, shanbhag, yen
from .huang import NEGLIGIBLE_DISTANCE, least_fuzzy
from .outline import knee_of, smooth_to_two_peaks
from .result import MethodResult
from .statistical import moment_share

Rule: TypeAlias = Callable[[Levels], MethodResult | None]

_SMOOTHING_PASSES = 10_000  # after which Fiji gives up
_LI_TOLERANCE = 0.5  # bins: Fiji's iteration ends with a step this small
_ONLY_ZERO = 1e-99  # as a negligible distance: Huang2 skips just the bin at the mean itself


def _at(last_bin: float | np.number | Array) -> MethodResult:
    return MethodResult((int(last_bin),))


def _round(x: float | Array) -> Array:
    """Round halves up, as Java does."""
    return np.asarray(np.floor(x + 0.5))


def _mean_bin(levels: Levels) -> float:
    return float(np.average(levels.values, weights=levels.counts))


def _means_at_every_bin(levels: Levels) -> Sides:
    """Return the class means for a cut after each bin but the last, empty bins included."""
    counts = levels.histogram.counts
    with np.errstate(invalid="ignore"):  # an empty class has the mean NaN
        return class_means(counts, np.arange(len(counts)))


def _default(levels: Levels) -> MethodResult:
    """Raise the cut until it is within two bins of the means' midpoint, and return that."""
    counts = levels.histogram.counts
    midpoints = midway_between_means(counts, np.arange(len(counts)))
    cuts = np.arange(len(midpoints))
    caught_up = midpoints < cuts + 2
    at_the_end = cuts >= len(cuts) - 2
    cut = np.argmax(caught_up | at_the_end)
    return _at(_round(midpoints[cut]))


def _isodata(levels: Levels) -> MethodResult | None:
    """Return the first bin that is midway between the floored means below and above it."""
    means = _means_at_every_bin(levels)
    first_above_zero = levels.values[levels.values > 0][0]
    candidates = np.arange(first_above_zero + 1, len(means.lower))
    below = np.floor(means.lower[candidates - 1])
    above = np.floor(means.upper[candidates])
    midway = candidates[candidates == _round((below + above) / 2)]
    if len(midway) == 0:
        return None
    return _at(midway[0])


def _huang_means(levels: Levels) -> Sides:
    """Return the class means at each cut, and for all pixels in one class, which Fiji tries too."""
    x = levels.values.astype(float)
    means = class_means(levels.counts, x)
    return Sides(
        lower=np.append(means.lower, np.average(x, weights=levels.counts)),
        upper=np.append(means.upper, x[-1]),
    )


def _huang(levels: Levels) -> MethodResult:
    x = levels.values.astype(float)
    return least_fuzzy(levels, x, _huang_means(levels), NEGLIGIBLE_DISTANCE)


def _huang2(levels: Levels) -> MethodResult:
    """Apply Huang's method with the class means rounded."""
    means = _huang_means(levels)
    rounded = Sides(lower=_round(means.lower), upper=_round(means.upper))
    return least_fuzzy(levels, levels.values.astype(float), rounded, _ONLY_ZERO)


def _li(levels: Levels) -> MethodResult | None:
    """From the mean, move to (a − b)/(ln a − ln b) of the class means a and b, until it stays."""
    means = _means_at_every_bin(levels)
    cut_count = len(means.lower)
    estimate = _mean_bin(levels)
    for _ in range(cut_count + 2):  # any more, and it is going round in a circle
        cut = int(_round(estimate))
        if cut < cut_count and means.lower[cut] > 0 and means.upper[cut] > 0:
            lower = means.lower[cut]
            upper = means.upper[cut]
            improved = float(_round((lower - upper) / (math.log(lower) - math.log(upper))))
        else:
            improved = 0
        if abs(improved - estimate) <= _LI_TOLERANCE:
            return _at(cut)
        estimate = improved
    return None


def _mean(levels: Levels) -> MethodResult:
    return _at(math.floor(_mean_bin(levels)))


class _Gaussian(NamedTuple):
    share: float
    mean: float
    variance: float


def _min_error(levels: Levels) -> MethodResult | None:
    """From the mean, move to where the two classes' Gaussians cross, until it stays."""
    # Raw sums, as Fiji takes them: where the variances are equal, their rounding decides.
    x = levels.values.astype(float)
    sums_up_to = np.cumsum([levels.counts, levels.counts * x, levels.counts * x * x], axis=1).T

    def gaussian(sums: Array) -> _Gaussian:
        pixels, total, squares = sums
        mean = total / pixels
        variance = squares / pixels - mean * mean
        return _Gaussian(share=pixels / levels.total, mean=mean, variance=variance)

    cut = math.floor(_mean_bin(levels))
    tried = set()
    while x[0] <= cut < x[-1] and cut not in tried:
        tried.add(cut)
        lower_sums = sums_up_to[np.searchsorted(x, cut, "right") - 1]
        upper_sums = sums_up_to[-1] - lower_sums
        crossing = np.floor(_crossing(gaussian(lower_sums), gaussian(upper_sums)))
        if not np.isfinite(crossing) or crossing == cut:
            return _at(cut)
        cut = int(crossing)
    return None


def _crossing(lower: _Gaussian, upper: _Gaussian) -> float:
    """Return a root of w₀·t² − 2·w₁·t + w₂, where two Gaussians are equal; NaN if there is none.

    The logarithm should be the natural one, but Fiji's is to base 10.
    """
    with np.errstate(all="ignore"):
        w0 = 1 / lower.variance - 1 / upper.variance
        w1 = lower.mean / lower.variance - upper.mean / upper.variance
        numerator = lower.variance * (upper.share * upper.share)
        denominator = upper.variance * (lower.share * lower.share)
        w2 = (
            lower.mean * lower.mean / lower.variance
            - upper.mean * upper.mean / upper.variance
            + np.log10(numerator / denominator)
        )
        return float((w1 + np.sqrt(w1 * w1 - w0 * w2)) / w0)


def _moments(levels: Levels) -> MethodResult | None:
    lower_share = np.cumsum(levels.counts / levels.total)
    beyond = levels.values[lower_share > moment_share(levels)]
    if len(beyond) == 0:
        return None
    return _at(beyond[0])


def _percentile(levels: Levels) -> MethodResult:
    """Return the first bin up to which the share of pixels is nearest to a half."""
    lower_share = levels.cumulative / levels.total
    return _at(levels.values[abs(lower_share - 0.5).argmin()])


def _renyi(levels: Levels) -> MethodResult:
    return _at(math.floor(blend_orders(levels, levels.values)))


def _triangle(levels: Levels) -> MethodResult:
    """Return the knee's neighbour on the side away from the peak."""
    knee = knee_of(levels.histogram.counts)
    if knee.above_peak:
        return _at(knee.bin + 1)
    return _at(knee.bin - 1)


def _intermodes(levels: Levels) -> MethodResult | None:
    peaks = smooth_to_two_peaks(levels.histogram.counts, _SMOOTHING_PASSES, ends_may_peak=False)
    if peaks is None:
        return None
    return _at(peaks.midpoint)


def _minimum(levels: Levels) -> MethodResult | None:
    """Return the first valley of the smoothed histogram, even if it lies below both peaks."""
    peaks = smooth_to_two_peaks(levels.histogram.counts, _SMOOTHING_PASSES, ends_may_peak=False)
    if peaks is None:
        return None
    left = peaks.smoothed[:-2]
    centre = peaks.smoothed[1:-1]
    right = peaks.smoothed[2:]
    valleys = 1 + np.flatnonzero((left > centre) & (centre <= right))
    return _at(valleys[0])


RULES: dict[str, Rule] = {
    "Default": _default,
    "Huang": _huang,
    "Huang2": _huang2,
    "Intermodes": _intermodes,
    "IsoData": _isodata,
    "Li": _li,
    "MaxEntropy": entropy,
    "Mean": _mean,
    "MinError(I)": _min_error,
    "Minimum": _minimum,
    "Moments": _moments,
    "Otsu": otsu,
    "Percentile": _percentile,
    "RenyiEntropy": _renyi,
    "Shanbhag": shanbhag,
    "Triangle": _triangle,
    "Yen": yen,
}
