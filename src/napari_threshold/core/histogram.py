"""The histogram: all that a global method knows of an image."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from .arrays import REAL_KINDS, Array
from .notes import ThresholdError

MAX_BINS = 1 << 20  # bounds the time and memory that any method can take
_EXACT_IN_FLOAT = 2.0**53  # from here on, a float64 cannot tell neighbouring integers apart


class Histogram:
    """Counts of pixels by intensity.

    ``h1 + h2`` is the histogram of both images. It is refused when their bins overlap in part,
    as those of two float images do, because the sum could not be exact.

    Parameters
    ----------
    counts : array_like
        The number of pixels in each bin, or any other non-negative weights.
    levels : array_like, optional
        The intensity of each bin, increasing. By default 0, 1, 2, ...

    Examples
    --------
    >>> (Histogram([4, 0, 4]) + Histogram([1], levels=[2])).counts
    array([4, 0, 5])
    """

    def __init__(self, counts: ArrayLike, levels: ArrayLike | None = None) -> None:
        counts = _vector(counts, "counts")
        if levels is None:
            levels = np.arange(len(counts))
        levels = _vector(levels, "levels")
        if (counts < 0).any():
            raise ThresholdError("A histogram's counts cannot be negative.")
        if len(levels) != len(counts):
            raise ThresholdError(
                f"There are {len(counts)} counts but {len(levels)} levels. "
                "Give one level for each bin, not the bins' edges."
            )
        if (levels[1:] <= levels[:-1]).any():
            raise ThresholdError("A histogram's levels must increase. Sort them, without repeats.")
        self._set(counts, levels, BinRanges(bottoms=levels, tops=levels, counted=False))

    def _set(self, counts: Array, levels: Array, ranges: "BinRanges") -> None:
        for array in counts, levels, ranges.bottoms, ranges.tops:
            array.flags.writeable = False
        self._counts = counts
        self._levels = levels
        self._bottoms = ranges.bottoms
        self._tops = ranges.tops
        self._counted = ranges.counted

    @classmethod
    def _of(
        cls,
        counts: Array,
        bottoms: Array,
        tops: Array,
        levels: Array | None = None,
        counted: bool = False,
    ) -> Self:
        """Return the histogram of bins that are known to be in order.

        Bins without `levels` were counted from pixels, and lie midway between bottom and top.
        """
        exact = bottoms is tops or np.array_equal(bottoms, tops)
        bottoms = _widen(bottoms)
        # Being one and the same array is what marks bins that each hold a single value.
        tops = bottoms if exact else _widen(tops)
        if levels is None:
            levels = _midpoints(bottoms, tops)
            counted = True
        histogram: Self = cls.__new__(cls)
        histogram._set(counts, levels, BinRanges(bottoms=bottoms, tops=tops, counted=counted))
        return histogram

    @property
    def counts(self) -> Array:
        """The number of pixels in each bin."""
        return self._counts

    @property
    def levels(self) -> Array:
        """Where each bin's values lie."""
        return self._levels

    def __add__(self, other: "Histogram") -> "Histogram":
        if not isinstance(other, Histogram):
            return NotImplemented
        ours = bin_ranges(self)
        theirs = bin_ranges(other)
        all_bottoms = np.concatenate([ours.bottoms, theirs.bottoms])
        all_tops = np.concatenate([ours.tops, theirs.tops])
        all_levels = np.concatenate([self.levels, other.levels])
        all_counts = np.concatenate([self.counts, other.counts])

        # Bins with the same top become one.
        tops, first_source, target = np.unique(all_tops, return_index=True, return_inverse=True)
        bottoms = all_bottoms[first_source]
        levels = all_levels[first_source]

        unequal_bottoms = (bottoms[target] != all_bottoms).any()
        overlapping = (bottoms[1:] <= tops[:-1]).any()
        # Levels of two types were joined as floats.
        rounded = ours.tops.dtype != theirs.tops.dtype and abs(tops).max() >= _EXACT_IN_FLOAT
        if unequal_bottoms or overlapping or rounded:
            raise ThresholdError(
                "These histograms have different bins, so their sum cannot be exact. "
                "Take one histogram of the stacked images instead."
            )

        counts = np.zeros(len(tops), all_counts.dtype)
        np.add.at(counts, target, all_counts)
        return Histogram._of(counts, bottoms, tops, levels, counted=ours.counted and theirs.counted)

    def __radd__(self, other: int) -> "Histogram":
        if other == 0:  # which sum() starts from
            return self
        return NotImplemented

    def __repr__(self) -> str:
        return f"<Histogram of {self.counts.sum():g} pixels in {len(self.counts)} bins>"


class BinRanges(NamedTuple):
    """The lowest and highest value in each bin of a histogram. A cut after a bin is its top."""

    bottoms: Array
    tops: Array
    counted: bool  # from pixels, so that whole numbers missing from the levels are empty bins


def bin_ranges(histogram: Histogram) -> BinRanges:
    """Return what the package, but no user, needs to know of a histogram's bins."""
    # These are private so that they are not part of a public class's interface.
    return BinRanges(histogram._bottoms, histogram._tops, histogram._counted)  # noqa: SLF001


def histogram_from_bins(
    counts: Array, bottoms: Array, tops: Array, levels: Array | None = None
) -> Histogram:
    """Return the histogram of bins that are known to be in order."""
    # This constructor checks nothing, so it is not part of a public class's interface.
    return Histogram._of(counts, bottoms, tops, levels)  # noqa: SLF001


def _midpoints(bottoms: Array, tops: Array) -> Array:
    """Return the middle of each bin, by way of halves, which cannot overflow."""
    if bottoms is tops:
        return tops
    if tops.dtype.kind == "f":
        return bottoms + (tops / 2 - bottoms / 2)
    whole_midpoints: Array = bottoms + (tops // 2 - bottoms // 2)
    return whole_midpoints


def _widen(array: Array) -> Array:
    """Return a copy in 64 bits, where nothing overflows and ``image > t`` cannot round t."""
    if array.dtype.kind == "f":
        return array.astype(np.float64)
    if array.dtype.kind == "u" and int(array.max(initial=0)) > np.iinfo(np.int64).max:
        return array.astype(np.uint64)
    return array.astype(np.int64)


def _vector(data: ArrayLike, name: str) -> Array:
    """Return a user's counts or levels, checked and in 64 bits."""
    array = np.asarray(data)
    if array.ndim != 1 or array.dtype.kind not in REAL_KINDS or not np.isfinite(array).all():
        raise ThresholdError(f"A histogram's {name} must be one row of finite, real numbers.")
    if not 0 < len(array) <= MAX_BINS:
        raise ThresholdError(f"A histogram takes 1 to {MAX_BINS:,} bins, not {len(array):,}.")
    return _widen(array)
