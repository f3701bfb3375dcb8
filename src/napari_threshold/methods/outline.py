"""A histogram in bins of equal width, empty ones included, and what can be read from its shape."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, Number
from ..core.levels import Levels
from ..core.threads import kernel
from .cuts import first_minimum

DEFAULT_BINS = 256  # the methods were made for 8-bit data, and finer bins make the shape ragged
MOST_BINS = 1 << 16  # smoothing passes over every bin thousands of times


@dataclass(frozen=True)
class Outline:
    """The counts in equal bins, and the way back from a bin to a threshold."""

    levels: Levels
    counts: Array  # from the first occupied bin to the last
    bins_allowed: int
    bin_of_level: Array
    first_centre: float  # in the units of ``levels.x``
    width: float

    def threshold_after(self, last_bin: float) -> Number:
        """Return the threshold whose lower class ends with `last_bin`; no class is left empty."""
        last_bin = max(last_bin, 0)
        last_level = np.searchsorted(self.bin_of_level, last_bin, "right") - 1
        centre = self.first_centre + last_bin * self.width
        return self.levels.floor(max(self.levels.x[last_level], centre))


def outline_of(levels: Levels) -> Outline:
    """Return `levels` in as many equal bins as the user asked for, or in the usual number."""
    bins = min(levels.bins or DEFAULT_BINS, MOST_BINS)
    bin_of_level, first_centre, width = levels.equal_bins(bins)
    return Outline(
        levels=levels,
        counts=np.bincount(bin_of_level, levels.counts),
        bins_allowed=bins,
        bin_of_level=bin_of_level,
        first_centre=first_centre,
        width=width,
    )


class Knee(NamedTuple):
    """The bin that lies farthest below the line from the peak to the end of the longer tail."""

    bin: int
    above_peak: bool


def knee_of(counts: Array) -> Knee:
    """Return the knee of an outline. Of equals it is the one that is farthest from the peak."""
    peak = int(counts.argmax())
    last = len(counts) - 1
    if peak < last - peak:
        return Knee(last - _knee_below(counts[::-1], last - peak), above_peak=True)
    return Knee(_knee_below(counts, peak), above_peak=False)


def _knee_below(counts: Array, peak: int) -> int:
    # Both heights are multiplied by `peak`, which keeps whole numbers whole.
    histogram = peak * counts[: peak + 1]
    line = counts[peak] * np.arange(peak + 1)
    return first_minimum(histogram - line, term_size=counts[peak] * peak)


class TwoPeaks(NamedTuple):
    """An outline that was smoothed until it had two peaks, and the bins of those."""

    smoothed: Array
    lower: int
    upper: int

    @property
    def midpoint(self) -> int:
        """The bin halfway between the peaks, rounded down."""
        return (self.lower + self.upper) // 2


def smooth_to_two_peaks(counts: Array, passes: int, ends_may_peak: bool) -> TwoPeaks | None:
    """Apply a 3-bin mean until just two peaks remain; None if `passes` do not suffice.

    A peak is higher than both its neighbours. Beyond the ends, the counts are zero.
    """
    margin = 0 if ends_may_peak else 1
    padded, found = _smooth(counts.copy(), passes, margin)  # writable: one type to compile
    if not found:
        return None
    smoothed = padded[1:-1]
    is_peak = (smoothed > padded[:-2]) & (smoothed > padded[2:])
    lower, upper = margin + np.flatnonzero(is_peak[margin : len(counts) - margin])
    return TwoPeaks(smoothed, lower=int(lower), upper=int(upper))


@kernel
def _smooth(counts: Array, passes: int, margin: int) -> tuple[Array, bool]:
    """Return the smoothed counts with a zero at each end, and whether they have two peaks.

    The outermost `margin` bins cannot be peaks. The loops index shifted views of the kernel's own
    arrays, and have no branch, so that they compile to vector code.
    """
    bins = len(counts)
    padded = np.zeros(bins + 2)
    spare = np.zeros(bins + 2)
    for i in range(bins):
        padded[i + 1] = counts[i]

    for _ in range(passes + 1):
        left = padded[margin:]
        centre = padded[margin + 1 :]
        right = padded[margin + 2 :]
        peaks = 0
        for i in range(bins - 2 * margin):
            peaks += (left[i] < centre[i]) & (right[i] < centre[i])
        if peaks == 2:
            return padded, True

        centre = padded[1:]
        right = padded[2:]
        means = spare[1:]
        for i in range(bins):
            means[i] = (padded[i] + centre[i] + right[i]) / 3
        padded, spare = spare, padded
    return padded, False
