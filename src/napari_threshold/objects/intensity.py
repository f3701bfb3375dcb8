"""The intensities of objects in one channel. Pixels that are not finite are left out."""

import numpy as np

from ..core.arrays import Array, kernel_dtype
from ..core.threads import kernel

_SUMS = np.dtype([("pixels", float), ("total", float), ("min", float), ("max", float)])


def no_sums(count: int) -> Array:
    """Return the sums of `count` objects before any pixel is seen."""
    sums = np.zeros(count, _SUMS)
    sums["min"] = np.inf
    sums["max"] = -np.inf
    return sums


def block_sums(count: int, slots: Array, labels: Array, values: Array) -> Array:
    """Return the sums of a block's `count` objects. Those of a label are at ``slots[label]``."""
    sums = no_sums(count)
    flat = np.ascontiguousarray(values, kernel_dtype(values.dtype)).ravel()
    flat.flags.writeable = False  # one type for numba to compile
    _add_pixels(sums, slots, labels.ravel(), flat)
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
def _add_pixels(sums: Array, slots: Array, labels: Array, values: Array) -> None:
    for i in range(len(labels)):
        value = np.float64(values[i])
        if labels[i] and np.isfinite(value):
            own = sums[slots[labels[i]]]
            own["pixels"] += 1
            own["total"] += value
            own["min"] = min(own["min"], value)
            own["max"] = max(own["max"], value)
