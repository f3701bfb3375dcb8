"""Count pixels into bins, in passes whose partial results merge exactly.

8- and 16-bit data takes one pass, with one bin a level. Other data starts as a single bin that
spans its range, and each further pass spreads the most crowded bins over 65,536 finer ones. So an
outlier costs a pass, not resolution, and the bins do not depend on how the image was chunked.
"""

from collections.abc import Callable, Hashable, Iterator
from functools import reduce
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from .arrays import AnyArray, Array, is_lazy, kernel_dtype, over_runs
from .blocks import as_frames, reduce_blocks
from .histogram import Histogram
from .threads import kernel

K = TypeVar("K", bound=Hashable)
Window: TypeAlias = tuple[Any, Any]
FINE = 1 << 16
_PIECE, _LANES = 2048, 512
_MAX_ZOOMS = 6
_CROWDED = 1 / 128  # of all pixels, in one bin that holds different values
_NEIGHBOURS = 512  # bin widths on each side of a crowded bin that are refined with it


class Bins(NamedTuple):
    """The occupied bins of one pass, with the lowest and highest value in each."""

    slots: Array
    counts: Array
    bottoms: Array
    tops: Array


def count(values: Array, valid: Array | None, window: Window | None) -> Bins:
    """Count the finite, valid values: those in `window`, or all in the first pass."""
    dtype = kernel_dtype(values.dtype)
    if dtype.itemsize <= 2:
        return _count_levels(values, valid, dtype)
    least, most = _limits(dtype)
    low, high = window or (least, most)
    size = FINE if window else 1
    # Halves cannot overflow. Whole numbers that fit get exactly one bin each.
    half = high / 2 - low / 2 if dtype.kind == "f" else max(int(high) - int(low), FINE - 1) / 2
    scale = (size - 1) / 2 / max(float(half), 1e-300)

    def work(runs: Iterator[tuple[Any, ...]]) -> Array:
        # One small record a bin, so that a pixel touches one line of a table that stays in cache.
        counter = np.uint32 if values.size < 1 << 32 else np.int64
        table = np.zeros(size + 1, [("count", counter), ("bottom", dtype), ("top", dtype)])
        table["bottom"], table["top"] = most, least
        for run, mask, _ in runs:
            if window:
                _fill(run, mask, low, high, scale, dtype.kind == "f", table)
            else:
                _span(run, mask, least, most, table)
        return table[:-1]  # the last slot took the pixels that do not count

    tables = over_runs(work, values, valid)
    counts = reduce(np.add, (table["count"].astype(np.int64) for table in tables))
    bottoms = reduce(np.minimum, (table["bottom"] for table in tables))
    tops = reduce(np.maximum, (table["top"] for table in tables))
    slots = np.flatnonzero(counts != 0)
    return Bins(slots, counts[slots], bottoms[slots], tops[slots])


def _count_levels(values: Array, valid: Array | None, dtype: np.dtype[Any]) -> Bins:
    size = 256**dtype.itemsize

    def work(runs: Iterator[tuple[Any, ...]]) -> Array:
        counts = np.zeros(size, np.int64)
        for run, mask, _ in runs:
            run = run.view(f"u{dtype.itemsize}")
            if size == 256 and mask is None and len(run) > 1 << 18:
                # Two pixels at a time halves the work.
                pairs = np.zeros((256, 256), np.int64)
                _tally(run[: len(run) & ~1].view(np.uint16), None, pairs.ravel())
                counts += pairs.sum(0) + pairs.sum(1)
                run = run[len(run) & ~1 :]
            _tally(run, mask, counts)
        return counts

    counts, *others = over_runs(work, values, valid)
    for more in others:
        counts += more
    lowest = int(np.iinfo(dtype).min)
    counts = np.roll(counts, lowest) if lowest else counts
    slots = np.flatnonzero(counts != 0)
    levels = slots + lowest
    return Bins(slots, counts[slots], levels, levels)


def merge(first: dict[K, Bins], second: dict[K, Bins]) -> dict[K, Bins]:
    """Merge what two blocks counted in the same pass, group by group."""
    common = {key: _add(first[key], second[key]) for key in first.keys() & second.keys()}
    return first | second | common


def _add(a: Bins, b: Bins) -> Bins:
    counts = np.zeros(FINE, np.int64)
    counts[a.slots] = a.counts
    counts[b.slots] += b.counts
    slots = np.flatnonzero(counts != 0)

    def extreme(pick: np.ufunc, ours: Array, theirs: Array) -> Array:
        values = np.empty(FINE, ours.dtype)
        values[b.slots] = theirs
        values[a.slots] = ours
        values[b.slots] = pick(values[b.slots], theirs)
        return values[slots]

    tops = extreme(np.maximum, a.tops, b.tops)
    exact = a.bottoms is a.tops and b.bottoms is b.tops
    bottoms = tops if exact else extreme(np.minimum, a.bottoms, b.bottoms)
    return Bins(slots, counts[slots], bottoms, tops)


