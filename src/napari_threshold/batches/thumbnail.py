"""A small picture of a result, for the report and for the comparison of methods."""

import base64
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.blocks import compute
from ..pipeline.auto.sample import centred, window
from ..pipeline.channel import pick
from ..pipeline.display.outline import outline_of
from ..pipeline.result import Result

SIDE = 320


def outlined(values: Array, labels: Array, side: int = SIDE, fill: bool = False) -> Array:
    """Return a plane as RGB of at most `side` pixels, with its labels outlined or filled."""
    step = -(-max(values.shape) // side)
    grey, labels = np.nan_to_num(values[::step, ::step].astype(float)), labels[::step, ::step]
    low, high = np.quantile(grey, [0.002, 0.998])
    grey = (grey.clip(low, high) - low) / (high - low or 1)
    picture = np.repeat(255 * grey[..., None] ** 0.8, 3, axis=2)
    chosen, around = labels != 0, np.pad(labels, 1, "edge")
    if not fill:
        sides = around[:-2, 1:-1], around[2:, 1:-1], around[1:-1, :-2], around[1:-1, 2:]
        chosen &= np.any([side != labels for side in sides], axis=0)
    picture[chosen] += (0.6 if fill else 1) * ((255, 170, 0) - picture[chosen])
    return picture.astype(np.uint8)


def card(result: Result) -> dict[str, Any]:
    """Return the first frame's middle plane with outlines, its histogram, and the main figures."""
    import imageio.v3 as iio

    stack, summary = result._stack, result.summary
    sides = (1, 1, *window((1, *stack.shape[2:]), 1 << 24)[1:])
    box = centred((0, *(n / 2 for n in stack.shape[1:])), sides, stack.shape)
    values = compute(pick(stack.crop(box), result.recipe.channel)[0])[0, 0]
    picture = outlined(values, compute(result._labelling[0][box])[0, 0])
    jpeg = iio.imwrite("<bytes>", picture, extension=".jpg", quality=80, subsampling=0)
    group = next(group for group, found in result._histograms.items() if len(found.counts))
    verdict = result._verdicts[group]
    edges, counts = outline_of(result._histograms[group], 80, verdict.thresholds)
    heights = np.log1p(counts) / np.log1p(counts.max())
    return {
        "jpeg": base64.b64encode(jpeg).decode(),
        "bars": np.rint(30 * heights).astype(int).tolist(),
        "cuts": [
            round(float(len(counts) * (t - edges[0]) / np.ptp(edges)), 2)
            for t in verdict.thresholds
        ],
        "threshold": float(summary["threshold"].mean()),
        "share": float(summary["foreground_share"].mean()),
        "count": float(summary["count"].sum() / stack.shape[0]),
        "frames": stack.shape[0],
    }
