"""Whether the objects' shapes suit what they are meant to be."""

import math
from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import Array
from ...objects.objects import Objects
from .expectations import Expectation

if TYPE_CHECKING:
    import pandas as pd

_ENOUGH_FOR_A_SPREAD = 8  # whole objects


def shape_faults(objects: Objects, coverage: float, expected: Expectation) -> list[str]:
    """Return what is odd about one or more objects. Each phrase completes "they are ..."."""
    table = objects.table
    sizes = objects.inventory.sizes
    elongations = _elongations(table, max(objects.image.scale[-objects.image.ndim :]))

    def typical(values: Array) -> float:
        return float(np.average(values, weights=sizes))  # so that specks have little say

    faults = []
    if objects.image.ndim == 2:
        circularities = table["circularity"].to_numpy()
        smoothness = np.minimum(circularities / _circularity_of_ellipses(elongations), 1)
        if typical(smoothness) < expected.least_smoothness:
            faults.append("ragged or clumped")
        if typical(circularities) > expected.most_circularity:
            faults.append("compact")
    if typical(elongations) < expected.least_elongation:
        faults.append("round")
    if typical(elongations) > expected.most_elongation:
        faults.append("long and thin")
    if _size_spread(objects) > expected.most_spread:
        faults.append("of very different sizes")
    if coverage > expected.most_coverage:
        faults.append("too crowded to tell apart")
    return faults


def _elongations(table: "pd.DataFrame", pixel_side: float) -> Array:
    """Return the longest axis over the next, so that a flat nucleus in a stack is not long."""
    major = np.maximum(table["major_axis"].to_numpy(), pixel_side)
    second = np.maximum(table["minor_axis"].to_numpy(), pixel_side)
    if "volume" in table:
        middle = 6 * table["volume"].to_numpy() / (math.pi * major * second)  # as in an ellipsoid
        second = np.clip(middle, second, major)
    return np.asarray(major / second)


def _circularity_of_ellipses(elongations: Array) -> Array:
    """Use Ramanujan's perimeter of an ellipse, whose shorter half-axis is 1."""
    root = np.sqrt((3 * elongations + 1) * (elongations + 3))
    perimeters = math.pi * (3 * (elongations + 1) - root)
    return np.asarray(4 * math.pi**2 * elongations / perimeters**2)


def _size_spread(objects: Objects) -> float:
    sizes = objects.inventory.sizes[~objects.inventory.on_side]
    if len(sizes) < _ENOUGH_FOR_A_SPREAD:
        return 0
    return float(np.log(sizes).std())
