"""Turn thresholds into masks and class maps."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .arrays import Array, Number, Scalar, dtype_limits, kernel_dtype
from .branchless import is_finite, select
from .runs import Run, over_runs
from .threads import kernel

_PIECE = 1 << 13  # pixels that stay in the first-level cache from one threshold to the next


def split(
    values: Array,
    valid: Array | None,
    thresholds: Sequence[Number],
    codes: Sequence[int],
    out: Array | None = None,
) -> Array:
    """Give each pixel the code of its class, and 0 if it is not finite or not valid.

    Class k is ``thresholds[k - 1] < value <= thresholds[k]``, compared without rounding.
    """
    dtype = kernel_dtype(values.dtype)
    cuts = [_largest_at_most(threshold, dtype) for threshold in thresholds]
    limits = np.array([cut for cut in cuts if cut is not None], dtype)

    # A threshold below every value of the type leaves the class under it empty.
    empty_classes = len(cuts) - len(limits)
    lowest_code = np.uint8(codes[empty_classes])
    # What passing each limit adds to the code. A fall wraps around, in bytes, to the right code.
    rises = np.diff(codes[empty_classes:]).astype(np.uint8)

    is_float = dtype.kind == "f"
    if out is None:
        out = np.empty_like(values, np.uint8, subok=False)

    def classify_share(runs: Iterator[Run]) -> None:
        for run in runs:
            assert run.out is not None
            _classify(run.values, run.valid, limits, lowest_code, rises, is_float, run.out)

    over_runs(classify_share, values, valid, out)
    return out


def _largest_at_most(threshold: Number, dtype: np.dtype[Any]) -> Scalar | None:
    """Return the largest value of `dtype` that is not above `threshold`, if there is one."""
    least, most = dtype_limits(dtype)
    # As Python's numbers, the limits do not round the threshold to their own type.
    if threshold < least.item():
        return None
    threshold = min(threshold, most.item())

    if dtype.kind != "f":
        whole: Scalar = dtype.type(math.floor(threshold))
        return whole
    nearest: Scalar = dtype.type(threshold)
    if float(nearest) > threshold:
        next_below: Scalar = np.nextafter(nearest, least)
        return next_below
    return nearest


@kernel
def _classify(
    values: Array,
    valid: Array | None,
    limits: Array,
    lowest_code: np.uint8,
    rises: Array,
    is_float: bool,
    out: Array,
) -> None:
    """Write `lowest_code` plus the rises of all limits that a pixel is above.

    Each step is a loop of its own over a piece, because such simple loops are vectorised.
    """
    zero = np.uint8(0)
    for start in range(0, len(values), _PIECE):
        piece = values[start : start + _PIECE]
        codes = out[start : start + _PIECE]

        if len(limits) == 0:
            codes[:] = lowest_code
        for k in range(len(limits)):
            limit = limits[k]
            rise = rises[k]
            if k == 0:  # only writes, so that a plain mask takes a single loop
                for i in range(len(piece)):
                    codes[i] = lowest_code + select(piece[i] > limit, rise, zero)
            else:
                for i in range(len(piece)):
                    codes[i] += select(piece[i] > limit, rise, zero)

        if is_float:
            for i in range(len(piece)):
                codes[i] = select(is_finite(piece[i]), codes[i], zero)
        if valid is not None:
            counted = valid[start : start + _PIECE]
            for i in range(len(piece)):
                codes[i] = select(counted[i], codes[i], zero)
