"""Measure objects, from sums that merge across chunks."""

import math
import operator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.arrays import AnyArray, Array, kernel_dtype
from ...core.blocks import Block, reduce_blocks
from ...core.threads import kernel
from ..stack import Stack

if TYPE_CHECKING:
    import pandas as pd

# The columns of the sums: pixels, ZYX, their products, and edges crossed in four directions.
_PRODUCTS, _CROSSINGS, _SHAPE = 4, 13, 17
_DIRECTIONS = np.array([(0, 1), (1, 1), (1, 0), (1, -1)])
Part = tuple[Array, Array, Array]


def measure(labels: AnyArray, frames: Array, stack: Stack) -> "pd.DataFrame":
    """Return a row for each object of TZYX `labels`. Intensities come from the raw image."""
    import pandas as pd

    count, regions = len(frames), stack.regions
    channels = [stack.data[:, c] for c in range(stack.data.shape[1])]
    if stack.valid is not None:
        channels = [np.where(stack.valid[:, c], v, np.nan) for c, v in enumerate(channels)]
    arrays = [labels, *channels, *([] if regions is None else [regions])]
    halo = (0, 1, 1) if stack.ndim == 2 else (0, 0, 0)
    parts: list[Part] = reduce_blocks(partial(_sums, stack.ndim), operator.add, arrays, halo)
    shape = np.zeros((count, _SHAPE))
    light = np.tile([0, 0, np.inf, -np.inf], (len(arrays) - 1, count, 1))
    for rows, own_shape, own_light in parts:
        shape[rows] += own_shape
        light[:, rows, :2] += own_light[..., :2]
        light[:, rows, 2] = np.minimum(light[:, rows, 2], own_light[..., 2])
        light[:, rows, 3] = np.maximum(light[:, rows, 3], own_light[..., 3])
    table: dict[str, Any] = {"label": np.arange(1, count + 1), "frame": frames}
    if regions is not None:
        table["region"] = light[-1, :, 3].astype(np.int64)
    table |= _geometry(shape, stack)
    names = stack.channels or [str(c) for c in range(len(channels))]
    for name, (n, total, low, high) in zip(names, light.transpose(0, 2, 1), strict=False):
        suffix = f"_{name}" if len(names) > 1 else ""
        values = total / np.maximum(n, 1), low, high, total
        for kind, column in zip(("mean", "min", "max", "total"), values, strict=True):
            table[f"{kind}_intensity{suffix}"] = np.where(n > 0, column, np.nan)
    return pd.DataFrame(table)


def _geometry(sums: Array, stack: Stack) -> dict[str, Any]:
    ndim, n = stack.ndim, sums[:, 0]
    scale = np.array(stack.scale[-ndim:])
    size, centre = n * scale.prod(), sums[:, 1:_PRODUCTS] / n[:, None]
    spread = sums[:, _PRODUCTS:_CROSSINGS].reshape(-1, 3, 3) / n[:, None, None]
    spread = (spread - centre[:, :, None] * centre[:, None])[:, -ndim:, -ndim:]
    variances = np.linalg.eigvalsh(spread * np.outer(scale, scale)).clip(0)
    axes = 2 * np.sqrt((ndim + 2) * variances)  # of the ellipse or ellipsoid with these moments
    columns: dict[str, Any] = {
        "area" if ndim == 2 else "volume": size,
        "unit": np.full(len(n), stack.unit),
        "pixels": n.astype(np.int64),
        **{f"centroid_{'zyx'[k]}": centre[:, k] * stack.scale[k] for k in range(3 - ndim, 3)},
        "diameter": (2 * ndim * size / math.pi) ** (1 / ndim),
        "major_axis": axes[:, -1],
        "minor_axis": axes[:, 0],
        "eccentricity": np.sqrt(
            (variances[:, -1] - variances[:, 0]) / np.maximum(variances[:, -1], 1e-300)
        ),
    }
    if ndim == 2:  # Crofton's formula: each direction stands for the angles nearest to it
        diagonal = math.atan2(*scale)
        angles = np.array([diagonal, math.pi / 4, math.pi / 2 - diagonal, math.pi / 4])
        spacings = scale.prod() / np.linalg.norm(_DIRECTIONS * scale, axis=1)
        columns["perimeter"] = sums[:, _CROSSINGS:] @ (angles * spacings / 2)
        columns["circularity"] = np.minimum(4 * math.pi * size / columns["perimeter"] ** 2, 1)
    return columns


def _sums(ndim: int, block: Block, labels: Array, *channels: Array) -> list[Part]:
    labels = np.ascontiguousarray(labels)
    core = np.ascontiguousarray(labels[block.core])
    present = np.zeros(core.max() + 1, bool)
    present[core] = True
    names = np.flatnonzero(present[1:]) + 1
    rows = np.zeros(len(present), np.int64)
    rows[names] = np.arange(len(names))
    shape = np.zeros((len(names), _SHAPE))
    bounds = np.array([(part.start, part.stop) for part in block.core])
    _add_shape(labels, bounds, block.origin, rows, _DIRECTIONS[: 4 if ndim == 2 else 0], shape)
    light = np.tile([0, 0, np.inf, -np.inf], (len(channels), len(names), 1))
    for channel, out in zip(channels, light, strict=True):
        values = np.ascontiguousarray(channel[block.core], kernel_dtype(channel.dtype)).ravel()
        values.flags.writeable = False  # one type for numba to compile
        _add_light(core.ravel(), values, rows, out)
    return [(names - 1, shape, light)]


@kernel
def _add_shape(
    labels: Array, core: Array, origin: tuple[int, ...], rows: Array, directions: Array, out: Array
) -> None:
    for z in range(core[0, 0], core[0, 1]):
        for y in range(core[1, 0], core[1, 1]):
            for x in range(core[2, 0], core[2, 1]):
                label = labels[z, y, x]
                if label:
                    row, position = rows[label], (z + origin[0], y + origin[1], x + origin[2])
                    out[row, 0] += 1
                    for a in range(3):
                        out[row, 1 + a] += position[a]
                        for b in range(3):
                            out[row, _PRODUCTS + 3 * a + b] += position[a] * position[b]
                    for k in range(len(directions)):
                        v, u = y + directions[k, 0], x + directions[k, 1]
                        within = v < labels.shape[1] and 0 <= u < labels.shape[2]
                        if not within or labels[z, v, u] != label:
                            out[row, _CROSSINGS + k] += 2  # a line that leaves has also entered


@kernel
def _add_light(labels: Array, values: Array, rows: Array, out: Array) -> None:
    for i in range(len(labels)):
        value = np.float64(values[i])
        if labels[i] and value - value == 0:
            row = rows[labels[i]]
            out[row, 0] += 1
            out[row, 1] += value
            out[row, 2] = min(out[row, 2], value)
            out[row, 3] = max(out[row, 3], value)
