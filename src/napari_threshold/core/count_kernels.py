"""Kernels that count one run of pixels.

Those for wide types fill a table with a record for each bin: its ``count``, and the lowest
(``bottom``) and highest (``top``) value in it.
"""

import numpy as np

from .arrays import Array, Scalar
from .branchless import is_valid, lesser, select
from .threads import kernel

FINE_BINS = 1 << 16  # as many as a 16-bit image has levels
DISCARD_SLOT = FINE_BINS  # takes the pixels that do not count, which is quicker than skipping them

_LANES = 512  # minima and maxima kept side by side, so that their loop is vectorised
_PIECE = 2048  # pixels whose slots stay in the first-level cache until they are counted


@kernel
def tally(run: Array, valid: Array | None, counts: Array, more: Array) -> None:
    """Count each valid pixel of an unsigned type at its own level, in either of two tables.

    Neighbours often share a level, and in one table each would wait for the count of the last.
    """
    in_fours = len(run) - len(run) % 4
    for i in range(0, in_fours, 4):  # reading four before counting any is a quarter quicker
        first = run[i]
        second = run[i + 1]
        third = run[i + 2]
        fourth = run[i + 3]
        counts[first] += is_valid(valid, i)
        more[second] += is_valid(valid, i + 1)
        counts[third] += is_valid(valid, i + 2)
        more[fourth] += is_valid(valid, i + 3)
    for i in range(in_fours, len(run)):
        counts[run[i]] += is_valid(valid, i)


@kernel
def fill_one_bin(
    run: Array, valid: Array | None, least: Scalar, most: Scalar, table: Array
) -> None:
    """Count the valid values into the first bin of `table`.

    `least` and `most` are the limits of their type, which NaN and infinities are not between.
    """
    bottoms = np.full(_LANES, most)
    tops = np.full(_LANES, least)
    count = 0
    for start in range(0, len(run), _LANES):
        piece = run[start : start + _LANES]
        for i in range(len(piece)):
            value = piece[i]
            inside = (least <= value) & (value <= most) & is_valid(valid, start + i)
            count += inside
            bottoms[i] = select(inside & (value < bottoms[i]), value, bottoms[i])
            tops[i] = select(inside & (value > tops[i]), value, tops[i])

    entry = table[0]
    entry["count"] += count
    for lane in range(_LANES):
        entry["bottom"] = min(entry["bottom"], bottoms[lane])
        entry["top"] = max(entry["top"], tops[lane])


@kernel
def fill_fine_bins(
    run: Array,
    valid: Array | None,
    low: Scalar,
    high: Scalar,
    bins_per_unit: float,
    is_float: bool,
    table: Array,
) -> None:
    """Count each valid value from `low` to `high` in the bin nearest to its position.

    The position is ``(value - low) * bins_per_unit``.
    """
    slots = np.empty(_PIECE, np.uint32)
    for start in range(0, len(run), _PIECE):
        piece = run[start : start + _PIECE]

        # Finding the slots is vectorised only when it is apart from the counting.
        for i in range(len(piece)):
            value = piece[i]
            if is_float:  # halves cannot overflow
                half_distance = np.float64(value) * 0.5 - np.float64(low) * 0.5
                position = half_distance * (2 * bins_per_unit)
            else:  # wraps around to the true distance, which a signed type may not hold
                distance = np.uint64(value) - np.uint64(low)
                position = np.float64(distance) * bins_per_unit
            inside = (low <= value) & (value <= high) & is_valid(valid, start + i)
            nearest = lesser(float(position) + 0.5, FINE_BINS - 1.0)
            slots[i] = np.int32(select(inside, nearest, float(DISCARD_SLOT)))

        for i in range(len(piece)):
            value = piece[i]
            entry = table[slots[i]]
            bottom = entry["bottom"]
            top = entry["top"]
            entry["count"] += 1
            # Quicker than min() and max(), which take care over NaN.
            entry["bottom"] = select(bottom < value, bottom, value)
            entry["top"] = select(top > value, top, value)
