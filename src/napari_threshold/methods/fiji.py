"""The numbers of Fiji's Auto Threshold plugin, quirks included.

Fiji numbers the histogram from the lowest occupied level. Each function here gets those levels,
and returns one of their numbers, or None where Fiji fails.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from ..core.arrays import Array
from ..core.histogram import Histogram
from ..core.levels import Levels
from ..core.notes import Note
from . import entropy, simple
from .criteria import otsu
from .declaration import declare
from .result import CUT_SHORT, MethodResult, class_means, fallback
from .shape import knee, smooth_to_two_peaks

Rule: TypeAlias = Callable[[Levels], MethodResult | float | None]
_COARSENED = Note(
    "coarsened",
    "Fiji's methods take 8- or 16-bit whole numbers, so the image was counted in 256 bins.",
    "Use the method of the same name outside the Fiji group.",
)


def _run(rule: Rule, levels: Levels) -> MethodResult:
    low = levels.values[0].item()
    span = levels.values[-1].item() - low
    plain = levels.exact and span < 1 << 16 and not (levels.values % 1).any()
    if plain:
        index, first, width = (levels.values - low).astype(int), levels.x[0], 1 / levels.step
    else:
        index, first, width = levels.equal_bins(min(levels.bins or 256, 1 << 16))
    found = rule(Levels(Histogram(np.bincount(index, levels.counts))))
    notes = found.notes if isinstance(found, MethodResult) else ()
    t = found.thresholds[0] if isinstance(found, MethodResult) else found
    if t is None or t < 0 or (len(levels) == 2 and t >= index[-1]):
        cause = "Fiji's method finds no threshold in this histogram"
        return otsu(levels).noting(fallback(cause, "Otsu's method"))
    if plain:
        return MethodResult(
            (low + int(t) if levels.whole else np.float64(low + int(t)),), notes=notes
        )
    last = levels.x[np.searchsorted(index, t, "right") - 1]
    threshold = levels.floor(max(last, first + t * width))
    return MethodResult((threshold,), notes=notes if levels.bins else (_COARSENED, *notes))


def _round(x: float | Array) -> Array:
    return np.asarray(np.floor(x + 0.5))


def _means(levels: Levels) -> tuple[Array, Array]:
    """Return both class means at every number but the last."""
    counts = levels.histogram.counts
    return class_means(counts, np.arange(len(counts)))


def _default(levels: Levels) -> float:
    middles = np.add(*_means(levels)) / 2
    t = np.arange(len(middles))
    return float(_round(middles[np.argmax((middles < t + 2) | (t >= len(t) - 2))]))


def _isodata(levels: Levels) -> float | None:
    a, b = _means(levels)
    g = np.arange(levels.values[1] + 1, len(a))
    return next(iter(g[g == _round((np.floor(a[g - 1]) + np.floor(b[g])) / 2)]), None)


def _huang(levels: Levels, rounded: bool) -> MethodResult:
    x = levels.values.astype(float)
    a, b = class_means(levels.counts, x)
    a, b = np.append(a, np.average(x, weights=levels.counts)), np.append(b, x[-1])  # one class
    means = (_round(a), _round(b)) if rounded else (a, b)
    cut, proven = entropy.least_fuzzy(levels.counts, x, *means, 1e-99 if rounded else 1e-6)
    return MethodResult((levels.cut(cut),), notes=() if proven else (CUT_SHORT,))


def _li(levels: Levels) -> float | None:
    (a, b), x = _means(levels), np.average(levels.values, weights=levels.counts)
    for _ in range(len(a) + 2):
        t = int(_round(x))
        defined = t < len(a) and a[t] > 0
        y = _round((a[t] - b[t]) / (math.log(a[t]) - math.log(b[t]))) if defined else 0
        if abs(y - x) <= 0.5:
            return t
        x = y
    return None


def _mean(levels: Levels) -> int:
    return int(np.average(levels.values, weights=levels.counts))


def _min_error(levels: Levels) -> float | None:
    # Raw sums, as Fiji takes them: where the variances are equal, their rounding decides.
    x = levels.values.astype(float)
    sums = np.cumsum([levels.counts, levels.counts * x, levels.counts * x * x], axis=1)
    t, seen = _mean(levels), set()
    while 0 <= t < x[-1] and t not in seen:
        seen.add(t)
        lower = sums[:, np.searchsorted(x, t, "right") - 1]
        count, total, squares = np.transpose([lower, sums[:, -1] - lower])
        (p, q), (a, b) = count / levels.total, total / count
        u, v = squares / count - (total / count) ** 2
        with np.errstate(all="ignore"):
            w0, w1 = 1 / u - 1 / v, a / u - b / v
            w2 = a * a / u - b * b / v + np.log10(u * (q * q) / (v * (p * p)))
            step = np.floor((w1 + np.sqrt(w1 * w1 - w0 * w2)) / w0)
        if not np.isfinite(step) or step == t:
            return t
        t = int(step)
    return None


def _moments(levels: Levels) -> float | None:
    beyond = np.cumsum(levels.counts / levels.total) > simple.moment_share(levels)
    return next(iter(levels.values[beyond]), None)


def _percentile(levels: Levels) -> float:
    return float(levels.values[abs(levels.cumulative / levels.total - 0.5).argmin()])


def _triangle(levels: Levels) -> float:
    counts = levels.histogram.counts
    peak, last = int(counts.argmax()), len(counts) - 1
    if peak < last - peak:
        return last - (knee(counts[::-1], last - peak + 1) - 1)
    return knee(counts, peak + 1) - 1


def _intermodes(levels: Levels) -> float | None:
    _, peaks = smooth_to_two_peaks(levels.histogram.counts.copy(), 10_000, False)
    return peaks.sum() // 2 if len(peaks) else None


def _minimum(levels: Levels) -> float | None:
    y, peaks = smooth_to_two_peaks(levels.histogram.counts.copy(), 10_000, False)
    valleys = 1 + np.flatnonzero((y[:-2] > y[1:-1]) & (y[1:-1] <= y[2:]))
    return valleys[0] if len(peaks) else None


_RULES: dict[str, Rule] = {
    "Default": _default,
    "Huang": partial(_huang, rounded=False),
    "Huang2": partial(_huang, rounded=True),
    "Intermodes": _intermodes,
    "IsoData": _isodata,
    "Li": _li,
    "MaxEntropy": entropy.entropy,
    "Mean": _mean,
    "MinError(I)": _min_error,
    "Minimum": _minimum,
    "Moments": _moments,
    "Otsu": otsu,
    "Percentile": _percentile,
    "RenyiEntropy": lambda levels: math.floor(entropy.blend_orders(levels, levels.values)),
    "Shanbhag": entropy.shanbhag,
    "Triangle": _triangle,
    "Yen": entropy.yen,
}
for _name, _rule in _RULES.items():
    declare(
        f"fiji:{_name}",
        f"Fiji {_name}",
        "Fiji",
        f"The number that Fiji's Auto Threshold gives for {_name}, to match earlier results.",
        "Schindelin et al. (2012), Nature Methods 9, 676",
    )(partial(_run, _rule))
