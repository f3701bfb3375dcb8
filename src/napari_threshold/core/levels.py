"""The occupied levels of a histogram, in the form that methods compute with."""

import math
from bisect import bisect_right
from functools import cached_property
from numbers import Integral

import numpy as np

from .arrays import Array, Number
from .histogram import MAX_BINS, Histogram
from .notes import ThresholdError

_FEW = 1e-3  # of the pixels: the most that may be set aside as outliers, at each end


class Levels:
    """The occupied levels of a histogram, free of the image's offset and gain.

    Attributes
    ----------
    counts : ndarray
        The weight of each level, all positive.
    values, tops : ndarray
        Where each level lies, and the threshold that cuts just above it.
    x : ndarray
        ``(values - origin) / step``. The origin is the median level, so that neither a large
        offset nor a far outlier costs the others their precision.
    discrete : bool
        Whether the levels are evenly spaced, gaps aside. Then `x` holds whole numbers.
    bins : int or None
        The number of bins that the user asked for.
    """

    def __init__(self, histogram: Histogram, bins: int | None = None) -> None:
        if bins is not None:
            histogram = rebin(histogram, bins)
        self.histogram, self.bins = histogram, bins
        occupied = histogram.counts != 0
        if not occupied.any():
            raise ThresholdError(
                "There is no pixel to threshold: all are NaN, infinite or masked out. "
                "Check the image and its mask or region."
            )
        keep = slice(None) if occupied.all() else occupied
        self.counts: Array = histogram.counts[keep].astype(float)
        self.values, self.tops = histogram.levels[keep], histogram._tops[keep]
        self.bottoms = histogram._bottoms[keep]
        self.cumulative: Array = np.cumsum(self.counts)
        self.total = float(self.cumulative[-1])
        self.origin: Number = self.values[self.quantile(0.5)].item()
        self.exact = histogram._bottoms is histogram._tops
        even = self.exact or not histogram._counted
        self.x, self.step, self.discrete = _positions(self.values, self.origin, even)

    def __len__(self) -> int:
        return len(self.counts)

    @property
    def whole(self) -> bool:
        """Whether the pixels are integers."""
        return self.tops.dtype.kind != "f"

    def quantile(self, share: float) -> int:
        """Return the index of the first level by which `share` of the pixels is reached."""
        return min(int(np.searchsorted(self.cumulative, share * self.total)), len(self) - 1)

    def cut(self, index: int | np.integer) -> Number:
        """Return the threshold between level `index` and the next."""
        return int(self.tops[index]) if self.whole else self.tops[index]

    def value(self, x: float) -> Number:
        """Return the intensity at position `x`."""
        if self.whole and abs(self.origin) > 2**40:  # a float would lose the fraction's meaning
            return int(self.origin) + math.floor(x * self.step)
        if self.discrete and self.x[self._last_up_to(x)] == x:
            return self.cut(self._last_up_to(x))
        return np.float64(self.origin + x * self.step)

    def floor(self, x: float) -> Number:
        """Return the threshold at position `x`, moved if need be so that no class is empty."""
        index = min(self._last_up_to(x), len(self) - 2)
        if not (self.whole and self.exact):
            return self.cut(index)
        value = int(self.origin) + math.floor(x * self.step + 1e-9)
        return min(max(value, self.cut(index)), self.cut(index + 1) - 1)

    def _last_up_to(self, x: float) -> int:
        return max(int(np.searchsorted(self.x, x, "right")) - 1, 0)

    def below(self, threshold: Number) -> int:
        """Return the number of levels that are not above `threshold`."""
        return bisect_right(self.tops, threshold, key=lambda top: top.item())

    @cached_property
    def bulk(self) -> slice:
        """All levels, but for a few pixels beyond a gap that is wider than the rest's range."""
        x, low, high = self.x, self.quantile(_FEW), self.quantile(1 - _FEW)
        if low == high:
            return slice(0, len(self))
        up = np.flatnonzero(np.diff(x[high:]) > x[high:-1] - x[low])
        down = np.flatnonzero(np.diff(x[: low + 1]) > x[high] - x[1 : low + 1])
        return slice(down[-1] + 1 if len(down) else 0, high + up[0] + 1 if len(up) else len(self))

    def equal_bins(self, bins: int) -> tuple[Array, float, float]:
        """Sort the levels into at most `bins` of equal width, which outliers cannot stretch.

        Returns each level's bin, the position of the first bin's centre, and the width.
        """
        x = self.x
        if self.discrete and x[-1] - x[0] < bins:
            return (x - x[0]).astype(int), x[0], 1
        low, high = x[self.bulk][[0, -1]]
        if self.discrete:  # a fractional width would fill the bins unevenly
            width = math.ceil((high - low + 1) / bins)
            low -= 0.5
        else:
            width = (high - low) / bins or 1
        last = min((high - low) // width, bins - 1)
        return np.clip((x - low) // width, 0, last).astype(int), low + width / 2, width


def check_bins(bins: object) -> None:
    """Refuse anything but a sensible number of bins."""
    if not isinstance(bins, Integral) or not 2 <= int(bins) <= MAX_BINS:
        raise ThresholdError(f"bins must be a whole number from 2 to {MAX_BINS:,}, not {bins!r}.")


def rebin(histogram: Histogram, bins: int) -> Histogram:
    """Return `histogram` in `bins` bins of equal width, unless it spans fewer levels."""
    check_bins(bins)
    levels = Levels(histogram)
    if levels.discrete and levels.x[-1] - levels.x[0] < bins:
        return histogram
    index, first, width = levels.equal_bins(bins)
    centres = levels.origin + (first + width * np.arange(bins)) * levels.step
    counts = np.zeros(bins, histogram.counts.dtype)
    np.add.at(counts, index, histogram.counts[histogram.counts != 0])
    occupied, starts = np.unique(index, return_index=True)
    bottoms, tops = centres.astype(levels.tops.dtype), centres.astype(levels.tops.dtype)
    bottoms[occupied] = levels.bottoms[starts]
    tops[occupied] = levels.tops[np.append(starts[1:], len(index)) - 1]
    return Histogram._of(counts, bottoms, tops, centres)


def _positions(values: Array, origin: Number, may_be_even: bool) -> tuple[Array, Number, bool]:
    """Return the levels as multiples of a step from `origin`, and whether they are whole."""
    if len(values) == 1:
        return np.zeros(1), 1, True
    largest = max(abs(values[0].item()), abs(values[-1].item()))
    if values.dtype.kind == "f" and may_be_even and largest < 2**62 and not (values % 1).any():
        values, origin = values.astype(np.int64), int(origin)
    if values.dtype.kind != "f":
        # Unsigned differences are right even where signed ones would overflow.
        gaps = np.diff(values.view(np.uint64))
        step = 1 if gaps.min() == 1 else int(np.gcd.reduce(gaps))
        if largest < 2**52:
            return np.subtract(values, origin, dtype=float) / step, step, may_be_even
        middle = np.searchsorted(values, values.dtype.type(origin))
        steps = gaps // step
        x = np.concatenate([-np.cumsum(steps[:middle][::-1], dtype=float)[::-1], [0]])
        return np.concatenate([x, np.cumsum(steps[middle:], dtype=float)]), step, may_be_even
    # A power of two divides without rounding, and keeps squares in range.
    unit = 2.0 ** max(math.frexp(values[-1] / 2 - values[0] / 2)[1] - 16, -1000)
    x = values / unit - origin / unit
    gaps = np.diff(x)
    if may_be_even and gaps.min() > (x[-1] - x[0]) / MAX_BINS:
        # Scaled integers, such as 16-bit data divided by 65535, are even to float32 precision.
        whole = np.concatenate([[0], np.cumsum(np.rint(gaps / gaps.min()))])
        spacing = (x[-1] - x[0]) / whole[-1]
        if abs(x - x[0] - whole * spacing).max() <= min(2e-7 * largest / unit, 0.02 * spacing):
            return whole - whole[np.searchsorted(x, 0)], spacing * unit, True
    return x, unit, False
