"""The occupied levels of a histogram, in the form that methods compute with."""

import math
from bisect import bisect_right
from functools import cached_property
from numbers import Integral
from typing import NamedTuple

import numpy as np

from .arrays import Array, Number
from .histogram import MAX_BINS, Histogram, bin_ranges, histogram_from_bins
from .notes import ThresholdError
from .spacing import positions

_OUTLIER_SHARE = 1e-3  # of the pixels: the most that may be set aside as outliers, at each end
_HUGE_ORIGIN = 2**40  # beyond this, a float keeps too few digits of a fraction to trust
_ROUNDING_SLACK = 1e-9  # so that a whole number that was computed a hair too low is not floored


class EqualBins(NamedTuple):
    """Each level's bin, and the first bin's centre and the bins' width in units of `Levels.x`."""

    bin_of_level: Array
    first_centre: float
    width: float


class Levels:
    """The occupied levels of a histogram, free of the image's offset and gain.

    Attributes
    ----------
    histogram : Histogram
        The histogram, in `bins` bins if those were given.
    bins : int or None
        The number of bins that the user asked for.
    counts, cumulative : ndarray
        The weight of each level, all positive, and their running sum.
    total : float
        The weight of all levels.
    values : ndarray
        Where each level lies.
    bottoms, tops : ndarray
        The lowest and highest value in each level. Its top is the threshold just above it.
    exact : bool
        Whether each level holds a single value.
    x : ndarray
        ``(values - origin) / step``.
    origin, step : number
        The origin is the median level, so that neither a large offset nor a far outlier costs the
        others their precision.
    discrete : bool
        Whether the levels are evenly spaced, gaps aside. Then `x` holds whole numbers.
    """

    def __init__(self, histogram: Histogram, bins: int | None = None) -> None:
        if bins is not None:
            histogram = rebin(histogram, bins)
        self.histogram = histogram
        self.bins = bins

        occupied = histogram.counts != 0
        if not occupied.any():
            raise ThresholdError(
                "There is no pixel to threshold: all are NaN, infinite or masked out. "
                "Check the image and its mask or region."
            )
        keep = occupied
        if occupied.all():
            keep = slice(None)  # spares the copies

        ranges = bin_ranges(histogram)
        self.counts: Array = histogram.counts[keep].astype(float)
        self.cumulative: Array = np.cumsum(self.counts)
        self.total = float(self.cumulative[-1])
        self.values: Array = histogram.levels[keep]
        self.bottoms: Array = ranges.bottoms[keep]
        self.tops: Array = ranges.tops[keep]
        self.exact = ranges.bottoms is ranges.tops

        self.origin: Number = self.values[self.quantile(0.5)].item()
        # Where counting had to lump values together, the levels are not the image's own.
        may_be_even = self.exact or not ranges.counted
        placed = positions(self.values, self.origin, may_be_even)
        self.x = placed.x
        self.step = placed.step
        self.discrete = placed.discrete

    def __len__(self) -> int:
        return len(self.counts)

    @property
    def whole(self) -> bool:
        """Whether the pixels are integers."""
        return self.tops.dtype.kind != "f"

    def quantile(self, share: float) -> int:
        """Return the index of the first level by which `share` of the pixels is reached."""
        index = int(np.searchsorted(self.cumulative, share * self.total))
        return min(index, len(self) - 1)

    def cut(self, index: int | np.integer) -> Number:
        """Return the threshold between level `index` and the next."""
        top: Number = self.tops[index]
        if self.whole:
            return int(top)
        return top  # numpy's float64, which a comparison with float32 pixels does not round

    def value(self, x: float) -> Number:
        """Return the intensity at position `x`."""
        if self.whole and abs(self.origin) > _HUGE_ORIGIN:
            return int(self.origin) + math.floor(x * self.step)
        if self.discrete:
            index = self._last_up_to(x)
            if self.x[index] == x:  # on a level, whose own value has no rounding error
                return self.cut(index)
        return np.float64(self.origin + x * self.step)

    def floor(self, x: float) -> Number:
        """Return the threshold at position `x`, moved if need be so that no class is empty."""
        last_but_one = len(self) - 2
        index = min(self._last_up_to(x), last_but_one)
        if not (self.whole and self.exact):
            return self.cut(index)
        # Any whole number in the gap up to the next level makes the same classes.
        lowest = self.cut(index)
        highest = self.cut(index + 1) - 1
        value = int(self.origin) + math.floor(x * self.step + _ROUNDING_SLACK)
        return min(max(value, lowest), highest)

    def _last_up_to(self, x: float) -> int:
        """Return the index of the last level that is not above `x`, or else of the first."""
        count = int(np.searchsorted(self.x, x, side="right"))
        return max(count - 1, 0)

    def below(self, threshold: Number) -> int:
        """Return the number of levels that are not above `threshold`."""
        # As Python's numbers, 64-bit integers and floats compare without rounding.
        return bisect_right(self.tops, threshold, key=lambda top: top.item())

    @cached_property
    def bulk(self) -> slice:
        """All levels, but for a few pixels beyond a gap that is wider than the rest's range."""
        x = self.x
        low = self.quantile(_OUTLIER_SHARE)
        high = self.quantile(1 - _OUTLIER_SHARE)
        start = 0
        stop = len(self)
        if low == high:  # a single level has no range to judge gaps by
            return slice(start, stop)

        dark_tail = x[: low + 1]
        range_above_gap = x[high] - dark_tail[1:]
        wide_gaps = np.flatnonzero(np.diff(dark_tail) > range_above_gap)
        if len(wide_gaps) > 0:
            start = wide_gaps[-1] + 1

        bright_tail = x[high:]
        range_below_gap = bright_tail[:-1] - x[low]
        wide_gaps = np.flatnonzero(np.diff(bright_tail) > range_below_gap)
        if len(wide_gaps) > 0:
            stop = high + wide_gaps[0] + 1
        return slice(start, stop)

    def fit_in(self, bins: int) -> bool:
        """Tell whether `bins` bins are enough to give every step its own."""
        return self.discrete and bool(self.x[-1] - self.x[0] < bins)

    def equal_bins(self, bins: int) -> EqualBins:
        """Sort the levels into at most `bins` of equal width, which outliers cannot stretch."""
        x = self.x
        if self.fit_in(bins):
            return EqualBins(bin_of_level=(x - x[0]).astype(int), first_centre=x[0], width=1)

        bulk = x[self.bulk]
        low = bulk[0]
        high = bulk[-1]
        if self.discrete:
            width = math.ceil((high - low + 1) / bins)  # a fraction would fill the bins unevenly
            low -= 0.5  # so that the edges lie between levels
        else:
            width = (high - low) / bins
            if width == 0:
                width = 1
        last_bin = min((high - low) // width, bins - 1)
        bin_of_level = np.clip((x - low) // width, 0, last_bin).astype(int)
        return EqualBins(bin_of_level=bin_of_level, first_centre=low + width / 2, width=width)


def check_bins(bins: object) -> None:
    """Refuse anything but a sensible number of bins."""
    if not isinstance(bins, Integral) or not 2 <= int(bins) <= MAX_BINS:
        raise ThresholdError(f"bins must be a whole number from 2 to {MAX_BINS:,}, not {bins!r}.")


def rebin(histogram: Histogram, bins: int) -> Histogram:
    """Return `histogram` in `bins` bins of equal width, unless it spans fewer levels."""
    check_bins(bins)
    levels = Levels(histogram)
    if levels.fit_in(bins):
        return histogram

    equal = levels.equal_bins(bins)
    centre_positions = equal.first_centre + equal.width * np.arange(bins)
    centres = levels.origin + centre_positions * levels.step
    counts = np.zeros(bins, histogram.counts.dtype)
    np.add.at(counts, equal.bin_of_level, histogram.counts[histogram.counts != 0])

    # An occupied bin reaches from its first level to its last. An empty one is just its centre.
    occupied, first_levels = np.unique(equal.bin_of_level, return_index=True)
    last_levels = np.append(first_levels[1:], len(levels)) - 1
    bottoms = centres.astype(levels.tops.dtype)
    bottoms[occupied] = levels.bottoms[first_levels]
    tops = centres.astype(levels.tops.dtype)
    tops[occupied] = levels.tops[last_levels]
    return histogram_from_bins(counts, bottoms, tops, centres)
