"""A small picture of a result, for the report and for the comparison of methods."""

import base64
from typing import Any

import numpy as np

from ..api.tables import summary_table
from ..core.blocks import compute
from ..display.bars import bars_of
from ..display.picture import outlined
from ..engine.structure import Structure
from ..image.boxes import Box, fitting_sides
from ..image.channels import pick_channel

SIDE = 320


def card(result: Structure) -> dict[str, Any]:
    """Return the first frame's middle plane with outlines, its histogram, and the main figures."""
    import imageio.v3 as iio

    stack, summary = result.image, summary_table(result)
    sides = (1, 1, *fitting_sides((1, *stack.shape[2:]), 1 << 24)[1:])
    box = Box.around((0, *(n / 2 for n in stack.shape[1:])), sides, stack.shape)
    values = compute(pick_channel(stack.crop(box), result.plan.channel).values)[0, 0]
    picture = outlined(values, compute(result.objects.labels[box])[0, 0], SIDE)
    jpeg = iio.imwrite("<bytes>", picture, extension=".jpg", quality=80, subsampling=0)
    group = next(group for group, found in result.histograms.items() if len(found.counts))
    verdict = result.decisions[group]
    edges, counts = bars_of(result.histograms[group], 80, verdict.thresholds)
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
