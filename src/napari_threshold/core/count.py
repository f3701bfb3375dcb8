"""Count pixels into bins, in passes whose partial results merge exactly.

8- and 16-bit data takes one pass, with one bin a level. Other data starts as a single bin that
spans its range, and each further pass spreads the most crowded bins over 65,536 finer ones. So an
outlier costs a pass, not resolution, and the bins do not depend on how the image was chunked.
"""

from collections.abc import Callable, Hashable, Iterator
from functools import partial, reduce
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .arrays import AnyArray, Array, Scalar, dtype_limits, is_lazy, kernel_dtype
from .blocks import Block, as_frames, reduce_blocks
from .count_kernels import FINE_BINS, fill_fine_bins, fill_one_bin, tally
from .histogram import Histogram, histogram_from_bins
from .runs import Run, over_runs

K = TypeVar("K", bound=Hashable)

_BYTE_LEVELS = 256
_WORTH_PAIRING = 1 << 18  # pixels; fewer do not repay clearing and summing a table of byte pairs
_IN_CACHE = 1 << 18  # pixels that are still there when they are read again
_MIN_HALF_WIDTH = 1e-300  # of a window, so that the number of bins per unit stays finite
_MAX_REFINEMENTS = 6  # each reads the whole image again
_CROWDED_SHARE = 1 / 128  # of all pixels: a bin that mixes more could hide a threshold
_NEIGHBOURS = 512  # bin widths on each side of a crowded bin that are refined with it
_ALL_PIXELS = "all"  # the name of the group, when there is only one


class Window(NamedTuple):
    """The values that a pass spreads over fine bins, both ends included."""

    low: Scalar
    high: Scalar


class Bins(NamedTuple):
    """The occupied bins of one pass.

    Attributes
    ----------
    slots : ndarray
        Each bin's number among all bins of the pass, by which blocks are merged.
    counts : ndarray
        The number of pixels in each.
    bottoms, tops : ndarray
        The lowest and highest value in each.
    """

    slots: Array
    counts: Array
    bottoms: Array
    tops: Array

    @property
    def one_per_level(self) -> bool:
        """Whether each level has its own bin. Then `bottoms` and `tops` are one array."""
        return self.bottoms is self.tops


def count(values: Array, valid: Array | None, window: Window | None) -> Bins:
    """Count the finite, valid values: those in `window`, or all in the first pass."""
    dtype = kernel_dtype(values.dtype)
    possible_values = _BYTE_LEVELS**dtype.itemsize
    if possible_values <= FINE_BINS:
        return _count_levels(values, valid, dtype)
    return _count_ranges(values, valid, dtype, window)


def _count_levels(values: Array, valid: Array | None, dtype: np.dtype[Any]) -> Bins:
    """Count 8- or 16-bit pixels, with a bin for each level."""
    level_count = _BYTE_LEVELS**dtype.itemsize
    unsigned = np.dtype(f"u{dtype.itemsize}")

    def count_share(runs: Iterator[Run]) -> Array:
        counts, more = np.zeros((2, level_count), np.int64)
        for run in runs:
            pixels = run.values.view(unsigned)
            if unsigned == np.uint8 and run.valid is None and len(pixels) > _WORTH_PAIRING:
                _tally_in_pairs(pixels, counts)
            else:
                tally(pixels, run.valid, counts, more)
        counts += more
        return np.asarray(counts)

    counts, *other_shares = over_runs(count_share, values, valid)
    for share in other_shares:
        counts += share

    lowest = int(np.iinfo(dtype).min)
    if lowest < 0:  # read as unsigned, the negative levels came last
        counts = np.roll(counts, lowest)
    slots = np.flatnonzero(counts != 0)
    levels = slots + lowest
    return Bins(slots=slots, counts=counts[slots], bottoms=levels, tops=levels)