def histograms(run_pass: Callable[[dict[K, Window] | None], dict[K, Bins]]) -> dict[K, Histogram]:
    """Return a histogram for each group of pixels, in as few passes as they need.

    `run_pass` applies `count` and `merge` to all blocks: with None to every group, and otherwise
    to the groups that it is given windows for.
    """
    found = run_pass(None)
    for _ in range(_MAX_ZOOMS):
        spans = {key: span for key, bins in found.items() if (span := _crowded(bins))}
        if not spans:
            break
        windows = {k: (found[k].bottoms[a], found[k].tops[b - 1]) for k, (a, b) in spans.items()}
        for key, finer in run_pass(windows).items():
            a, b = spans[key]
            columns = zip(found[key], finer, strict=True)
            found[key] = Bins(*(np.concatenate([old[:a], new, old[b:]]) for old, new in columns))
    return {key: Histogram._of(*bins[1:]) for key, bins in found.items()}


def histogram_of(values: AnyArray, valid: AnyArray | None) -> Histogram:
    """Return the histogram of the finite, valid values of an array in memory or in chunks."""

    def run_pass(windows: dict[int, Window] | None) -> dict[int, Bins]:
        def work(_: object, values: Array, valid: Array | None) -> dict[int, Bins]:
            return {0: count(values, valid, windows[0] if windows else None)}

        if is_lazy(values) or is_lazy(valid):
            return reduce_blocks(work, merge, [as_frames(values), as_frames(valid)])
        return work(None, values, valid)

    return histograms(run_pass)[0]


def _crowded(bins: Bins) -> tuple[int, int] | None:
    """Return the range of bins that another pass should refine."""
    if bins.bottoms is bins.tops or not len(bins.counts):
        return None
    mixed = bins.counts * (bins.bottoms != bins.tops)
    worst = mixed.argmax()
    if mixed[worst] <= _CROWDED * bins.counts.sum():
        return None
    low, high = float(bins.bottoms[worst]), float(bins.tops[worst])
    reach = _NEIGHBOURS * (high - low)
    first = np.searchsorted(bins.bottoms.astype(float), low - reach)
    return int(first), int(np.searchsorted(bins.tops.astype(float), high + reach, "right"))


def _limits(dtype: np.dtype[Any]) -> Window:
    info: Any = np.finfo(dtype) if dtype.kind == "f" else np.iinfo(dtype)
    return dtype.type(info.min), dtype.type(info.max)


@kernel
def _span(run: Array, valid: Array | None, least: Any, most: Any, table: Array) -> None:
    """Count the finite, valid values into one bin. Lanes of minima and maxima are vectorised."""
    bottoms, tops, count = np.full(_LANES, most), np.full(_LANES, least), 0
    for start in range(0, len(run), _LANES):
        piece = run[start : start + _LANES]
        for i in range(len(piece)):
            value = piece[i]
            inside = (
                (least <= value) & (value <= most) & (True if valid is None else valid[start + i])
            )
            count += inside
            bottoms[i] = value if inside & (value < bottoms[i]) else bottoms[i]
            tops[i] = value if inside & (value > tops[i]) else tops[i]
    entry = table[0]
    entry["count"] += count
    for i in range(_LANES):
        entry["bottom"], entry["top"] = min(entry["bottom"], bottoms[i]), max(entry["top"], tops[i])


@kernel
def _tally(run: Array, valid: Array | None, counts: Array) -> None:
    for i in range(len(run)):
        counts[run[i]] += 1 if valid is None else valid[i]


@kernel
def _fill(
    run: Array,
    valid: Array | None,
    low: Any,
    high: Any,
    scale: float,
    real: bool,
    table: Array,
) -> None:
    slots = np.empty(_PIECE, np.uint32)
    for start in range(0, len(run), _PIECE):
        piece = run[start : start + _PIECE]
        for i in range(len(piece)):  # apart from the counting, so that it is vectorised
            value = piece[i]
            if real:
                position = (np.float64(value) * 0.5 - np.float64(low) * 0.5) * (2 * scale)
            else:  # wraps around to the true distance, which a signed type may not hold
                position = np.float64(np.uint64(value) - np.uint64(low)) * scale
            inside = (
                (low <= value) & (value <= high) & (True if valid is None else valid[start + i])
            )
            slots[i] = np.int32(min(position + 0.5, FINE - 1.0) if inside else FINE)
        for i in range(len(piece)):
            entry, value = table[slots[i]], piece[i]
            entry["count"] += 1
            bottom, top = entry["bottom"], entry["top"]
            entry["bottom"] = bottom if bottom < value else value  # quicker than min()
            entry["top"] = top if top > value else value
