"""The intensities of objects in one channel. Pixels that are not finite are left out."""

import numpy as np

from ..core.arrays import Array, for_kernel
from ..core.branchless import greater, is_finite, lesser
from ..core.threads import kernel
from .runs import Runs

_SUMS = np.dtype([("pixels", float), ("total", float), ("min", float), ("max", float)])


def no_sums(count: int) -> Array:
    """Return the sums of `count` objects before any pixel is seen."""
    sums = np.zeros(count, _SUMS)
    sums["min"] = np.inf
    sums["max"] = -np.inf
    return sums


def block_sums(count: int, slots: Array, runs: Runs, values: Array) -> Array:
    """Return the sums of a block's `count` objects. Those of a label are at ``slots[label]``."""
    sums = no_sums(count)
    _add_pixels(sums, slots, runs, for_kernel(values).reshape(-1, values.shape[-1]))
    return sums


def merge(sums: Array, rows: Array, more: Array) -> None:
    """Add the sums of a block to these `rows`."""
    sums["pixels"][rows] += more["pixels"]
    sums["total"][rows] += more["total"]
    sums["min"][rows] = np.minimum(sums["min"][rows], more["min"])
    sums["max"][rows] = np.maximum(sums["max"][rows], more["max"])


def columns(sums: Array, suffix: str) -> dict[str, Array]:
    """Return the table's columns, with names that end in `suffix`."""
    measured = sums["pixels"] > 0
    statistics = {
        "mean": sums["total"] / np.maximum(sums["pixels"], 1),
        "min": sums["min"],
        "max": sums["max"],
        "total": sums["total"],
    }
    return {
        f"{name}_intensity{suffix}": np.where(measured, values, np.nan)
        for name, values in statistics.items()
    }


@kernel
def _add_pixels(sums: Array, slots: Array, runs: Runs, rows: Array) -> None:
    for row in range(len(rows)):
        for run in range(runs.firsts[row], runs.firsts[row + 1]):
            own = sums[slots[runs.values[run]]]
            pixels = 0
            total = own["total"]
            least = own["min"]
            most = own["max"]
            for pixel in rows[row, runs.starts[run] : runs.stops[run]]:
                value = np.float64(pixel)
                if is_finite(value):
                    pixels += 1
                    total += value
                    least = lesser(least, value)
                    most = greater(most, value)
            own["pixels"] += pixels
            own["total"] = total
            own["min"] = least
            own["max"] = most
