"""The histogram: all that a global method knows of an image."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array
from .notes import ThresholdError

MAX_BINS = 1 << 20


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
        levels = np.arange(len(counts)) if levels is None else _vector(levels, "levels")
        if (counts < 0).any():
            raise ThresholdError("A histogram's counts cannot be negative.")
        if len(levels) != len(counts):
            raise ThresholdError(
                f"There are {len(counts)} counts but {len(levels)} levels. "
                "Give one level for each bin, not the bins' edges."
            )
        if (levels[1:] <= levels[:-1]).any():
            raise ThresholdError("A histogram's levels must increase. Sort them, without repeats.")
        self._set(counts, levels, levels, levels, counted=False)

    def _set(
        self, counts: Array, levels: Array, bottoms: Array, tops: Array, counted: bool
    ) -> None:
        for array in counts, levels, bottoms, tops:
            array.flags.writeable = False
        self._counts, self._levels = counts, levels
        # The lowest and highest value in each bin. A cut after a bin is its top.
        self._bottoms, self._tops = bottoms, tops
        # Counted from pixels, so that whole numbers missing from the levels are empty bins.
        self._counted = counted

    @classmethod
    def _of(cls, counts: Array, bottoms: Array, tops: Array, levels: Array | None = None) -> Self:
        """Return the histogram of bins that are known to be in order."""
        counted, exact = levels is None, bottoms is tops or np.array_equal(bottoms, tops)
        bottoms = _widen(bottoms)
        tops = bottoms if exact else _widen(tops)
        if levels is None and exact:
            levels = tops
        elif levels is None:
            half = tops / 2 - bottoms / 2 if tops.dtype.kind == "f" else tops // 2 - bottoms // 2
            levels = bottoms + half
        histogram = cls.__new__(cls)
        histogram._set(counts, levels, bottoms, tops, counted)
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
        tops = np.concatenate([self._tops, other._tops])
        bottoms = np.concatenate([self._bottoms, other._bottoms])
        levels = np.concatenate([self.levels, other.levels])
        merged, first, index = np.unique(tops, return_index=True, return_inverse=True)
        rounded = self._tops.dtype != other._tops.dtype and abs(merged).max() >= 2.0**53
        overlap = (bottoms[first][index] != bottoms).any() or (
            bottoms[first][1:] <= merged[:-1]
        ).any()
        if overlap or rounded:
            raise ThresholdError(
                "These histograms have different bins, so their sum cannot be exact. "
                "Take one histogram of the stacked images instead."
            )
        counts = np.zeros(len(merged), np.result_type(self.counts, other.counts))
        np.add.at(counts, index, np.concatenate([self.counts, other.counts]))
        total = Histogram._of(counts, bottoms[first], merged, levels[first])
        total._counted = self._counted and other._counted
        return total

    def __radd__(self, other: int) -> "Histogram":
        return self if other == 0 else NotImplemented  # so that sum() works

    def __repr__(self) -> str:
        return f"<Histogram of {self.counts.sum():g} pixels in {len(self.counts)} bins>"


class BinRanges(NamedTuple):
    """The lowest and highest value in each bin of a histogram. A cut after a bin is its top."""

    bottoms: Array
    tops: Array
    counted: bool  # from pixels, so that whole numbers missing from the levels are empty bins


def bin_ranges(histogram: Histogram) -> BinRanges:
    """Return what the package, but no user, needs to know of a histogram's bins."""
    return BinRanges(histogram._bottoms, histogram._tops, histogram._counted)


def histogram_from_bins(
    counts: Array, bottoms: Array, tops: Array, levels: Array | None = None
) -> Histogram:
    """Return the histogram of bins that are known to be in order."""
    return Histogram._of(counts, bottoms, tops, levels)


def _widen(array: Array) -> Array:
    """Return a copy in 64 bits, where nothing overflows and ``image > t`` cannot round t."""
    if array.dtype.kind == "f":
        return array.astype(np.float64)
    beyond = array.dtype.itemsize == 8 and array.dtype.kind == "u" and (array >> 63).any()
    return array.astype(np.uint64 if beyond else np.int64)


def _vector(data: ArrayLike, name: str) -> Array:
    array = np.asarray(data)
    if array.ndim != 1 or array.dtype.kind not in "buif" or not np.isfinite(array).all():
        raise ThresholdError(f"A histogram's {name} must be one row of finite, real numbers.")
    if not 0 < len(array) <= MAX_BINS:
        raise ThresholdError(f"A histogram takes 1 to {MAX_BINS:,} bins, not {len(array):,}.")
    return _widen(array)