def _tally_in_pairs(pixels: Array, counts: Array) -> None:
    """Count bytes two at a time, as 16-bit numbers, which halves the work."""
    paired = len(pixels) - len(pixels) % 2
    pair_counts = np.zeros((_BYTE_LEVELS, _BYTE_LEVELS), np.int64)
    tally(pixels[:paired].view(np.uint16), None, pair_counts.ravel(), pair_counts.ravel())
    counts += pair_counts.sum(axis=0) + pair_counts.sum(axis=1)
    tally(pixels[paired:], None, counts, counts)


def _count_ranges(
    values: Array, valid: Array | None, dtype: np.dtype[Any], window: Window | None
) -> Bins:
    """Count 32- or 64-bit pixels: in fine bins across `window`, or without one in a single bin."""

    def find_range(runs: Iterator[Run]) -> Array:
        least, most = dtype_limits(dtype)
        table = _empty_table(1, dtype, values.size)
        for run in runs:
            if run.valid is not None or not _fill_if_finite(run.values, table):
                fill_one_bin(run.values, run.valid, least, most, table)
        return table

    def spread(window: Window, runs: Iterator[Run]) -> Array:
        scale = _bins_per_unit(window, dtype)
        is_float = dtype.kind == "f"
        table = _empty_table(FINE_BINS + 1, dtype, values.size)
        for run in runs:
            fill_fine_bins(run.values, run.valid, window.low, window.high, scale, is_float, table)
        return table[:FINE_BINS]  # the extra slot took the pixels that do not count

    if window is None:
        tables = over_runs(find_range, values, valid)
    else:
        tables = over_runs(partial(spread, window), values, valid)

    counts = reduce(np.add, (table["count"].astype(np.int64) for table in tables))
    bottoms = reduce(np.minimum, (table["bottom"] for table in tables))
    tops = reduce(np.maximum, (table["top"] for table in tables))
    slots = np.flatnonzero(counts != 0)
    return Bins(slots=slots, counts=counts[slots], bottoms=bottoms[slots], tops=tops[slots])


def _fill_if_finite(pixels: Array, table: Array) -> bool:
    """Count all pixels into the first bin, unless one is not finite. numpy is quickest at that."""
    pieces = [pixels[start : start + _IN_CACHE] for start in range(0, len(pixels), _IN_CACHE)]
    ends = np.array([(piece.min(), piece.max()) for piece in pieces], pixels.dtype)
    if not np.isfinite(ends).all():
        return False
    table["count"] += len(pixels)
    table["bottom"] = ends.min(initial=table["bottom"][0])
    table["top"] = ends.max(initial=table["top"][0])
    return True


def _empty_table(length: int, dtype: np.dtype[Any], pixels: int) -> Array:
    """Return one small record a bin, so that a pixel touches one line of a table in cache."""
    counter: type[np.integer[Any]] = np.uint32
    if pixels > np.iinfo(np.uint32).max:
        counter = np.int64
    table = np.zeros(length, [("count", counter), ("bottom", dtype), ("top", dtype)])
    least, most = dtype_limits(dtype)
    table["bottom"] = most  # so that the first pixel replaces both
    table["top"] = least
    return table


def _bins_per_unit(window: Window, dtype: np.dtype[Any]) -> float:
    """Return ``(FINE_BINS - 1) / (high - low)``, by way of halves, which cannot overflow."""
    last_bin = FINE_BINS - 1
    if dtype.kind == "f":
        half_width = float(window.high / 2 - window.low / 2)
    else:  # whole numbers that fit get exactly one bin each
        half_width = max(int(window.high) - int(window.low), last_bin) / 2
    return last_bin / 2 / max(half_width, _MIN_HALF_WIDTH)


def merge(first: dict[K, Bins], second: dict[K, Bins]) -> dict[K, Bins]:
    """Merge what two blocks counted in the same pass, group by group."""
    merged = first | second
    for group in first.keys() & second.keys():
        merged[group] = _add(first[group], second[group])
    return merged


