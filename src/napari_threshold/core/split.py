"""Turn thresholds into masks and class maps."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .arrays import Array, Number, kernel_dtype, over_runs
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
    cuts = [_at_most(t, dtype) for t in thresholds]
    below_all = sum(cut is None for cut in cuts)
    limits = np.array(cuts[below_all:], dtype)
    rises = np.diff([0, *codes[below_all:]]).astype(np.uint8)
    out = np.empty_like(values, np.uint8, subok=False) if out is None else out

    def work(runs: Iterator[tuple[Any, ...]]) -> None:
        for run, mask, result in runs:
            _split(run, mask, limits, rises, dtype.kind == "f", result)

    over_runs(work, values, valid, out)
    return out


def _at_most(threshold: Number, dtype: np.dtype[Any]) -> Any:
    """Return the largest value of `dtype` that is not above `threshold`, if there is one."""
    info: Any = np.finfo(dtype) if dtype.kind == "f" else np.iinfo(dtype)
    number = float if dtype.kind == "f" else int
    if threshold < number(info.min):
        return None
    threshold = min(threshold, number(info.max))
    if dtype.kind != "f":
        return math.floor(threshold)
    nearest = dtype.type(threshold)
    return np.nextafter(nearest, info.min) if float(nearest) > threshold else nearest


@kernel
def _split(
    values: Array, valid: Array | None, limits: Array, rises: Array, real: bool, out: Array
) -> None:
    for start in range(0, len(values), _PIECE):
        piece, codes = values[start : start + _PIECE], out[start : start + _PIECE]
        lowest = rises[0]
        if len(limits) == 0:
            codes[:] = lowest
        for k in range(len(limits)):
            limit, rise = limits[k], rises[k + 1]
            if k == 0:
                for i in range(len(piece)):
                    codes[i] = lowest + rise * (piece[i] > limit)
            else:
                for i in range(len(piece)):
                    codes[i] += rise * (piece[i] > limit)
        if real:
            for i in range(len(piece)):
                codes[i] *= piece[i] - piece[i] == 0
        if valid is not None:
            mask = valid[start : start + _PIECE]
            for i in range(len(piece)):
                codes[i] *= mask[i]
