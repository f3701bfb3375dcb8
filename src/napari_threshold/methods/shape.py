"""Methods that read the histogram's outline, on at most 256 bins unless asked otherwise."""

import numpy as np

from ..core.arrays import Array
from ..core.levels import Levels
from ..core.threads import kernel
from .declaration import Parameter, declare
from .result import MethodResult, fallback, lowest

_GROUP = "Histogram shape"
_PREWITT = "Prewitt and Mendelsohn (1966), Annals of the New York Academy of Sciences 128, 1035"
_MAXITER = Parameter("maxiter", 8000, "The most smoothing passes.", 0, 20_000, kind="int")


class _Outline:
    """The counts in equal bins, empty ones included, and the way back to a threshold."""

    def __init__(self, levels: Levels) -> None:
        self._levels, self.bins = levels, min(levels.bins or 256, 1 << 16)
        self._index, self._first, self._width = levels.equal_bins(self.bins)
        self.counts = np.bincount(self._index, levels.counts)

    def cut_after(self, bin_: int) -> MethodResult:
        bin_ = max(bin_, 0)
        last = self._levels.x[np.searchsorted(self._index, bin_, "right") - 1]
        return MethodResult((self._levels.floor(max(last, self._first + bin_ * self._width)),))


def knee(counts: Array, stop: int) -> int:
    """Return the bin before `stop` that is farthest below the line from bin 0 to the peak."""
    peak = stop - 1
    return lowest(peak * counts[:stop] - counts[peak] * np.arange(stop), counts[peak] * peak)


@declare(
    "triangle",
    "Triangle",
    _GROUP,
    "One tall background peak and a long tail of faint objects.",
    "Zack, Rogers and Latt (1977), Journal of Histochemistry and Cytochemistry 25, 741",
)
def triangle(levels: Levels) -> MethodResult:
    """Return the level farthest below the line from the peak to the end of the longer tail."""
    outline = _Outline(levels)
    peak, last = int(outline.counts.argmax()), len(outline.counts) - 1
    if peak < last - peak:
        return outline.cut_after(last - knee(outline.counts[::-1], last - peak + 1))
    return outline.cut_after(knee(outline.counts, peak + 1))


@declare(
    "rosin",
    "Rosin",
    _GROUP,
    "A single background peak, with objects too few to form their own.",
    "Rosin (2001), Pattern Recognition 34, 2083",
)
def rosin(levels: Levels, dark: bool) -> MethodResult:
    """Return the level farthest from the line from the peak to the first empty bin."""
    outline = _Outline(levels)
    counts = outline.counts[::-1] if dark else outline.counts
    peak = int(counts.argmax())
    # An empty bin follows the highest level, unless the levels take up all the bins.
    tail = counts[peak:] if len(counts) == outline.bins else np.append(counts[peak:], 0)
    end = int(np.argmax(tail == 0)) or len(tail) - 1
    distances = abs((tail[end] - tail[0]) * np.arange(end + 1) - end * (tail[: end + 1] - tail[0]))
    corner = peak + lowest(-distances, tail[0] * end)
    return outline.cut_after(len(counts) - 2 - corner if dark else corner)


@kernel
def smooth_to_two_peaks(counts: Array, passes: int, ends: bool) -> tuple[Array, Array]:
    """Apply a 3-bin mean until two peaks remain; return the result and its peaks.

    `ends` lets the first and last bins be peaks.
    """
    y, other = np.zeros(len(counts) + 2), np.zeros(len(counts) + 2)
    skip = 0 if ends else 1
    for i in range(len(counts)):
        y[i + 1] = counts[i]
    peaks = np.zeros(2, np.int64)
    for _ in range(passes + 1):
        left, centre, right = y[skip:], y[skip + 1 :], y[skip + 2 :]
        found = 0
        for i in range(len(counts) - 2 * skip):
            found += (left[i] < centre[i]) & (right[i] < centre[i])
        if found == 2:
            for i in range(len(counts) - 2 * skip):
                if left[i] < centre[i] > right[i]:
                    peaks[0], peaks[1] = peaks[1], i + skip
            return y[1:-1], peaks
        centre, right, inner = y[1:], y[2:], other[1:]
        for i in range(len(counts)):
            inner[i] = (y[i] + centre[i] + right[i]) / 3
        y, other = other, y
    return y[1:-1], peaks[:0]


def _between_peaks(levels: Levels, dark: bool, maxiter: int, valley: bool) -> MethodResult:
    outline = _Outline(levels)
    smoothed, peaks = smooth_to_two_peaks(outline.counts, maxiter, True)
    if not len(peaks):
        cause = "The histogram never smoothed to two peaks"
        return rosin(levels, dark).noting(fallback(cause, "Rosin's method"))
    first, second = map(int, peaks)
    return outline.cut_after(
        first + lowest(smoothed[first:second]) if valley else (first + second) // 2
    )


@declare(
    "intermodes",
    "Intermodes",
    _GROUP,
    "Two clear peaks: cuts halfway between them.",
    _PREWITT,
    parameters=(_MAXITER,),
)
def intermodes(levels: Levels, dark: bool, maxiter: int) -> MethodResult:
    """Return the midpoint of the two peaks that survive smoothing."""
    return _between_peaks(levels, dark, maxiter, valley=False)


@declare(
    "minimum",
    "Minimum",
    _GROUP,
    "Two clear peaks: cuts at the bottom of the valley.",
    _PREWITT,
    parameters=(_MAXITER,),
)
def minimum(levels: Levels, dark: bool, maxiter: int) -> MethodResult:
    """Return the lowest point between the two peaks that survive smoothing."""
    return _between_peaks(levels, dark, maxiter, valley=True)


@declare(
    "balanced",
    "Balanced",
    _GROUP,
    "Two peaks of similar weight: trims the heavier side until the ends meet.",
    "Anjos and Shahbazkia (2008), BIOSIGNALS 2, 70",
)
def balanced(levels: Levels, dark: bool) -> MethodResult:
    """Drop the outermost bin of the heavier half until one bin is left."""
    outline = _Outline(levels)
    sums = [0.0, *np.cumsum(outline.counts).tolist()]
    low, high = 0, len(outline.counts) - 1
    while low < high:
        middle = (low + high) // 2 + 1
        if sums[middle] - sums[low] > sums[high + 1] - sums[middle]:
            low += 1
        else:
            high -= 1
    if low in (0, len(outline.counts) - 1):
        cause = "The balance tipped to an end of the histogram"
        return rosin(levels, dark).noting(fallback(cause, "Rosin's method"))
    return outline.cut_after(low)
