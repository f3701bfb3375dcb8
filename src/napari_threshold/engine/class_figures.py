"""The size, share and mean intensity of each class."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..core.arrays import AnyArray, Array, both
from ..core.blocks import Block, reduce_blocks
from ..image.pixels import Channel

_SUMS = np.dtype([("pixels", np.int64), ("total", float)])


@dataclass(frozen=True)
class ClassRow:
    """The figures of one class in one frame.

    Attributes
    ----------
    number : int
        From 0 for the darkest.
    share : float
        Of the pixels that take part; NaN if none does.
    mean_intensity : float
        In the raw channel; NaN if the class is empty.
    """

    frame: int
    number: int
    pixels: int
    share: float
    mean_intensity: float


def class_rows(classes: AnyArray, count: int, raw: AnyArray, channel: Channel) -> list[ClassRow]:
    """Return a row for each of `count` classes in each frame. Excluded pixels are in none.

    `classes` and the `raw` intensities are TZYX. `channel` tells which pixels take part.
    """
    arrays = [classes, raw, channel.valid, channel.saturated]
    by_frame = reduce_blocks(partial(_sum_block, count), _merge, arrays)
    rows = []
    for frame, sums in sorted(by_frame.items()):
        counted = int(sums["pixels"].sum())
        for number, (pixels, total) in enumerate(sums.tolist()):
            share = _ratio(pixels, counted)
            rows.append(ClassRow(frame, number, pixels, share, _ratio(total, pixels)))
    return rows


def _ratio(part: float, whole: int) -> float:
    if whole == 0:
        return math.nan
    return part / whole


def _sum_block(
    count: int,
    block: Block,
    classes: Array,
    raw: Array,
    valid: Array | None,
    saturated: Array | None,
) -> dict[int, Array]:
    if valid is not None and saturated is not None:
        valid = valid | saturated
    if raw.dtype.kind == "f":
        valid = both(valid, np.isfinite(raw))
    if valid is not None:
        classes = classes[valid]
        raw = raw[valid]
    sums = np.zeros(count, _SUMS)
    sums["pixels"] = np.bincount(classes.ravel(), minlength=count)
    sums["total"] = np.bincount(classes.ravel(), raw.ravel().astype(float), minlength=count)
    return {block.frame: sums}


def _merge(first: dict[int, Array], second: dict[int, Array]) -> dict[int, Array]:
    merged = dict(first)
    for frame, more in second.items():
        sums = more.copy()
        if frame in first:
            sums["pixels"] += first[frame]["pixels"]
            sums["total"] += first[frame]["total"]
        merged[frame] = sums
    return merged