def _add(first: Bins, second: Bins) -> Bins:
    counts = np.zeros(FINE_BINS, np.int64)
    counts[first.slots] = first.counts
    counts[second.slots] += second.counts
    slots = np.flatnonzero(counts != 0)

    def extreme(pick: np.ufunc, of_first: Array, of_second: Array) -> Array:
        """Return each slot's value: the only one, or where both have one, the one picked."""
        values = np.empty(FINE_BINS, of_first.dtype)
        values[second.slots] = of_second
        values[first.slots] = of_first
        values[second.slots] = pick(values[second.slots], of_second)
        return values[slots]

    tops = extreme(np.maximum, first.tops, second.tops)
    if first.one_per_level and second.one_per_level:
        bottoms = tops
    else:
        bottoms = extreme(np.minimum, first.bottoms, second.bottoms)
    return Bins(slots=slots, counts=counts[slots], bottoms=bottoms, tops=tops)


def histograms(run_pass: Callable[[dict[K, Window] | None], dict[K, Bins]]) -> dict[K, Histogram]:
    """Return a histogram for each group of pixels, in as few passes as they need.

    `run_pass` applies `count` and `merge` to all blocks: with None to every group, and otherwise
    to the groups that it is given windows for.
    """
    found = run_pass(None)
    for _ in range(_MAX_REFINEMENTS):
        spans = {}
        windows = {}
        for group, bins in found.items():
            span = _crowded_span(bins)
            if span is not None:
                spans[group] = span
                windows[group] = Window(low=bins.bottoms[span.start], high=bins.tops[span.stop - 1])
        if not windows:
            break
        for group, finer in run_pass(windows).items():
            found[group] = _replace_span(found[group], spans[group], finer)

    return {
        group: histogram_from_bins(bins.counts, bins.bottoms, bins.tops)
        for group, bins in found.items()
    }


def histogram_of(values: AnyArray, valid: AnyArray | None) -> Histogram:
    """Return the histogram of the finite, valid values of an array in memory or in chunks."""

    def run_pass(windows: dict[str, Window] | None) -> dict[str, Bins]:
        window = None
        if windows is not None:
            window = windows[_ALL_PIXELS]

        def count_block(block: Block, pixels: Array, counted: Array | None) -> dict[str, Bins]:
            return {_ALL_PIXELS: count(pixels, counted, window)}

        if is_lazy(values) or is_lazy(valid):
            return reduce_blocks(count_block, merge, [as_frames(values), as_frames(valid)])
        return {_ALL_PIXELS: count(values, valid, window)}

    return histograms(run_pass)[_ALL_PIXELS]


def _crowded_span(bins: Bins) -> slice | None:
    """Return the bins that another pass should refine, or None if all are fine enough."""
    if bins.one_per_level or len(bins.counts) == 0:
        return None
    # A bin that holds a single value is exact, however full it is.
    mixed_counts = np.where(bins.bottoms != bins.tops, bins.counts, 0)
    fullest = mixed_counts.argmax()
    if mixed_counts[fullest] <= _CROWDED_SHARE * bins.counts.sum():
        return None

    low = float(bins.bottoms[fullest])
    high = float(bins.tops[fullest])
    reach = _NEIGHBOURS * (high - low)
    start = np.searchsorted(bins.bottoms.astype(float), low - reach)
    stop = np.searchsorted(bins.tops.astype(float), high + reach, side="right")
    return slice(int(start), int(stop))


def _replace_span(bins: Bins, span: slice, finer: Bins) -> Bins:
    """Return `bins` with `finer` in the place of those in `span`."""

    def splice(old: Array, new: Array) -> Array:
        return np.concatenate([old[: span.start], new, old[span.stop :]])

    return Bins(
        slots=splice(bins.slots, finer.slots),
        counts=splice(bins.counts, finer.counts),
        bottoms=splice(bins.bottoms, finer.bottoms),
        tops=splice(bins.tops, finer.tops),
    )
